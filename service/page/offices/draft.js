// An office that is being set up. It lives in the address until it is started.
//
// It holds what was typed (`basics`, `rule`), and what each file gave (`attendance`,
// `risks`, `forecast`). `edits` counts its changes.

import { addressWith, keep, workIn } from "../address.js";
import { Problem } from "../api.js";
import { element } from "../dom.js";

let latest;

export function newDraft(contents) {
  const id = crypto.getRandomValues(new Uint32Array(3)).join("-");
  return { id, edits: 0, ...contents };
}

/** Back leads to the address of an earlier step, which lacks what later steps have added. */
export async function openDraft(query) {
  const found = await workIn(query).catch(() => {
    throw new Problem("This link is damaged, perhaps cut short. Ask for it again.", 404);
  });
  if (!found) latest = newDraft();
  else if (found.id !== latest?.id || found.edits > latest.edits) latest = found;
  return latest;
}

export function change(draft, changes, signal) {
  Object.assign(draft, changes, { edits: draft.edits + 1 });
  return keep(draft, signal);
}

export async function goTo(path, draft) {
  location.hash = await addressWith(path, draft);
}

const STEPS = ["Set up", "Decide", "Announce"];

export function heading(step, title, words) {
  const steps = STEPS.map((name) =>
    element("li", { ariaCurrent: name === step ? "step" : null }, name),
  );
  return element(
    "div",
    { className: "stack" },
    element("ol", { className: "steps", ariaLabel: "Steps" }, ...steps),
    element("h1", {}, title),
    element("p", { className: "lead" }, words),
  );
}
