// How a notice looks. The colours are those of the workers' page, and each has a shape too.

import { element } from "../dom.js";
import { number } from "../format.js";

/** `shape` is the name of `symbol` in Chart.js. */
export const LOOKS = {
  green: { colour: "#2a9d8f", ink: "black", symbol: "●", shape: "circle" },
  amber: { colour: "#f0b43c", ink: "black", symbol: "▲", shape: "triangle" },
  red: { colour: "#b5334a", ink: "white", symbol: "■", shape: "rect" },
  grey: { colour: "#57606a", ink: "white", symbol: "◆", shape: "rectRot" },
};

export const measured = (risk) => number(risk, 6);

/**
 * A notice's figure, as its message gives it (service/offices/wording.py). An average is rounded
 * up, so that the limit on understatement holds for the figure as printed.
 */
export function told(risk, approximate) {
  if (!approximate) return `Exactly ${measured(risk)}`;
  const upwards = { maximumSignificantDigits: 3, roundingMode: "ceil" };
  return `About ${Number(risk.toPrecision(13)).toLocaleString("en", upwards)}`;
}

function coloured(tag, className, { colour, label }, ...more) {
  const symbol = element("span", { ariaHidden: "true" }, `${LOOKS[colour].symbol} `);
  const node = element(tag, { className }, element("strong", {}, symbol, label), ...more);
  Object.assign(node.style, { background: LOOKS[colour].colour, color: LOOKS[colour].ink });
  return node;
}

export const chip = (notice) => coloured("span", "chip", notice);

/** A step of a rule, such as "Amber: about 7.88", with each of the `notices` in its colour. */
export function withChips(words, notices) {
  const parts = words.split(/(\w+):/).map((part, index) => {
    if (index % 2 === 0) return part;
    const notice = notices.find(({ label }) => label === part);
    return notice ? chip(notice) : `${part}:`;
  });
  return element("span", {}, ...parts);
}

export const banner = (notice) =>
  coloured("div", "banner", notice, element("p", {}, notice.message));
