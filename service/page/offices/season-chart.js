// The true risk over time, against what workers are told.

import { draw, MUTED } from "../charts.js";
import { element } from "../dom.js";
import { number } from "../format.js";
import { dateOf, dayNumber, monthName, periodName, shortDate } from "./dates.js";
import { LOOKS, withUnit } from "./notices.js";

// A longer chart has a tick on the first of a month, and a shorter one on the start of a period.
const DAYS_FOR_MONTHS = 150;

export function seasonChart(rows, { risk_unit: unit, bands }) {
  const at = ({ start }) => dayNumber(start);
  const tipOf = (row) => [
    periodName(row),
    `True risk ${withUnit(row.risk, unit)}`,
    `${row.label}: ${row.pooled ? `told about ${number(row.told, 3)}` : "told exactly"}`,
  ];
  const gaps = rows.filter(({ pooled }) => pooled);
  const series = [
    ...groups(rows).map(([name, members]) => {
      const [{ colour, shape }, { pooled }] = [LOOKS[members[0].colour], members[0]];
      return {
        mark: "points",
        name,
        x: members.map(at),
        y: members.map(({ told }) => told),
        colour,
        pointStyle: shape,
        ...(pooled
          ? { pointRadius: 5, borderWidth: 2, backgroundColor: "white" }
          : { pointRadius: shape === "circle" ? 3 : 4 }),
        tip: (index) => tipOf(members[index]),
      };
    }),
    {
      mark: "line",
      name: "True risk",
      x: rows.map(at),
      y: rows.map(({ risk }) => risk),
      colour: MUTED,
      borderWidth: 1.5,
      tip: (index) => tipOf(rows[index]),
    },
    {
      mark: "line",
      x: gaps.flatMap((row) => [at(row), at(row), at(row)]),
      y: gaps.flatMap(({ risk, told }) => [risk, told, null]),
      colour: "#bcc5cf",
      borderWidth: 1.5,
    },
  ];
  const edges = [
    { y: bands?.amber, text: "Amber" },
    { y: bands?.red, text: "Red" },
  ];
  const chart = element("div", { id: "season-chart", className: "chart tall" });
  draw(chart, "The true risk against what workers are told. A table has the figures.", series, {
    x: timeAxis(rows.map(at)),
    y: { title: unit, min: 0, suggestedMax: bands && 1.15 * bands.red },
    notes: bands ? edges.map(({ y, text }) => ({ y, text: `${text} from ${number(y)}` })) : [],
  });
  return chart;
}

/** The rows under each name of the legend, by rising figure. */
function groups(rows) {
  const nameOf = ({ label, colour, pooled }) =>
    pooled && colour !== "grey" ? `${label}, approximate` : label;
  const ordered = rows.toSorted((a, b) => a.pooled - b.pooled || a.told - b.told);
  return [...Map.groupBy(ordered, nameOf)];
}

function timeAxis(starts) {
  const [first, last] = [starts[0], starts.at(-1)];
  const byMonth = last - first > DAYS_FOR_MONTHS;
  const everyDay = Array.from({ length: last - first + 1 }, (_, day) => first + day);
  const ticks = byMonth ? everyDay.filter((day) => dateOf(day).endsWith("-01")) : starts;
  const margin = (last - first) / 60 || 1;
  return {
    min: first - margin,
    max: last + margin,
    afterBuildTicks: (axis) => (axis.ticks = ticks.map((value) => ({ value }))),
    show: (day) => (byMonth ? monthName : shortDate)(dateOf(day)),
    ticks: { autoSkipPadding: 16, maxTicksLimit: 9 },
  };
}
