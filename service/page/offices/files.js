// The three kinds of file that an office takes, for file-box.js.
//
// `given` makes parameters of what is known of the office, `offer` adds the questions that a reply
// leaves room for, and `take` keeps what is needed of the reply, with words for it. A file that
// `adds` its rows up can take several kinds of them, such as two buildings.

import { call } from "../api.js";
import { counted, number } from "../format.js";
import { fullDate } from "./dates.js";

export const ATTENDANCE = {
  label: "Attendance export",
  hint: "Bookings, badge swipes or daily totals, as CSV or Excel. Names are counted, never kept.",
  route: "v1/series/attendance",
  adds: true,
  given: ({ timezone, headcount }) => ({ timezone, headcount }),
  offer({ reading }, questions) {
    offerColumns(reading, questions, ["date", "person", "present"]);
    questions.offerTyped("where");
  },
  take({ days, reading, warnings }) {
    const range = span(days.map(({ present }) => present));
    const headline = `Read ${counted(days.length, "day")}, ${dates(days)}, with ${range} people in.`;
    return { days, headline, notes: notesOn(reading), warnings };
  },
};

export const RISKS = {
  label: "Risk history",
  hint: "Any table of dates and figures, such as flu admissions, sick leave or wastewater.",
  route: "v1/series/risk",
  given: ({ timezone }) => ({ timezone }),
  offer({ reading }, questions) {
    offerColumns(reading, questions, ["date", "risk"]);
    questions.offerTyped("scale");
  },
  take({ points, period, selected, reading, warnings }, questions) {
    const range = span(points.map(({ risk }) => risk));
    const headline = `Read ${counted(points.length, period)}, ${dates(points)}, with figures of ${range}.`;
    const notes = [...questions.named(selected), ...notesOn(reading)];
    return { points, period, headline, notes, warnings };
  },
};

export const FORECAST = {
  label: "Forecast",
  hint: "As a forecast hub publishes it, in the same unit as the risk.",
  route: "v1/priors/forecast",
  given: () => ({}),
  offer: (_, questions) => questions.offerTyped("scale"),
  take({ prior, selected: { target, location, details }, tails, warnings }, questions) {
    const headline = `Read a forecast of ${span([tails.low, tails.high])}.`;
    const date = /^\d{4}-\d\d-\d\d$/.exec(details.target_end_date)?.[0];
    const when = date
      ? `It is for ${fullDate(date)}, and serves no other week or day.`
      : "It names no date, so it is taken to be for now.";
    const notes = [...questions.named({ target, location }), when];
    return { prior, date, lowest: tails.low, highest: tails.high, headline, notes, warnings };
  },
};

/** What the three files gave, as a backtest takes it. A forecast with no date is for `now`. */
export const pastOf = ({ attendance, risks, forecast }, now) => ({
  attendance: attendance?.days ?? [],
  risks: risks?.points ?? [],
  forecasts: forecast ? [{ date: forecast.date ?? now, prior: forecast.prior }] : [],
});

/** Resolves to what the office took of the history. */
export async function storePast(id, { forecasts, ...history }, signal) {
  const stored = await call("POST", `v1/offices/${id}/history`, { json: history, signal });
  for (const { date, prior } of forecasts) {
    const path = `v1/offices/${id}/periods/${encodeURIComponent(date)}/forecast`;
    await call("PUT", path, { json: { prior }, signal });
  }
  return stored;
}

function offerColumns({ sheet, sheets, columns, other_columns: others }, questions, roles) {
  questions.offer("sheet", sheet, sheets);
  for (const role of roles.filter((each) => each in columns)) {
    questions.offer(`${role}_column`, columns[role], [columns[role], ...others]);
  }
}

const dates = (entries) => `${fullDate(entries[0].date)} to ${fullDate(entries.at(-1).date)}`;

function span(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return [...new Set([sorted[0], sorted.at(-1)].map((end) => number(end, 3)))].join(" to ");
}

function notesOn({ columns, notes }) {
  const used = Object.values(columns);
  return used.length ? [`Columns: ${used.join(", ")}.`, ...notes] : notes;
}
