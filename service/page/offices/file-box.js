// Takes one file, has the service read it, and shows what was read.

import { call } from "../api.js";
import { button, element, items, warnings } from "../dom.js";
import { withProgress } from "../form/action.js";
import { clearFaults, showFailure, showFaults } from "../form/faults.js";
import { labelled } from "../form/inputs.js";
import { Questions } from "./questions.js";

/**
 * `kind` is one of those in files.js. `office()` resolves to the `timezone` and `headcount`, as far
 * as they are known. `onRead` gets what the file gave, or undefined when that no longer holds.
 * `saved` is what it got on an earlier visit.
 */
export function fileBox(kind, { saved, office, onRead, signal }) {
  const picker = element("input", { type: "file" });
  const zone = labelled(kind.label, picker, kind.hint);
  const questions = new Questions(read, kind.adds);
  const [working, result] = [element("div"), element("div", { role: "status" })];
  const remove = button("Remove this file", clear);
  const node = element(
    "div",
    { className: "stack file" },
    zone,
    questions.node,
    working,
    element("p", { className: "fault", role: "alert", hidden: true }),
    result,
    questions.more,
    remove,
  );
  let run = new AbortController();
  let reading; // the latest call
  let found;

  function show(what) {
    found = what;
    result.replaceChildren(...(found ? describe(found) : []));
    remove.hidden = !found && !picker.files.length;
  }

  function clear() {
    run.abort();
    picker.value = "";
    questions.clear();
    clearFaults(node);
    show();
    onRead();
    picker.focus();
  }

  function read() {
    const [file] = picker.files;
    if (!file) return;
    run.abort();
    run = new AbortController();
    clearFaults(node);
    show();
    onRead();
    reading = send(file, AbortSignal.any([signal, run.signal]));
  }

  async function send(file, signal) {
    try {
      const search = questions.search(kind.given(await office()));
      const reply = await withProgress(working, `Reading ${file.name}…`, signal, (signal) =>
        call("POST", `${kind.route}?${search}`, { file, signal }),
      );
      questions.forgetUnanswered();
      kind.offer(reply, questions);
      const taken = kind.take(reply, questions);
      const explained = (texts) => texts.map((text) => questions.explain(text));
      const words = { notes: explained(taken.notes), warnings: explained(taken.warnings) };
      show({ name: file.name, ...taken, ...words });
      onRead(found);
    } catch (error) {
      if (error.name !== "AbortError") refuse(error);
      else if (!signal.aborted) clear(); // by Cancel
    }
  }

  function refuse(error) {
    if (!error.faults?.length) return showFailure(node, error);
    questions.forgetUnanswered(error.faults.map(({ pointer }) => pointer));
    showFaults(
      node,
      error.faults.flatMap((fault) => questions.ask(fault) ?? []),
    );
    // Only from the picker: arrow keys answer a menu at each step, and must be left in it.
    if (document.activeElement === picker) {
      questions.unanswered()?.querySelector("select, input").focus();
    }
  }

  zone.classList.add("drop");
  acceptDrops(zone, picker);
  picker.addEventListener("change", () => {
    questions.clear();
    if (picker.files.length) read();
    else clear();
  });
  // The file's controls are no part of a form around them.
  node.addEventListener("input", (event) => event.stopPropagation());
  show(saved);

  /** Resolves to whether there is no file, or one that has been read. If not, it says so. */
  async function settled() {
    await reading;
    if (found || !picker.files.length) return true;
    if (!node.querySelector(".fault:not([hidden])")) {
      const detail = "Answer this, or remove the file.";
      showFaults(node, [{ node: questions.unanswered(), detail }]);
    }
    (node.querySelector("[aria-invalid]") ?? picker).focus();
    return false;
  }
  return { node, read, settled };
}

const describe = ({ name, headline, notes, warnings: doubts }) => [
  element("p", { className: "done" }, headline),
  element("ul", { className: "hint notes" }, ...items([`From ${name}.`, ...notes])),
  warnings(doubts),
];

function acceptDrops(zone, picker) {
  zone.addEventListener("dragover", (event) => {
    event.preventDefault();
    zone.classList.add("over");
  });
  zone.addEventListener("dragleave", () => zone.classList.remove("over"));
  zone.addEventListener("drop", (event) => {
    event.preventDefault();
    zone.classList.remove("over");
    if (!event.dataTransfer.files.length) return;
    picker.files = event.dataTransfer.files;
    picker.dispatchEvent(new Event("change"));
  });
}
