// Puts each fault beside its field.

import { byId, element, newId } from "../dom.js";

const CONTROLS = "input, select, textarea";

export function clearFaults() {
  byId("failure").hidden = true;
  for (const message of byId("form").querySelectorAll(".fault:not(#failure)")) {
    const control = byId("form").querySelector(`[aria-describedby~="${message.id}"]`);
    if (control) {
      control.removeAttribute("aria-invalid");
      describe(control, (ids) => ids.filter((id) => id !== message.id));
    }
    message.remove();
  }
}

/** Faults with no field go above the button. The first field at fault gets the focus. */
export function showFaults(faults) {
  const unplaced = [];
  for (const fault of faults) {
    const { node, entry } = fault.node ? fault : locate(fault.pointer ?? "");
    const detail = entry ? `Entry ${entry}: ${fault.detail}` : fault.detail;
    if (node) mark(node, detail);
    else unplaced.push(detail);
  }
  Object.assign(byId("failure"), { textContent: unplaced.join(" "), hidden: !unplaced.length });
  byId("form").querySelector("[aria-invalid]")?.focus();
}

/** The nearest field on the way to a pointer, and the entry meant if that field holds a list. */
function locate(pointer) {
  const nodes = [...byId("fields").querySelectorAll("[data-pointer]")];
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
