// A prior from a forecast hub's file, which the service reads.

import { call } from "../api.js";
import { element } from "../dom.js";
import { number as formatted } from "../format.js";
import { group } from "./containers.js";
import { labelled, number, text } from "./inputs.js";

const ONLY_ONE = { blank: "The only one" };
const query = group({
  target: text("Target", ONLY_ONE),
  location: text("Location", { ...ONLY_ONE, short: true }),
  horizon: number("Horizon", ONLY_ONE),
  scale: number("Multiply by", { blank: "1" }),
  where: text("Other columns", {
    blank: "Any",
    hint: "Such as age_group:0-130, with a semicolon between two.",
  }),
});

/** It starts from what it gave `asTyped`: the query, and what was `last` read with it. */
export function forecast(start = {}) {
  const picker = element("input", { type: "file" });
  const fileField = labelled(
    "Forecast file",
    picker,
    "As a forecast hub publishes it. If it holds several forecasts, you will be shown the choices.",
  );
  const selection = query(start.query);
  const note = element("p", { className: "hint", role: "status" });
  const node = element("div", { className: "stack" }, fileField, selection.node, note);
  let last = start.last ?? {};
  note.textContent = last.note ?? "";
  picker.addEventListener("input", () => (last = {}));

  async function read(pointer, reading) {
    const { faults, signal, asTyped } = reading;
    if (asTyped)
      return { kind: "forecast", query: await selection.read("forecast", reading), last };
    const earlierFaults = faults.length;
    const [file] = picker.files;
    const search = toSearch(await selection.read("forecast", reading));
    if (faults.length === earlierFaults && search === last.search) return last.prior;
    if (!file) faults.push({ node: fileField, detail: "Choose a file." });
    if (faults.length > earlierFaults) return;

    last = {};
    note.textContent = "";
    try {
      const reply = await call("POST", `v1/priors/forecast?${search}`, { file, signal });
      last = { search, prior: reply.prior, note: describe(reply) };
      note.textContent = last.note;
      return reply.prior;
    } catch (error) {
      if (error.status === 413) faults.push({ node: fileField, detail: error.message });
      else if (error.faults?.length) faults.push(...error.faults.map(place));
      else throw error;
    }
  }

  /** The options that a fault names are also offered under its field. */
  function place({ source, pointer, detail, choices = [] }) {
    if (source !== "query") return { node: fileField, detail };
    const control = node.querySelector(`[data-pointer="forecast${CSS.escape(pointer)}"] input`);
    if (control && choices.length) {
      const options = choices.map(({ value, label }) => new Option(label, value));
      control.list?.remove();
      node.append(element("datalist", { id: `${control.id}-options` }, ...options));
      control.setAttribute("list", `${control.id}-options`);
    }
    return { pointer: `forecast${pointer}`, detail };
  }
  return { node, read };
}

function toSearch({ where = "", ...single } = {}) {
  const conditions = where.split(";").map((condition) => ["where", condition.trim()]);
  const pairs = [...Object.entries(single), ...conditions.filter(([, condition]) => condition)];
  return String(new URLSearchParams(pairs));
}

function describe({ selected, tails, warnings }) {
  const { rows, output_type: type, target, location, horizon } = selected;
  const what = [
    `Read ${formatted(rows)} ${type}s`,
    target && `of ${target}`,
    location && `for location ${location}`,
    horizon !== null && `at horizon ${horizon}`,
  ];
  return [`${what.filter(Boolean).join(" ")}.`, tails.description, ...warnings].join(" ");
}
