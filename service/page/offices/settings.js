// Changes an office's settings, or deletes it.

import { stash } from "../address.js";
import { call } from "../api.js";
import { card, hint, warnings } from "../dom.js";
import { actionForm } from "../form/action.js";
import { group, section } from "../form/containers.js";
import { confirmed } from "./confirm.js";
import { BASICS, ruleSections } from "./fields.js";
import { openOffice } from "./frame.js";

// What a blank field means. The service leaves alone whatever a change does not name.
const BLANK = { bands: null, contact: null };
const BLANK_SAFEGUARDS = { reveal_above: null, max_exposure: null };

export async function show(root, { parts: [id], signal }) {
  const office = await openOffice(root, id, "/settings", signal);
  const path = `v1/offices/${id}`;
  // A program may have given the office a goal that is not about desks.
  const { preference, ...others } = BASICS;
  const basics = office.preference.kind === "capacity" ? BASICS : others;

  async function save(given) {
    const json = {
      ...BLANK,
      ...given,
      preference: { ...office.preference, ...given.preference },
      safeguards: { ...BLANK_SAFEGUARDS, ...given.safeguards },
      solver: { ...office.solver, max_signals: null, ...given.solver },
    };
    await call("PATCH", path, { json, signal });
    stash("settings", undefined);
    root.replaceChildren();
    await show(root, { parts: [id], signal });
    root.querySelector(".primary").focus();
    root.querySelector(".done").textContent = "Saved.";
  }

  async function remove() {
    const words = "Its notices and history go for good, and its link stops working.";
    await confirmed({ title: `Delete ${office.name}?`, words, label: "Yes, delete it" }, signal);
    await call("PATCH", path, { json: { public: false }, signal });
    await call("DELETE", path, { signal });
    location.replace("#/");
  }

  const field = group({
    "...basics": section(
      "The office",
      "Notices that have gone out stay as they are.",
      group(basics),
    ),
    ...ruleSections(office),
  });
  const start = { ...office, bands: office.bands ?? {}, solver: office.solver ?? {} };
  const form = actionForm({
    name: "settings",
    field,
    start,
    actions: { "Save the settings": save },
  });
  form.classList.add("card", "sections", "pairs");
  root.append(
    warnings(office.warnings),
    form,
    card(
      "Delete the office",
      hint("To hide it from workers and keep its record, stop publishing it instead."),
      actionForm({ actions: { "Delete this office": remove }, quiet: true }),
    ),
  );
}
