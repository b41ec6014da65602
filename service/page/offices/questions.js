// What a file leaves open. Each question is a parameter of its route, with the file's own options.

import { element, fold } from "../dom.js";
import { labelled, tick } from "../form/inputs.js";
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
  timezone: "Time zone of the file",
  keep: "Days to keep",
  decimal: "Decimal mark",
  encoding: "Character set",
};

// The service seldom gets these wrong, so the offer to overrule it is folded away.
const SELDOM = ["date_column", "person_column", "present_column"];

const TYPED = {
  scale: {
    label: "Multiply every figure by",
    placeholder: "1",
    hint: "For a rate per 100,000 from counts, give 100,000 divided by the population.",
    parse(typed) {
      try {
        return [typed && String(toNumber(typed))];
      } catch (error) {
        if (error instanceof Unreadable) return [typed]; // the service says what is wrong
        throw error;
      }
    },
  },
  where: {
    label: "Only rows with",
    placeholder: "All rows",
    hint: "A column and a value, such as Building:North. Put ; between several.",
    parse: (typed) => typed.split(/\s*;\s*/),
  },
};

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
  ask({ source, pointer, detail, choices }) {
    const name = source === "query" ? pointer.split("/")[1] : "";
    const isTyped = name === "where" && this.#asked.get(name)?.answers[0];
    if (isTyped) return { node: this.#asked.get(name).node, detail };
    if (name === "headcount") return { detail: "This file needs People to be filled in first." };
    if (!choices?.length) return { node: this.#asked.get(name)?.node, detail };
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
    if (wasAnswered) return { node: question.node, detail };
    question.node.querySelector("select, input").focus();
  }

  /** Lets the reader overrule what the service chose by itself. */
  offer(name, chosen, options) {
    if (this.#asked.get(name)?.answers[0] || options.length < 2) return;
    const choices = options.map((value) => ({ value, label: value }));
    const holder = SELDOM.includes(name) ? this.#seldom : this.node;
    this.#choose(name, name, LABELS[name], choices, holder).control.value = chosen;
  }

  /** Offers one of the options that are TYPED. */
  offerTyped(name) {
    if (this.#asked.has(name)) return;
    const { label, placeholder, hint, parse } = TYPED[name];
    const control = element("input", { placeholder });
    const node = labelled(label, control, hint);
    this.#add(name, { name, node, control }, this.#seldom, () => parse(control.value.trim()));
  }

  /** A question keeps its control, and so the keyboard's place, when its options change. */
  #choose(key, name, label, choices, holder) {
    if (!this.#asked.has(key)) {
      const control = element("select");
      const node = labelled(label, control);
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
