// The fields of an office's settings, named as the service names them so that its faults find them.

import { choice, folded, group, section } from "../form/containers.js";
import { count, menu, number, percent, text, tick } from "../form/inputs.js";
import { toCount, toNumber, toPercent, Unreadable } from "../form/numerals.js";

const DAYS = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"];
const ZONES = Intl.supportedValuesOf("timeZone").map((zone) => [zone, zone.replaceAll("_", " ")]);
const MAX_NAME = 200;
const MAX_UNIT = 80;

/** What a new office starts from. The safeguards are the service's own defaults. */
export const DEFAULTS = {
  timezone: Intl.DateTimeFormat().resolvedOptions().timeZone,
  safeguards: { max_understatement: 1.5, min_gain: 0.01 },
  public: true,
};

/** A parser that also refuses what is below `least`. */
const atLeast = (least, parse) => (typed) => {
  const value = parse(typed);
  if (value < least) throw new Unreadable(`Give at least ${least}.`);
  return value;
};

export const risk = (label, options) =>
  number(label, { parse: atLeast(0, toNumber), inputMode: "decimal", ...options });

export const BASICS = {
  name: text("Name", { maxLength: MAX_NAME, hint: "Workers see it above each notice." }),
  preference: group({
    headcount: count("People", { parse: atLeast(1, toCount), hint: "All who may come in." }),
    desks: count("Desks", { hint: "The most who fit on one day." }),
  }),
  timezone: menu("Time zone", ZONES),
  risk_unit: text("Unit of the risk", {
    maxLength: MAX_UNIT,
    hint: "Such as “flu admissions per 100,000” or “people off sick”.",
  }),
};

export const CALENDAR = {
  period: menu("A new notice every", [
    ["week", "Week"],
    ["day", "Day"],
  ]),
  week_starts: menu(
    "Weeks start on",
    DAYS.map((day) => [day.toLowerCase(), day]),
  ),
};

/** Whether the office's goal is met or missed on each day, so that its value is a share of days. */
export const countsDays = ({ preference }) => ["capacity", "ranges"].includes(preference.kind);

const moreLimits = (office) =>
  folded("More safeguards", {
    reveal_above: risk("Always be exact above", {
      short: false,
      blank: "No such level",
      hint: `In ${office.risk_unit}.`,
    }),
    max_exposure: number("Limit on extra exposure, %", {
      short: false,
      blank: "No limit",
      show: (ratio) => Number(toPercent(ratio - 1).toFixed(6)),
      parse: (typed) => 1 + atLeast(0, toNumber)(typed.replace(/\s*%$/, "")) / 100,
      hint: "With 0, workers can expect to meet no more infection than under the exact risk.",
    }),
  });

const limits = (office) =>
  group({
    max_understatement: number("Limit on understating the risk", {
      short: false,
      parse: atLeast(1, toNumber),
      hint: "With 1.5, the true risk is never more than 1.5 times the figure that workers get.",
    }),
    ...(countsDays(office) && {
      min_gain: percent("Least gain worth having", {
        short: false,
        hint: "Stay exact unless everyone gets a desk on this many more days in 100.",
      }),
    }),
    "...more": moreLimits(office),
  });

/** No notice can be approximate when it may never understate. */
const EXACT = { max_understatement: 1 };

const safeguards = (office) =>
  choice(
    "What workers are told",
    {
      guarded: {
        label: "Approximate when it helps",
        field: limits(office),
        start: DEFAULTS.safeguards,
      },
      exact: { label: "Always the exact risk", field: group({}), fixed: EXACT },
    },
    (given) => (given.max_understatement === EXACT.max_understatement ? "exact" : "guarded"),
  );

const BANDS = group({
  amber: risk("Amber from", { blank: "No colours" }),
  red: risk("Red from", { blank: "No colours" }),
});

/** Amber on the worse half of past periods, and Red on about the worst one in seven. */
export function suggestedBands(points = []) {
  const risks = points.map((point) => point.risk).sort((a, b) => a - b);
  const at = (share) => Number(risks[Math.floor(share * risks.length)].toPrecision(2));
  return risks.length && at(0.5) > 0 && at(0.85) > at(0.5) ? { amber: at(0.5), red: at(0.85) } : {};
}

const SHARING = group({
  contact: text("Who gives the exact figure", {
    blank: "Nobody is named",
    maxLength: MAX_NAME,
    hint: "Such as “occupational health”. Anyone whose health depends on it is told to ask them.",
  }),
  public: tick("Publish the workers’ page", "Anyone with its link can read it, without a key."),
});

const SIMPLICITY = folded("A simpler rule", {
  max_signals: count("Limit on approximate figures", {
    short: false,
    blank: "As many as help",
    parse: atLeast(1, toCount),
    hint: "A rule with only 1 or 2 different ones is easy to explain, but gains less.",
  }),
});

export const ruleSections = (office) => ({
  "...limits": section(
    "Safeguards",
    "Every rule keeps them, to protect workers.",
    group({ safeguards: safeguards(office), solver: SIMPLICITY }),
  ),
  bands: section(
    "Colours",
    `In ${office.risk_unit}. Lower figures are Green. Choose levels that matter for health.`,
    BANDS,
  ),
  "...sharing": section("For workers", "How they learn of a notice.", SHARING),
});
