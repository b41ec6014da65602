// A report, of an office or of a backtest: its verdict, its figures and its picture.

import { element, figure, hint, table, warnings } from "../dom.js";
import { change, counted, inFull, number, percent } from "../format.js";
import { periodName } from "./dates.js";
import { countsDays } from "./fields.js";
import { chip, measured, told } from "./notices.js";
import { seasonChart } from "./season-chart.js";

const VERDICTS = {
  keep_pooling: "Approximate notices help here",
  announce_exact_risk: "The exact risk is best here",
  too_early: "No verdict yet",
};

const MODELLED = "* Estimated from how attendance follows the risk, since it was not all counted.";

/** `remedy` is a control that switches to the exact risk. It shows when the verdict asks for that. */
export function reportParts(report, office, remedy) {
  const isAdvised =
    report.verdict === "announce_exact_risk" && office.safeguards.max_understatement > 1;
  const parts = [
    element("h2", { className: "verdict" }, VERDICTS[report.verdict]),
    element("p", {}, report.summary),
    ...(isAdvised ? [element("p", {}, remedy)] : []),
    warnings(report.warnings),
  ];
  if (!report.rows.length) return parts;
  const figures = [
    report.delivered && fit(report, office),
    report.exposure?.exact_risk > 0 && exposure(report),
    understatement(report, office),
  ];
  return [
    ...parts,
    element("dl", { className: "figures" }, ...figures),
    seasonChart(report.rows, office),
    hint(footnotes(report)),
  ];
}

function fit({ delivered }, office) {
  if (!countsDays(office)) {
    const show = (value) => number(value, 3);
    return figure("Score on your goal", show(delivered.notices), ...sides(delivered, show));
  }
  return figure(
    "Days that fit",
    percent(delivered.notices),
    ...sides(delivered, percent, 1),
    office.preference.kind === "capacity" && hint("Days with a desk for everyone."),
  );
}

function exposure({ exposure: met }) {
  const show = (value) => percent(value / met.exact_risk, 0);
  return figure(
    "Exposure",
    change(met.notices / met.exact_risk),
    ...sides(met, show, Math.max(met.notices, met.exact_risk)),
    hint("The infection that workers meet."),
  );
}

function understatement({ worst_understatement: worst, pooled, periods }, office) {
  const limit = inFull(office.safeguards.max_understatement);
  return figure(
    "Worst understatement",
    worst > 1 ? `${number(worst, 3)} times` : "None",
    `The true risk over the figure that workers got. Your limit is ${limit}. ` +
      `Approximate in ${number(pooled)} of ${counted(periods, office.period)}.`,
  );
}

/** The notices beside the exact risk, with bars if there is a value for a `full` one. */
function sides(comparison, show, full) {
  return Object.entries({ notices: "Notices", exact_risk: "Exact risk" }).map(([key, name]) => {
    const [value, bar] = [comparison[key], element("span", { className: `bar ${key}` })];
    bar.style.width = full ? `${(100 * value) / full}%` : "0";
    const text = show(value) + (comparison[`${key}_modelled`] ? "*" : "");
    return element("div", { className: "side-by-side" }, element("span", {}, name), bar, text);
  });
}

function footnotes({ delivered, priors, attendance }) {
  const held = (what, share) =>
    share != null &&
    `${what} stayed in its expected range ${percent(share, 0)} of the time; the aim is 90%.`;
  const modelled = delivered?.notices_modelled || delivered?.exact_risk_modelled;
  return [
    modelled && MODELLED,
    held("The risk", priors.coverage),
    held("Attendance", attendance.coverage),
  ]
    .filter(Boolean)
    .join(" ");
}

export const rowsTable = (rows, { period, risk_unit: unit }) =>
  element(
    "div",
    {},
    hint(`Risks are in ${unit}.`),
    table(
      `Each ${period}`,
      ["When", "Notice", "True risk", "Workers are told"],
      rows.map((row) => [
        periodName(row),
        chip(row),
        measured(row.risk),
        told(row.told, row.pooled),
      ]),
    ),
  );
