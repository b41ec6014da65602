// What a file leaves open. Each question is a parameter of its route, with the file's own options.

import { element } from "../dom.js";
import { labelled } from "../form/inputs.js";
import { toNumber, Unreadable } from "../form/numerals.js";

const LABELS = {
  location: "Place",
  horizon: "Weeks or days ahead",
  target: "What is forecast",
  output_type: "Kind of rows",
  sheet: "Sheet",
  date_column: "Column of dates",
  end_column: "Column of end dates",
  person_column: "Column of people",
  present_column: "Column of attendance",
  present_unit: "That column holds",
  risk_column: "Column of the risk",
  date_order: "Order of dates",
  keep: "Days to keep",
  decimal: "Decimal mark",
  encoding: "Character set",
  scale: "Multiply every figure by",
};

export class Questions {
  node = element("div", { className: "group questions" });
  #asked = new Map();

  constructor(onAnswer) {
    this.onAnswer = onAnswer;
  }

  clear() {
    this.#asked.clear();
    this.node.replaceChildren();
  }

  /** The query of `given` and the answers. A preselected option is left to the service. */
  search(given) {
    const answers = [...this.#asked.values()].map(({ name, answer }) => [name, answer]);
    return new URLSearchParams([...Object.entries(given), ...answers].filter(([, value]) => value));
  }

  unanswered() {
    return [...this.#asked.values()].find(({ control }) => !control.value)?.node;
  }

  /** Turns a fault with choices into a question. Any other comes back, ready to be shown. */
  ask({ source, pointer, detail, choices }) {
    const name = source === "query" ? pointer.split("/")[1] : "";
    if (name === "headcount") return { detail: `Fill in People for this office. ${detail}` };
    if (!choices?.length) return { node: this.#asked.get(name)?.node, detail };
    const column = name === "where" && choices[0].value.split(":")[0];
    const key = column ? `where ${column}` : name;
    const earlier = this.#asked.get(key);
    const label = column ? `Which ${column}` : (LABELS[name] ?? name);
    const { node } = this.#choose(key, name, label, choices);
    if (earlier?.answer) return { node, detail };
    node.querySelector("select").focus();
  }

  /** Lets the reader overrule what the service chose by itself. */
  offer(name, chosen, options) {
    if (this.#asked.get(name)?.answer || options.length < 2) return;
    const choices = options.map((value) => ({ value, label: value }));
    this.#choose(name, name, LABELS[name], choices).control.value = chosen;
  }

  offerScale() {
    if (this.#asked.has("scale")) return;
    const control = element("input", { placeholder: "1", inputMode: "decimal" });
    this.#add("scale", "scale", LABELS.scale, control, () => {
      try {
        return control.value.trim() && String(toNumber(control.value.trim()));
      } catch (error) {
        if (error instanceof Unreadable) return control.value; // the service says what is wrong
        throw error;
      }
    });
  }

  /** A question keeps its control, and so the keyboard's place, when its options change. */
  #choose(key, name, label, choices) {
    const question = this.#asked.get(key) ?? this.#add(key, name, label, element("select"));
    const options = choices.map((choice) => new Option(choice.label, choice.value));
    question.control.replaceChildren(new Option("Choose…", ""), ...options);
    question.answer = "";
    return question;
  }

  #add(key, name, label, control, read = () => control.value) {
    const question = { name, control, node: labelled(label, control) };
    control.addEventListener("change", () => {
      question.answer = read();
      this.onAnswer();
    });
    this.#asked.set(key, question);
    this.node.append(question.node);
    return question;
  }
}
