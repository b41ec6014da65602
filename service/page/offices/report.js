// A report, of an office or of a backtest: its verdict, its figures and its picture.

import { element, figure, hint, table, warnings } from "../dom.js";
import { change, counted, number, percent } from "../format.js";
import { periodName } from "./dates.js";
import { countsDays } from "./fields.js";
import { chip } from "./notices.js";
import { seasonChart } from "./season-chart.js";

const VERDICTS = {
  keep_pooling: "Approximate notices help here",
  announce_exact_risk: "Announce the exact risk",
  too_early: "Too early to tell",
};

export function reportParts(report, office) {
  const parts = [
    element("h2", { className: "verdict" }, VERDICTS[report.verdict]),
    element("p", {}, report.summary),
    warnings(report.warnings),
  ];
  if (!report.rows.length) return parts;
  return [
    ...parts,
    element("dl", { className: "figures" }, ...figures(report, office)),
    element("h3", {}, "The true risk, and what workers are told"),
    seasonChart(report.rows, office),
    hint(checks(report)),
  ];
}

function figures(report, office) {
  const { delivered, promised, exposure, worst_understatement: worst } = report;
  const show = countsDays(office) ? (share) => percent(share, 0) : (value) => number(value, 3);
  const marked = (modelled) => (modelled ? " (modelled)" : "");
  const limit = office.safeguards.max_understatement;
  return [
    delivered &&
      figure(
        (countsDays(office) ? "Days that fit" : "Score on your goal") +
          marked(delivered.notices_modelled),
        show(delivered.notices),
        `Against ${show(delivered.exact_risk)} with the exact risk` +
          `${marked(delivered.exact_risk_modelled)}. The rules promised ${show(promised.notices)}.`,
      ),
    exposure?.exact_risk > 0 &&
      figure(
        "Exposure" + marked(exposure.notices_modelled || exposure.exact_risk_modelled),
        change(exposure.notices / exposure.exact_risk),
        "The infection that workers meet at the office, against that with the exact risk.",
      ),
    figure(
      "Worst understatement",
      worst > 1 ? `${number(worst, 3)} times` : "None",
      `The true risk over the figure that workers got. Your limit is ${number(limit)}.`,
    ),
    figure(
      "Approximate notices",
      number(report.pooled),
      `In ${counted(report.periods, office.period)}. The others gave the exact risk.`,
    ),
  ];
}

function checks({ priors, attendance }) {
  const held = (what, share) => share != null && `${what} ${percent(share, 0)} of the time`;
  const parts = [held("the risk", priors.coverage), held("attendance", attendance.coverage)];
  const found = parts.filter(Boolean).join(" and ");
  return found && `The ranges that should hold 90% of the time held ${found}.`;
}

export const told = (risk, approximate) => `${approximate ? "About" : "Exactly"} ${number(risk, 3)}`;

export const rowsTable = (rows, { period, risk_unit: unit }) =>
  element(
    "div",
    {},
    hint(`Risks are in ${unit}.`),
    table(
      `Each ${period}`,
      ["When", "Notice", "True risk", "Workers are told"],
      rows.map((row) => [periodName(row), chip(row), number(row.risk, 3), told(row.told, row.pooled)]),
    ),
  );
