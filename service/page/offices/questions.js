// What a file leaves open. Each question is a parameter of its route, with the file's own options.

import { element, fold } from "../dom.js";
import { labelled, tick } from "../form/inputs.js";
import {
  HINTS,
  LABELS,
  PRESENT_UNITS,
  SELDOM,
  TYPED,
  TYPED_COLUMN,
  withLabels,
} from "./parameters.js";

export class Questions {
  node = element("div", { className: "group questions" });
  #seldom = element("div", { className: "group questions" });
  more = Object.assign(fold("Read it differently", this.#seldom), { hidden: true });
  #asked = new Map(); // each has a `name`, a `node`, a `control` and its `answers`

  /** With `adds`, rows of several kinds can be added up, so `where` takes several answers. */
  constructor(onAnswer, adds) {
    Object.assign(this, { onAnswer, adds });
  }

  clear() {
    this.#asked.clear();
    this.node.replaceChildren();
    this.#seldom.replaceChildren();
    this.more.hidden = true;
  }

  /** The query of `given` and the answers. A preselected option is left to the service. */
  search(given) {
    const answered = [...this.#asked.values()].flatMap(({ name, answers }) =>
      answers.map((answer) => [name, answer]),
    );
    return new URLSearchParams([...Object.entries(given), ...answered].filter(([, each]) => each));
  }

  /** An answer can make another question needless, as when a target has only one horizon. */
  forgetUnanswered(except = []) {
    for (const [key, { name, needed, answers, node }] of this.#asked) {
      if (!needed || answers[0] || except.includes(`/${name}`)) continue;
      this.#asked.delete(key);
      node.remove();
    }
  }

  unanswered() {
    return [...this.#asked.values()].find(({ needed, answers }) => needed && !answers[0])?.node;
  }

  /** Turns a fault with choices into a question. Any other comes back, ready to be shown. */
  ask({ source, pointer, detail: words, choices }) {
    const name = source === "query" ? pointer.split("/")[1] : "";
    const isTyped = name === "where" && this.#asked.get(name)?.answers[0];
    if (name === "headcount") return { detail: "This file needs People to be filled in first." };
    if (isTyped || !choices?.length) {
      const detail = this.explain(words, () => (this.more.open = true));
      return { node: this.#asked.get(name)?.node, detail };
    }
    const column = name === "where" && choices[0].value.split(":")[0];
    const key = column ? `where ${column}` : name;
    const wasAnswered = this.#asked.get(key)?.answers[0];
    const label = column ? `Which ${column.replaceAll("_", " ")}` : (LABELS[name] ?? name);
    const question =
      column && this.adds
        ? this.#chooseSome(key, name, `${label} counts`, choices)
        : this.#choose(key, name, label, choices, this.node);
    question.needed = true;
    if (!this.node.contains(question.node)) this.node.append(question.node);
    if (wasAnswered) return { node: question.node, detail: this.explain(words) };
  }

  /** The service's words in the page's terms. Each parameter that they name gets a control. */
  explain(words, onMention) {
    return withLabels(words, (name) => {
      if (name === "present_unit" && !this.#asked.has(name)) this.offer(name, "", PRESENT_UNITS);
      else this.offerTyped(name);
      onMention?.();
    });
  }

  /** Each of `selection` in words. A place has the name by which it was chosen. */
  named(selection) {
    const [place] = this.#asked.get("location")?.control.selectedOptions ?? [];
    const parts = Object.entries(selection).filter(([, value]) => value);
    const words = parts.map(([column, value]) =>
      value === place?.value ? place.text : `${column.replaceAll("_", " ")} ${value}`,
    );
    return words.length ? [`Rows for ${words.join(", ")}.`] : [];
  }

  /** Lets the reader overrule what the service chose by itself. */
  offer(name, chosen, options) {
    if (this.#asked.get(name)?.answers[0] || options.length < 2) return;
    const choices = options.map((value) => ({ value, label: value }));
    const holder = SELDOM.includes(name) ? this.#seldom : this.node;
    this.#choose(name, name, LABELS[name], choices, holder).control.value = chosen;
  }

  offerTyped(name) {
    if (this.#asked.has(name)) return;
    const { placeholder, parse } = TYPED[name] ?? TYPED_COLUMN;
    const control = element("input", { placeholder });
    const node = labelled(LABELS[name], control, HINTS[name]);
    this.#add(name, { name, node, control }, this.#seldom, () => parse(control.value.trim()));
  }

  /** A question keeps its control, and so the keyboard's place, when its options change. */
  #choose(key, name, label, choices, holder) {
    if (!this.#asked.get(key)?.control.options) {
      this.#asked.get(key)?.node.remove(); // it was typed while its options were unknown
      const control = element("select");
      const node = labelled(label, control, HINTS[key]);
      this.#add(key, { name, node, control }, holder, () => [control.value]);
    }
    const question = Object.assign(this.#asked.get(key), { answers: [] });
    const options = choices.map((choice) => new Option(choice.label, choice.value));
    question.control.replaceChildren(new Option("Choose…", ""), ...options);
    return question;
  }

  #chooseSome(key, name, label, choices) {
    this.#asked.get(key)?.node.remove();
    const ticks = choices.map((choice) => tick(choice.value.replace(/^.*?:/, ""))(false));
    const caption = element("legend", {}, label);
    const node = element("fieldset", {}, caption, ...ticks.map((each) => each.node));
    const read = () => choices.filter((_, at) => ticks[at].read()).map(({ value }) => value);
    return this.#add(key, { name, node }, this.node, read);
  }

  #add(key, question, holder, read) {
    question.answers = [];
    question.node.addEventListener("change", () => {
      question.answers = read();
      this.onAnswer();
    });
    this.#asked.set(key, question);
    holder.append(question.node);
    this.more.hidden = !this.#seldom.children.length;
    return question;
  }
}
