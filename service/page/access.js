// The API key. It is asked for when the service wants one, and stays in this tab's storage.

import { byId } from "./dom.js";
import { clearFaults, showFaults } from "./form/faults.js";

const KEY_ITEM = "worksignal-key";
const [form, field, forget] = ["access", "key", "forget-key"].map(byId);

export const key = () => field.value.trim();

/** Resolves once another key has been entered, or the caller has lost interest. */
export function askForKey(signal) {
  const detail = key() ? "This key was not accepted. Check it." : "This service needs a key.";
  form.hidden = false;
  clearFaults(form);
  showFaults(form, [{ node: field.parentElement, detail }]);
  return new Promise((resume) => {
    form.addEventListener("submit", resume, { once: true });
    signal?.addEventListener("abort", resume);
  });
}

/** To be called when the service has let a call in. */
export function accepted() {
  if (form.contains(document.activeElement)) byId("view").focus();
  if (!form.hidden) form.requestSubmit(); // other calls may be waiting too
  form.hidden = true;
  forget.hidden = !key();
  if (key()) sessionStorage.setItem(KEY_ITEM, key());
}

field.value = sessionStorage.getItem(KEY_ITEM) ?? "";
form.addEventListener("submit", (event) => event.preventDefault());
forget.addEventListener("click", () => {
  sessionStorage.removeItem(KEY_ITEM);
  field.value = "";
  location.reload();
});
