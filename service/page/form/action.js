// A form that does one thing, and says how that is going.

import { stash, stashed } from "../address.js";
import { button, buttons, element, hint } from "../dom.js";
import { clearFaults, showFailure } from "./faults.js";
import { readTyped, readValue } from "./reading.js";

/**
 * `actions` maps the label of each button to `act(value)`, which gets the value of `field` and may
 * resolve to words of success. Enter presses the first; the last is the main one, unless `quiet`.
 * `onInput` gets what has been typed. Without it, that is stashed under the form's `name`.
 * `beside` is a node for the row of buttons.
 */
export function actionForm({ name, field, start, actions, onInput, beside, quiet }) {
  const input = field?.(stashed(name) ?? start);
  const submits = Object.keys(actions).map((label) => element("button", { value: label }, label));
  if (!quiet) submits.at(-1).className = "primary";
  const status = element("p", { className: "done", role: "status" });
  const form = element(
    "form",
    { className: "stack", noValidate: true },
    input?.node,
    element("p", { className: "fault", role: "alert", hidden: true }),
    buttons(...submits, beside, status),
  );

  form.addEventListener("input", async () => {
    status.textContent = "";
    const typed = await readTyped(input);
    if (onInput) onInput(typed);
    else stash(name, typed);
  });
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    const pressed = event.submitter ?? submits[0];
    if (pressed.ariaDisabled) return;
    pressed.ariaDisabled = "true"; // `disabled` would drop the keyboard's place
    clearFaults(form);
    status.textContent = "";
    try {
      status.textContent = (await actions[pressed.value](input && (await readValue(input)))) ?? "";
    } catch (error) {
      if (error.name !== "AbortError") showFailure(form, error);
    } finally {
      pressed.ariaDisabled = null;
    }
  });
  return form;
}

/**
 * Shows a progress bar, a clock and Cancel in `holder` while `work(signal, report)` runs.
 * `report(fraction)` moves the bar.
 */
export async function withProgress(holder, words, signal, work) {
  const run = new AbortController();
  const bar = element("progress", { ariaLabel: words });
  const cancel = button("Cancel", () => run.abort());
  const caption = element("p", { role: "status" }, words);
  const [clock, begun] = [hint(), Date.now()];
  const tick = () => (clock.textContent = `${Math.round((Date.now() - begun) / 1000)} s`);
  const ticking = setInterval(tick, 1000);
  const node = element("div", { className: "working" }, caption, clock, bar, cancel);
  holder.append(node);
  try {
    return await work(AbortSignal.any([signal, run.signal]), (fraction) => (bar.value = fraction));
  } finally {
    clearInterval(ticking);
    if (document.activeElement === cancel) Object.assign(holder, { tabIndex: -1 }).focus();
    node.remove();
  }
}
