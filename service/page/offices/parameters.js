// The parameters of the routes that read files, under the names that a manager sees.

import { toNumber, Unreadable } from "../form/numerals.js";

export const LABELS = {
  location: "Place",
  horizon: "Weeks or days ahead",
  target: "What is forecast",
  output_type: "Kind of rows",
  sheet: "Sheet",
  date_column: "Column of dates",
  end_column: "Column of end dates",
  person_column: "Column of people",
  present_column: "Column of attendance",
  present_unit: "Unit of attendance",
  risk_column: "Column of the risk",
  date_order: "Order of dates",
  timezone: "Time zone of the file",
  keep: "Days to keep",
  decimal: "Decimal mark",
  encoding: "Character set",
  scale: "Multiply every figure by",
  where: "Only rows with",
};

export const HINTS = {
  risk_column: "It must be in your unit of the risk.",
  scale: "For a rate per 100,000 from counts, give 100,000 divided by the population.",
  where: "A column and a value, such as Building:North. Put ; between several.",
};

/** The service seldom gets these wrong, so the offer to overrule it is folded away. */
export const SELDOM = ["date_column", "person_column", "present_column", "present_unit"];

export const PRESENT_UNITS = ["people", "percent", "share"];

/** Those that are typed. `parse` gives the answers in what was typed. */
export const TYPED = {
  scale: {
    placeholder: "1",
    parse(typed) {
      try {
        return [typed && String(toNumber(typed))];
      } catch (error) {
        if (error instanceof Unreadable) return [typed]; // the service says what is wrong
        throw error;
      }
    },
  },
  where: { placeholder: "All rows", parse: (typed) => typed.split(/\s*;\s*/) },
};

/** For a column of a file that was refused before its titles were known. */
export const TYPED_COLUMN = { placeholder: "Its title", parse: (typed) => [typed] };

// Such as risk_column, present_unit=percent or where=column:value.
const MENTION = /\b(?:(\w+_column|present_unit)(?:=(\S*\w))?|where=\S*\w)/g;
// An office leaves out the days on which it is shut, whatever a file is told to keep.
const HOW_TO_KEEP = / \(keep=.*?\)/;

/** The service's `text`, with labels in place of parameters. `onMention` gets the name of each. */
export const withLabels = (text, onMention) =>
  text.replace(HOW_TO_KEEP, "").replace(MENTION, (whole, name = "where", value) => {
    if (!Object.hasOwn(LABELS, name)) return whole;
    onMention(name);
    return `“${LABELS[name]}${value ? `: ${value}` : ""}”`;
  });
