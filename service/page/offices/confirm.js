// Asks before a step that cannot be taken back.

import { Problem } from "../api.js";
import { button, element, newId, warnings } from "../dom.js";
import { actionForm } from "../form/action.js";
import { inFull, number } from "../format.js";
import { risk as riskField } from "./fields.js";

// How many times a figure must be beyond the likely range, or the last figure, to look like a slip.
const BEYOND_RANGE = 2;
const BEYOND_LAST = 3;

/**
 * Resolves once `label` is pressed, and is aborted otherwise. `check` gets the value of `field`,
 * and may throw.
 */
export function confirmed({ title, words, label, field, check = () => {}, doubts = [] }, signal) {
  const heading = element("h2", { id: newId() }, title);
  const dialog = element("dialog", { className: "card" });
  function accept(value) {
    check(value);
    dialog.close(label);
  }
  const beside = button("Go back", () => dialog.close());
  const form = actionForm({ field, actions: { [label]: accept }, beside, onInput() {} });
  form.prepend(heading, warnings(doubts), element("p", {}, words));
  dialog.setAttribute("aria-labelledby", heading.id);
  dialog.append(form);
  document.body.append(dialog);
  dialog.showModal();
  if (!field) beside.focus(); // so that Enter pressed twice confirms nothing
  signal.addEventListener("abort", () => dialog.close());
  return new Promise((resolve, reject) => {
    dialog.addEventListener("close", () => {
      dialog.remove();
      if (dialog.returnValue) resolve();
      else reject(new DOMException("Not confirmed", "AbortError"));
    });
  });
}

/** A figure far from the `expected` range, or else from the `last` one, must be typed again. */
export function confirmedRisk({ risk, unit, expected, last, words, label }, signal) {
  const title = `Is the risk ${inFull(risk)} ${unit}?`;
  const usual = farFrom(risk, expected, last);
  if (!usual) return confirmed({ title, words, label }, signal);
  function check(again) {
    const detail = "This differs from the first figure. Go back if that one was wrong.";
    if (again !== risk)
      throw new Problem("", 422, [{ node: document.querySelector("dialog .field"), detail }]);
  }
  const field = riskField("Type the figure again");
  const doubts = [`That is far from ${usual} ${unit}. Check the figure and its unit.`];
  return confirmed({ title, words, label, field, check, doubts }, signal);
}

function farFrom(risk, expected, last) {
  if (expected) {
    const { min, low, high, max } = expected;
    const near =
      Math.max(min, low / BEYOND_RANGE) <= risk && risk <= Math.min(max, high * BEYOND_RANGE);
    return !near && `what was expected, ${number(low, 2)} to ${number(high, 2)}`;
  }
  const far = last > 0 && (risk > last * BEYOND_LAST || risk < last / BEYOND_LAST);
  return far && `the latest figure, ${number(last, 3)}`;
}
