// Runs the page: reads the form, solves, and shows the design or what went wrong.

import { call, hasKey, Problem, useKey } from "./api.js";
import { byId, element } from "./dom.js";
import { EXAMPLES } from "./examples.js";
import { clearFaults, showFaults } from "./form/faults.js";
import { designRequest } from "./form/request.js";
import { number } from "./format.js";
import { loadPlotly } from "./result/plot.js";
import { showResult } from "./result/result.js";
import { solve } from "./solve.js";

const KEY_ITEM = "worksignal-key";

let form;
let run = new AbortController();

/** Resolves to whether a design is now on the page. */
async function design() {
  run.abort();
  run = new AbortController();
  const { signal } = run;
  clearFaults();
  showWorking({ stage: "Solving" });
  byId("design").classList.add("stale");
  byId("status").textContent = byId("design").hidden ? "Solving…" : "";
  try {
    const request = await readForm(signal);
    const preview = await call("POST", "v1/previews", { json: request, signal });
    const solved = await solve(
      request,
      signal,
      (progress) => signal.aborted || showWorking(progress),
    );
    await loadPlotly();
    signal.throwIfAborted();
    byId("status").textContent = "";
    await showResult({ request, preview, ...solved }, signal);
    return true;
  } catch (error) {
    if (!signal.aborted) showFailure(error);
    return false;
  } finally {
    if (!signal.aborted) showWorking(null);
  }
}

async function readForm(signal) {
  const faults = [];
  const request = await form.read("", { faults, signal });
  if (faults.length) throw new Problem("", 422, faults);
  return request;
}

function showWorking(progress) {
  if (!progress && document.activeElement === byId("cancel")) byId("submit").focus();
  byId("working").hidden = byId("cancel").hidden = !progress;
  if (!progress) return;
  const { stage, fraction, value, gap } = progress;
  if (fraction) byId("progress").value = fraction;
  else byId("progress").removeAttribute("value");
  byId("stage").textContent = [
    stage.charAt(0).toUpperCase() + stage.slice(1),
    value != null && `best so far ${number(value, 6)}`,
    gap != null && `gap ${number(gap, 2)}`,
  ]
    .filter(Boolean)
    .join(" · ");
}

function showFailure(error) {
  if (error.status === 401) {
    byId("access").hidden = false;
    const detail = hasKey() ? "This key was not accepted. Check it." : "This service needs a key.";
    showFaults([{ node: byId("key-field"), detail }]);
    markStale("Enter your API key to see a design.");
  } else {
    showFaults(error.faults?.length ? error.faults : [{ detail: error.message }]);
    markStale("That gave no design. The form says what went wrong.");
  }
  if (!(error instanceof Problem)) reportError(error);
}

function markStale(why) {
  byId("design").classList.add("stale");
  byId("status").textContent = why;
}

function stop(why) {
  run.abort();
  showWorking(null);
  markStale(why);
}

function openExample() {
  form = designRequest(EXAMPLES[byId("example").selectedIndex].request);
  byId("fields").replaceChildren(form.node);
  design();
}

byId("form").addEventListener("submit", async (event) => {
  event.preventDefault();
  const result = byId("result");
  const belowTheForm = result.offsetTop > byId("form").offsetTop;
  if ((await design()) && belowTheForm) {
    result.focus({ preventScroll: true });
    result.scrollIntoView();
  }
});
byId("fields").addEventListener("input", () => {
  const why = "The form has changed. Design again to bring the result up to date.";
  if (byId("working").hidden) markStale(why);
  else stop(why);
});
byId("cancel").addEventListener("click", () => stop("Cancelled."));
byId("example").addEventListener("change", openExample);
byId("key").addEventListener("input", ({ target }) => {
  useKey(target.value);
  sessionStorage.setItem(KEY_ITEM, target.value);
});

byId("key").value = sessionStorage.getItem(KEY_ITEM) ?? "";
useKey(byId("key").value);
byId("access").hidden = !hasKey();
byId("example").append(...EXAMPLES.map(({ name }) => element("option", {}, name)));
openExample();
loadPlotly().catch(() => {}); // starts the download early; `design` reports a failure
