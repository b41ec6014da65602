// Puts each fault of a form beside its field.

import { element, newId } from "../dom.js";

const CONTROLS = "input, select, textarea";

/** Where the faults go that belong to no field. */
const alertOf = (form) => form.querySelector("[role=alert]");

export function clearFaults(form) {
  alertOf(form).hidden = true;
  for (const message of form.querySelectorAll(".fault:not([role=alert])")) {
    const control = form.querySelector(`[aria-describedby~="${message.id}"]`);
    if (control) {
      control.removeAttribute("aria-invalid");
      describe(control, (ids) => ids.filter((id) => id !== message.id));
    }
    message.remove();
  }
}

/** The first field at fault gets the focus. */
export function showFaults(form, faults) {
  const unplaced = [];
  for (const fault of faults) {
    const { node, entry } = fault.node ? fault : locate(form, fault.pointer ?? "");
    const detail = entry ? `Entry ${entry}: ${fault.detail}` : fault.detail;
    if (node) mark(node, detail);
    else unplaced.push(detail);
  }
  Object.assign(alertOf(form), { textContent: unplaced.join(" "), hidden: !unplaced.length });
  form.querySelector("[aria-invalid]")?.focus();
}

/** Shows what a call threw. Anything but the service's own refusal is also reported as a bug. */
export function showFailure(form, error) {
  showFaults(form, error.faults?.length ? error.faults : [{ detail: error.message }]);
  if (!error.faults) reportError(error);
}

/** The nearest field on the way to a pointer, and the entry meant if that field holds a list. */
function locate(form, pointer) {
  const nodes = [...form.querySelectorAll("[data-pointer]")];
  const steps = pointer.split("/");
  for (let depth = steps.length; depth > 1; depth--) {
    const prefix = steps.slice(0, depth).join("/");
    const node = nodes.find((each) => each.dataset.pointer === prefix);
    if (node) return { node, entry: /^\d+$/.test(steps[depth]) && Number(steps[depth]) + 1 };
  }
  return {};
}

function mark(node, detail) {
  const message = element("p", { className: "fault", id: newId() }, detail);
  const control = node.querySelector(CONTROLS);
  control.after(message);
  control.setAttribute("aria-invalid", "true");
  describe(control, (ids) => [message.id, ...ids]);
  for (let fold = node; (fold = fold.parentElement.closest("details"));) fold.open = true;
}

function describe(control, change) {
  const ids = control.getAttribute("aria-describedby")?.split(" ") ?? [];
  control.setAttribute("aria-describedby", change(ids).join(" "));
}
