// Loads Plotly, and gives every chart the same look.
//
// Plotly reads labels as markup, so charts are labelled with numbers and fixed words only.

import { address, Problem } from "../api.js";
import { byId, element } from "../dom.js";

export const INK = "#1b2733";
export const MUTED = "#566574";
export const POLICIES = {
  design: { name: "This design", colour: "#1d5b9e" },
  full_information: { name: "Saying everything", colour: "#7d8ea3" },
  no_information: { name: "Saying nothing", colour: "#bcc5cf" },
};

const AXIS = {
  fixedrange: true,
  automargin: true,
  zeroline: false,
  gridcolor: "#edf0f3",
  ticklabelstandoff: 4,
};
const CONFIG = { displayModeBar: false, responsive: true };

let loading;

export function loadPlotly() {
  loading ??= new Promise((onload, reject) => {
    const onerror = () => {
      loading = undefined;
      reject(new Problem("The charts could not be loaded. Try again."));
    };
    document.head.append(
      element("script", { src: address("static/plotly.min.js"), onload, onerror }),
    );
  });
  return loading;
}

/** `description` is what a screen reader says in place of the chart. */
export function plot(id, description, traces, { xaxis, yaxis, yaxis2, ...layout }) {
  const axis = ({ title, ...rest }) => ({ ...AXIS, title: { text: title, standoff: 8 }, ...rest });
  byId(id).ariaLabel = description;
  const look = {
    font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: MUTED },
    margin: { l: 8, r: 12, t: 8, b: 8 },
    legend: {
      orientation: "h",
      x: 0,
      y: 1.02,
      yanchor: "bottom",
      itemclick: false,
      itemdoubleclick: false,
    },
    hoverlabel: { bgcolor: "white", bordercolor: "#dde3e9", font: { color: INK } },
    dragmode: false,
    xaxis: axis({ showline: true, linecolor: "#bcc5cf", ...xaxis }),
    yaxis: axis(yaxis),
    ...(yaxis2 && { yaxis2: axis(yaxis2) }),
  };
  return Plotly.react(id, traces, { ...look, ...layout }, CONFIG);
}

/** A dotted vertical line with a label, as a Plotly shape. */
export const marker = (x, text) => ({
  type: "line",
  x0: x,
  x1: x,
  yref: "paper",
  y0: 0,
  y1: 1,
  line: { color: INK, width: 1, dash: "dot" },
  name: text,
  showlegend: true,
});
