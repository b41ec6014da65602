// The second step of a new office: how it would have done, its safeguards, and its start.

import { keep } from "../address.js";
import { call, Problem } from "../api.js";
import { button, element, fold } from "../dom.js";
import { actionForm, withProgress } from "../form/action.js";
import { group } from "../form/containers.js";
import { readValue } from "../form/reading.js";
import { counted } from "../format.js";
import { today } from "./dates.js";
import { change, goTo, heading, openDraft } from "./draft.js";
import { BASICS, CALENDAR, DEFAULTS, ruleSections, suggestedBands } from "./fields.js";
import { pastOf, storePast } from "./files.js";
import { reportParts, rowsTable } from "./report.js";

const LEAD =
  "When the risk is low, more may come in than there are desks. Giving one approximate figure " +
  "for a range of risks can prevent that. Your own past shows whether it helps, and at what cost.";

const UNDECIDED =
  "You can start all the same. The office’s History gives a verdict once the record allows one.";

const WITHOUT_PAST =
  "The office has been started, but its past is missing. Add it under its History.";

export async function show(root, { query, signal }) {
  const draft = await openDraft(query);
  const basics = await readValue(group({ ...BASICS, ...CALENDAR })(draft.basics)).catch(() => {
    throw new Problem("This link holds no finished set-up. Start from the offices.", 404);
  });
  basics.preference.kind = "capacity";
  keep(draft, signal);

  const now = today(basics.timezone);
  const status = element("p", { className: "notice", role: "status" });
  const [working, report] = [element("div"), element("div", { className: "stack" })];
  const result = element("section", { className: "card stack", id: "result", tabIndex: -1 });
  result.append(status, working, report);
  let run = new AbortController();

  const remedy = button("Always announce the exact risk", () => {
    const menu = form.querySelector("select");
    menu.value = "exact";
    menu.dispatchEvent(new Event("input", { bubbles: true }));
    result.focus();
    form.requestSubmit();
  });

  function markStale(why) {
    run.abort();
    report.classList.add("stale");
    status.textContent = why;
  }

  async function replay(chosen) {
    markStale("");
    run = new AbortController();
    const wanted = AbortSignal.any([signal, run.signal]);
    const office = { ...basics, ...chosen };
    const past = pastOf(draft, now);
    const forecasts = past.forecasts.filter(({ date }) => date <= past.risks.at(-1).date);
    const json = { ...office, ...past, forecasts };
    const words = `Replaying ${counted(draft.risks.points.length, draft.risks.period)}…`;
    if (form.contains(document.activeElement)) result.scrollIntoView({ block: "nearest" });
    try {
      const reply = await withProgress(working, words, wanted, (signal) =>
        call("POST", "v1/backtests", { json, signal }),
      );
      const rows = fold("The same as a table", rowsTable(reply.rows, office));
      report.replaceChildren(...reportParts(reply, office, remedy), rows);
      if (reply.verdict === "too_early") report.children[1].after(element("p", {}, UNDECIDED));
      report.classList.remove("stale");
    } catch (error) {
      if (wanted.aborted) return;
      markStale(error.name === "AbortError" ? "Cancelled." : "The past could not be replayed.");
      throw error;
    }
  }

  async function start(chosen) {
    // A second try after a failure, or after Back, finds the same office.
    const headers = { "Idempotency-Key": `${draft.id}-${draft.edits}` };
    const json = { ...basics, ...chosen };
    const { id } = await call("POST", "v1/offices", { json, headers, signal });
    await storePast(id, pastOf(draft, now), signal).catch((error) => {
      if (!(error instanceof Problem)) throw error;
      throw new Problem(`${error.message} ${WITHOUT_PAST}`, error.status);
    });
    location.hash = `#/offices/${id}`;
  }

  const form = actionForm({
    field: group(ruleSections(basics)),
    start: { ...DEFAULTS, bands: suggestedBands(draft.risks?.points), ...draft.rule },
    actions: { ...(draft.risks && { "Replay the past": replay }), "Start this office": start },
    onInput: (typed) => change(draft, { rule: { bands: {}, ...typed } }, signal),
  });
  form.classList.add("card", "sections", draft.risks ? "side" : "pairs");
  form.addEventListener("input", ({ target }) => {
    const bearsOnIt = target.closest("section") !== form.querySelector("section:last-child");
    if (draft.risks && bearsOnIt) markStale("Replay the past to see what these settings do.");
  });

  root.classList.toggle("wide", Boolean(draft.risks));
  root.append(
    heading("Decide", `Decide for ${basics.name}`, LEAD),
    element("div", { className: draft.risks ? "with-side" : "stack" }, result, form),
    element(
      "p",
      {},
      button("Back to set-up", () => goTo("new", draft)),
    ),
  );
  if (draft.risks) form.requestSubmit();
  else report.append(...nothingToReplay(basics, draft));
}

const nothingToReplay = ({ period }, { forecast }) => [
  element("h2", { className: "verdict" }, "There is no past to replay"),
  element(
    "p",
    {},
    `A replay needs a risk history, but you can start without one. Enter the risk each ${period}, ` +
      "and how many came in. The office announces the exact risk until that record shows that " +
      "an approximate one would help, and tells you why each time.",
    forecast && ` Your forecast is kept for the ${period} that it covers.`,
  ),
];
