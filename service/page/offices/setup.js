// The first step of a new office: what it is, and its past.

import { button, card, element, fold, hint, warnings } from "../dom.js";
import { actionForm, withProgress } from "../form/action.js";
import { group } from "../form/containers.js";
import { clearFaults, showFailure, showFaults } from "../form/faults.js";
import { readTyped, readValue } from "../form/reading.js";
import { change, goTo, heading, newDraft, openDraft } from "./draft.js";
import { BASICS, CALENDAR, DEFAULTS } from "./fields.js";
import { fileBox } from "./file-box.js";
import { ATTENDANCE, FORECAST, RISKS } from "./files.js";
import { response } from "./response.js";
import { sampleDraft } from "./sample.js";

const FITTED_TO = ["headcount", "desks", "risk_unit", "week_starts"];

// How many times a forecast must be beyond all of the history to look like another unit.
const FAR = 3;
const OTHER_UNIT =
  "The forecast is far from every figure of the risk history. They must be in the same unit. " +
  "To convert one, choose Read it differently.";

export async function show(root, { query, signal }) {
  const draft = await openDraft(query);
  const basics = group({ ...BASICS, ...CALENDAR })(draft.basics ?? DEFAULTS);
  const form = element(
    "form",
    { className: "pairs", noValidate: true },
    basics.node,
    element("p", { className: "fault", role: "alert", hidden: true }),
  );
  const fitted = element("div", { className: "stack" });
  const fitCard = card("How attendance follows the risk", fitted);

  /** What can be read of the form so far. */
  async function office() {
    const { preference, ...rest } = await basics.read("", { faults: [] });
    return { risk_unit: "in the file’s unit", ...rest, ...preference };
  }

  let fitting = new AbortController();
  async function fit() {
    fitting.abort();
    fitting = new AbortController();
    const run = AbortSignal.any([signal, fitting.signal]);
    fitCard.hidden = !(draft.attendance && draft.risks);
    if (fitCard.hidden) return fitted.replaceChildren();
    const known = await office();
    // An earlier fit stays meanwhile, or Continue would move away under the pointer.
    const holder = fitted.children.length ? element("div") : fitted;
    const work = (signal) => response(draft, known, signal);
    const nodes = known.headcount
      ? await withProgress(holder, "Fitting…", run, work).catch((error) => [failure(error)])
      : [hint("Fill in People to see it.")];
    if (!run.aborted) fitted.replaceChildren(...nodes);
  }

  const mismatch = element("div", { role: "status" });
  const compare = () => mismatch.replaceChildren(warnings(farApart(draft) ? [OTHER_UNIT] : []));

  function box(name, kind) {
    function onRead(found) {
      // Colours that were chosen for other figures would be on the wrong scale.
      if (name === "risks") delete draft.rule?.bands;
      change(draft, { [name]: found }, signal);
      compare();
      if (name !== "forecast") fit();
    }
    return fileBox(kind, { saved: draft[name], office, onRead, signal });
  }
  const boxes = [box("attendance", ATTENDANCE), box("risks", RISKS), box("forecast", FORECAST)];
  const [attendance, risks, forecast] = boxes;
  const forecastFold = fold("I have a forecast", forecast.node);
  forecastFold.open = Boolean(draft.forecast);

  async function proceed() {
    clearFaults(form);
    try {
      await readValue(basics, signal);
    } catch (error) {
      return showFailure(form, error);
    }
    for (const each of boxes) if (!(await each.settled())) return;
    const faults = clashes(draft, await office());
    if (faults.length) return showFaults(form, faults);
    await change(draft, { basics: await readTyped(basics) }, signal);
    await goTo("new/decide", draft);
  }

  let before = await office();
  form.addEventListener("submit", (event) => event.preventDefault());
  form.addEventListener("input", async () =>
    change(draft, { basics: await readTyped(basics) }, signal),
  );
  form.addEventListener("change", async () => {
    const now = await office();
    if (now.timezone !== before.timezone) risks.read();
    if (now.timezone !== before.timezone || now.headcount !== before.headcount) attendance.read();
    if (FITTED_TO.some((name) => now[name] !== before[name])) fit();
    before = now;
  });

  const sample = () => goTo("new", newDraft(sampleDraft()));
  const fillIn = fold("No figures at hand?", button("Start again with synthetic data", sample));
  root.append(
    heading("Set up", "Set up an office", "Nothing is stored or announced until you start it."),
    card("The office", form),
    card(
      "Its past, if you have it",
      hint(
        "With both files you can see how notices would have done. Without them the office " +
          "announces the exact risk, and learns as you enter each figure.",
      ),
      element(
        "div",
        { className: "halves" },
        attendance.node,
        element("div", { className: "stack" }, risks.node, forecastFold),
      ),
      mismatch,
      fillIn,
    ),
    fitCard,
    actionForm({ actions: { Continue: proceed } }),
  );
  compare();
  fit();
}

function farApart({ risks, forecast }) {
  if (!risks || !forecast) return false;
  const past = risks.points.map(({ risk }) => risk);
  const [least, most] = [Math.min(...past), Math.max(...past)];
  return forecast.lowest > FAR * most || forecast.highest < least / FAR;
}

/** Where the form does not suit what the files gave. */
function clashes({ attendance, risks }, { headcount, period }) {
  const most = Math.max(...(attendance?.days ?? []).map(({ present }) => present));
  return [
    most > headcount && {
      pointer: "/preference/headcount",
      detail: `The attendance file has ${most} people in on one day. Give at least as many.`,
    },
    period === "day" &&
      risks?.period === "week" && {
        pointer: "/period",
        detail: "The risk history has one figure a week. Choose Week, or give daily figures.",
      },
  ].filter(Boolean);
}

const failure = ({ name, message }) =>
  name === "AbortError"
    ? hint("Cancelled.")
    : element("p", { className: "fault", role: "alert" }, message);
