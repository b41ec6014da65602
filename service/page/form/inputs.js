// Fields that hold one value.
//
// A field is a function from its starting value to `{node, read}`. `read(pointer, reading)` gives
// the JSON value, or undefined when blank. It marks the node with the pointer, so that the service's
// faults find it, and adds faults of its own to `reading.faults`.

import { element, newId } from "../dom.js";

const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

class Unreadable extends Error {}

export function labelled(label, control, hint) {
  control.id = newId();
  const help = hint && element("p", { className: "hint", id: newId() }, hint);
  if (help) control.setAttribute("aria-describedby", help.id);
  const caption = element("label", { htmlFor: control.id }, label);
  return element("div", { className: "field" }, caption, control, help);
}

/** A field with `blank`, which says what leaving it empty means, is optional. */
function input(label, { blank, hint, rows, short, show = String, parse }) {
  return (value) => {
    const control = element(rows ? "textarea" : "input", {
      value: value === undefined ? "" : show(value),
      placeholder: blank ?? "",
      required: !blank,
      spellcheck: false,
      autocomplete: "off",
      autocapitalize: "off",
      ...(rows && { rows }),
    });
    const node = labelled(label, control, hint);
    node.classList.toggle("short", Boolean(short));

    function read(pointer, { faults }) {
      node.dataset.pointer = pointer;
      const typed = control.value.trim();
      try {
        if (typed) return parse(typed);
        if (!blank) throw new Unreadable("Fill this in.");
      } catch (error) {
        if (!(error instanceof Unreadable)) throw error;
        faults.push({ node, detail: error.message });
      }
    }
    return { node, read };
  };
}

function toNumber(typed) {
  const plain = typed.replace("−", "-");
  if (DECIMAL.test(plain) && Number.isFinite(Number(plain))) return Number(plain);
  throw new Unreadable(`“${typed.slice(0, 40)}” is not a number. Write one like 1250 or 0.5.`);
}

// Scaling by 100 leaves dust: 0.07 × 100 is 7.000000000000001.
const tidy = (value) => Number(value.toPrecision(14));
const toPercent = (share) => tidy(100 * share);

function toShare(typed) {
  const value = toNumber(typed.replace(/\s*%$/, ""));
  if (value < 0 || value > 100) throw new Unreadable("Give a percentage from 0 to 100.");
  return tidy(value / 100);
}

function split(typed) {
  // In "0,5 1,5" or "1,000; 2,000" the commas are inside numbers; `toNumber` then says so.
  const commasInside = /\d,\d/.test(typed) && /\d[\s;]+[\d.-]/.test(typed);
  return typed.split(commasInside ? /[\s;]+/ : /[\s;,]+/).filter(Boolean);
}

export const text = (label, options) => input(label, { parse: String, ...options });

export const number = (label, options) =>
  input(label, { short: true, parse: toNumber, ...options });

export const percent = (label, options) =>
  input(`${label}, %`, { short: true, show: toPercent, parse: toShare, ...options });

export const numbers = (label, options) =>
  input(label, {
    rows: 2,
    show: (values) => values.join(", "),
    parse: (typed) => split(typed).map(toNumber),
    ...options,
  });

export const percents = (label, options) =>
  numbers(`${label}, %`, {
    show: (shares) => shares.map(toPercent).join(", "),
    parse: (typed) => split(typed).map(toShare),
    ...options,
  });

export const matrix = (label, options) =>
  input(label, {
    rows: 4,
    show: (rows) => rows.map((row) => row.join(", ")).join("\n"),
    parse: (typed) => typed.split(/\s*\n\s*/).map((row) => split(row).map(toNumber)),
    ...options,
  });
