// The design against saying everything and saying nothing.

import { byId } from "../dom.js";
import { INK, plot, POLICIES } from "./plot.js";

export function drawComparison({ request, design, measure }) {
  const bars = [
    { ...POLICIES.design, value: design.value },
    { ...POLICIES.full_information, value: design.benchmarks.full_information },
    { ...POLICIES.no_information, value: design.benchmarks.no_information },
  ];
  if (request.solver?.max_signals) {
    bars.unshift({ name: "Unlimited levels", colour: "#a8c4e4", value: design.upper_bound });
  }
  const values = bars.map(({ value }) => value);
  const labels = values.map(measure.show);
  const [least, most] = [Math.min(0, ...values), Math.max(measure.isChance ? 1 : 0, ...values)];
  const room = 0.14 * (most - least) || 1;
  const trace = {
    type: "bar",
    x: bars.map(({ name }) => name.replace(" ", "<br>")),
    y: values,
    text: labels,
    textposition: "outside",
    textfont: { size: 15, weight: 600, color: INK },
    cliponaxis: false,
    constraintext: "none",
    marker: { color: bars.map(({ colour }) => colour), cornerradius: 4 },
    hoverinfo: "skip",
  };
  byId("comparison-hint").textContent = `${measure.name}. Higher is better.`;
  const description = bars.map(({ name }, index) => `${name}: ${labels[index]}.`).join(" ");
  return plot("comparison-chart", description, [trace], {
    xaxis: { showgrid: false, tickangle: 0, tickfont: { size: 13, color: INK } },
    yaxis: {
      range: [least < 0 ? least - room : 0, most + room],
      tickformat: measure.isChance ? ".0%" : "",
    },
    bargap: 0.4,
  });
}
