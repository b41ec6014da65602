// The signals as a table.

import { byId, element, tableParts } from "../dom.js";
import { number, percent } from "../format.js";
import { REVEAL } from "./palette.js";

const FIRST_ROWS = 10;
const MAX_STRETCHES = 3;

export function showSignals({ design, preview, bands }) {
  const stretches = stretchesOf(design.mechanism.segments, preview.prior.atoms);
  const counted = design.signals.some((signal) => signal.present);
  const columns = ["When the risk is", "Share of days", "Believed risk", "Occupancy"];
  if (counted) columns.push("Present (90% range)");

  function row(name, colour, cells) {
    const swatch = element("span", { className: "swatch" });
    swatch.style.background = colour;
    const data = columns.map((_, index) => cells[index] ?? "Varies");
    return [element("span", {}, swatch, name), ...data];
  }

  const signalRow = ({ id, probability, posterior_mean: mean, occupancy, present }) =>
    row(`Signal ${id}`, bands.get(id).colour, [
      describe(stretches.get(id)),
      percent(probability),
      number(mean),
      percent(occupancy),
      present && `${number(Math.round(present.expected))} (${present.low} to ${present.high})`,
    ]);

  function fill(count) {
    const rows = design.signals.slice(0, count).map(signalRow);
    if (design.reveal_probability > 0) {
      const cells = [
        describe(stretches.get(REVEAL)),
        percent(design.reveal_probability),
        "The true one",
      ];
      rows.push(row(REVEAL.name, REVEAL.colour, cells));
    }
    byId("signals").replaceChildren(...tableParts(["Announce", ...columns], rows));
    byId("all-signals").hidden = design.signals.length <= count;
  }

  fill(FIRST_ROWS);
  byId("all-signals").textContent = `Show all ${number(design.signals.length)} signals`;
  byId("all-signals").onclick = () => {
    fill(Infinity);
    byId("signals").parentElement.focus();
  };
}

/** Maps each signal's id, and REVEAL, to the stretches of risk where it is announced. */
function stretchesOf(segments, atoms) {
  const ownerOf = (risk) =>
    segments.find(({ low, high }) => low === risk && high === risk) ??
    segments.find(({ high }) => risk <= high);
  const owners = new Map(atoms.map(({ risk }) => [number(risk), ownerOf(risk)]));

  const found = new Map();
  for (const segment of segments) {
    const { low, high, action, signals } = segment;
    // An end that reads the same as another segment's atom must not seem to include it.
    const end = (risk, word) =>
      ((owners.get(number(risk)) ?? segment) === segment ? "" : word) + number(risk);
    const [from, to] = [end(low, "over "), end(high, "under ")];
    const draws = action === "reveal" ? [{ signal: REVEAL, probability: 1 }] : signals;
    for (const { signal, probability } of draws) {
      if (!found.has(signal)) found.set(signal, []);
      const last = found.get(signal).at(-1);
      if (last?.high === low && last.probability === probability) Object.assign(last, { high, to });
      else found.get(signal).push({ high, from, to, probability });
    }
  }
  return found;
}

function describe(stretches) {
  const span = (from, to) => (from === to ? from : `${from} to ${to}`);
  if (stretches.length > MAX_STRETCHES) {
    return `Parts of ${span(stretches[0].from, stretches.at(-1).to)}`;
  }
  const odds = (probability) =>
    probability < 1 ? ` (drawn ${percent(probability)} of the time)` : "";
  return stretches.map(({ from, to, probability }) => span(from, to) + odds(probability)).join("; ");
}
