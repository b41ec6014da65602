// Occupancy against believed risk, with the target and the signals.

import { REVEAL } from "./palette.js";
import { INK, MUTED, plot } from "./plot.js";

const TARGET_FILL = "rgba(29, 91, 158, 0.13)";
const MAX_LABELS = 5;

export function drawOccupancy({ request, preview, design, bands }) {
  const { risks, occupancy, ideal_occupancy: ideal } = preview;
  const [low, high] = [risks[0], risks.at(-1)];
  const margin = (high - low) / 30 || 1;
  const zones = targetZones(request.preference, low - margin, high + margin);
  const curve = {
    x: risks,
    mode: "lines",
    hovertemplate: "%{y:.1%} at risk %{x:.4~g}<extra></extra>",
  };
  const traces = [
    zones
      ? zoneTrace(zones)
      : {
          ...curve,
          y: ideal,
          name: "Your ideal",
          line: { color: "#1d5b9e", width: 1.5, dash: "dash" },
        },
    ...revealedTrace(design.mechanism.segments, preview),
    { ...curve, y: occupancy, name: "Response", line: { color: MUTED, width: 2 } },
    signalTrace(design.signals, bands),
  ];
  return plot(
    "occupancy-chart",
    "Occupancy against believed risk, with the target and the signals.",
    traces,
    {
      xaxis: { title: "Risk that workers believe", range: [low - margin, high + margin] },
      yaxis: { title: "Occupancy", range: [-0.02, 1.04], tickformat: ".0%" },
      showlegend: true,
    },
  );
}

/** Rectangles of acceptable occupancy, or null for a goal that scores every occupancy. */
function targetZones(preference, left, right) {
  if (preference.kind === "capacity") {
    const { min_present: fewest = 0, desks, headcount } = preference;
    return [{ left, right, bottom: fewest / headcount, top: Math.min(desks / headcount, 1) }];
  }
  return preference.ranges?.map((range) => ({
    left: Math.max(range.min_risk ?? left, left),
    right: Math.min(range.max_risk ?? right, right),
    bottom: range.min_occupancy ?? 0,
    top: range.max_occupancy ?? 1,
    byRisk: "min_risk" in range || "max_risk" in range,
  }));
}

const zoneTrace = (zones) => ({
  x: zones.flatMap(({ left, right }) => [left, right, right, left, left, null]),
  y: zones.flatMap(({ bottom, top }) => [bottom, bottom, top, top, bottom, null]),
  name: zones.some((zone) => zone.byRisk) ? "Target at that true risk" : "Target",
  mode: "lines",
  fill: "toself",
  fillcolor: TARGET_FILL,
  line: { color: "rgba(29, 91, 158, 0.4)", width: 1 },
  hoverinfo: "skip",
});

function revealedTrace(segments, { risks, occupancy }) {
  const revealed = segments.filter(({ action }) => action === "reveal");
  if (!revealed.length) return [];
  const isRevealed = (risk) => revealed.some(({ low, high }) => low <= risk && risk <= high);
  const y = risks.map((risk, index) => (isRevealed(risk) ? occupancy[index] : null));
  const line = { color: REVEAL.colour, width: 9 };
  return [{ x: risks, y, name: "Risk revealed", mode: "lines", line, hoverinfo: "skip" }];
}

function signalTrace(signals, bands) {
  const few = signals.length <= MAX_LABELS;
  return {
    x: signals.map((signal) => signal.posterior_mean),
    y: signals.map((signal) => signal.occupancy),
    customdata: signals.map(({ id, probability }) => [id, probability]),
    mode: few ? "markers+text" : "markers",
    texttemplate: "Signal %{customdata[0]}",
    textposition: "top right",
    textfont: { color: INK },
    cliponaxis: false,
    showlegend: false,
    marker: {
      color: signals.map(({ id }) => bands.get(id).colour),
      size: signals.map(({ probability }) => (few ? 9 : 6) + 12 * Math.sqrt(probability)),
      opacity: 1,
      line: { color: "white", width: few ? 1.5 : 0 },
    },
    hovertemplate:
      "Signal %{customdata[0]}, on %{customdata[1]:.1%} of days<br>" +
      "Believed risk %{x:.4~g}<br>Occupancy %{y:.1%}<extra></extra>",
  };
}
