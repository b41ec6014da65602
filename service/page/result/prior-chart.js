// The prior, coloured by what is announced. Where a draw decides, the colours are stacked.

import { REVEAL } from "./palette.js";
import { INK, marker, plot } from "./plot.js";

export function drawPrior({ preview, design, bands }) {
  const { low, high, mean, atoms, masses } = preview.prior;
  const { segments } = design.mechanism;
  const used = [...new Set(bands.values()), ...(design.reveal_probability > 0 ? [REVEAL] : [])];
  const shares = new Map(segments.map((segment) => [segment, sharesOf(segment, bands)]));
  const smooth = masses.some((mass) => mass > 0);
  const width = high - low || Math.max(high, 1);

  const traces = [
    ...(smooth ? areas(pieces(preview.prior, segments), used, shares) : []),
    ...(atoms.length ? columns(atoms, segments, used, shares, width / 70, smooth) : []),
  ];
  const margin = atoms.length ? width / 40 : 0;
  const chance = { title: "Chance of that exact risk", tickformat: "~%", rangemode: "tozero" };
  const density = {
    title: "Likelihood",
    showticklabels: false,
    showgrid: false,
    rangemode: "tozero",
  };
  return plot(
    "prior-chart",
    "The prior by announcement. The table of signals has the numbers.",
    traces,
    {
      xaxis: {
        title: "True risk",
        range: [low - margin, high + margin],
        showgrid: false,
        ticks: "outside",
      },
      yaxis: smooth ? density : chance,
      yaxis2: smooth &&
        atoms.length && {
          ...chance,
          overlaying: "y",
          tickmode: "auto",
          side: "right",
          showgrid: false,
        },
      barmode: "stack",
      showlegend: true,
      shapes: [marker(mean, "Average risk")],
    },
  );
}

/** Maps each band to the chance that a segment announces it. */
function sharesOf(segment, bands) {
  const shares = new Map(segment.action === "reveal" ? [[REVEAL, 1]] : []);
  for (const { signal, probability } of segment.signals) {
    const band = bands.get(signal);
    shares.set(band, (shares.get(band) ?? 0) + probability);
  }
  return shares;
}

/** Cuts the support at every bin edge and segment end. */
function pieces({ edges, masses }, segments) {
  const found = [];
  for (let bin = 0, next = 0; bin < masses.length && next < segments.length;) {
    const segment = segments[next];
    const from = Math.max(edges[bin], segment.low);
    const to = Math.min(edges[bin + 1], segment.high);
    const density = masses[bin] / (edges[bin + 1] - edges[bin]);
    if (to > from) found.push({ from, to, density, segment });
    if (edges[bin + 1] <= segment.high) bin++;
    else next++;
  }
  return found;
}

function areas(cut, used, shares) {
  const x = cut.flatMap(({ from, to }) => [from, to]);
  let floor = x.map(() => 0);
  return used.map((band) => {
    const heights = cut.map(
      ({ density, segment }) => density * (shares.get(segment).get(band) ?? 0),
    );
    const roof = floor.map((below, index) => below + heights[index >> 1]);
    const outline = { x: [...x, ...x.toReversed()], y: [...roof, ...floor.toReversed()] };
    floor = roof;
    return {
      ...outline,
      name: band.name,
      mode: "none",
      fill: "toself",
      fillcolor: band.colour,
      line: { simplify: false },
      hoveron: "fills",
      hoverinfo: "text",
      text: band.name,
    };
  });
}

function columns(atoms, segments, used, shares, width, beside) {
  const owners = atoms.map(
    ({ risk }) =>
      segments.find(({ low, high }) => low === risk && high === risk) ??
      segments.find(({ high }) => risk <= high) ??
      segments.at(-1),
  );
  return used.map((band) => ({
    type: "bar",
    x: atoms.map(({ risk }) => risk),
    y: atoms.map(({ probability }, i) => probability * shares.get(owners[i]).get(band) || null),
    yaxis: beside ? "y2" : "y",
    width,
    name: band.name,
    showlegend: !beside,
    marker: { color: band.colour, line: { color: beside ? INK : "white", width: 1 } },
    hovertemplate: `${band.name}<br>Risk %{x:.4~g}: %{y:.1%} of days<extra></extra>`,
  }));
}
