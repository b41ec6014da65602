// A sample office. Every figure in it is made up here, and ends in the week before this one.

import { call } from "../api.js";
import { dayNumber, later, today } from "./dates.js";
import { DEFAULTS } from "./fields.js";

const SETTINGS = {
  name: "Sample office (synthetic data)",
  timezone: DEFAULTS.timezone,
  period: "week",
  risk_unit: "flu admissions per 100,000",
  preference: { kind: "capacity", headcount: 200, desks: 110 },
};
const RULE = {
  bands: { amber: 5, red: 9 },
  contact: "occupational health",
  solver: { max_signals: 1 }, // a rule of three lines
};
const WEEKS = 96;
const LIVED_WEEKS = 16; // the last ones, in which it has given notices
const PEAKS = [
  { week: 46, height: 12 },
  { week: 96, height: 8 },
];
const BUSYNESS = [0.97, 1.03, 1.03, 1.01, 0.96]; // Monday to Friday

export const isSample = ({ name }) => name === SETTINGS.name;

/** Roughly standard normal draws, the same on every visit. */
function noise(seed) {
  const uniform = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
  return () => 2 * (uniform() + uniform() + uniform() - 1.5);
}

function risks() {
  const now = today(SETTINGS.timezone);
  const monday = later(now, -((dayNumber(now) + 3) % 7)); // day 0 was a Thursday
  const wobble = noise(2024);
  return Array.from({ length: WEEKS }, (_, week) => {
    const waves = PEAKS.map((peak) => peak.height * Math.exp(-(((week - peak.week) / 13) ** 2)));
    const risk = (1.5 + waves[0] + waves[1]) * Math.exp(0.22 * wobble());
    return { date: later(monday, 7 * (week - WEEKS)), risk: Number(risk.toFixed(1)) };
  });
}

/** The working days of a week in which workers believe this risk. */
function attendance({ date, risk }, wobble) {
  const usual = SETTINGS.preference.headcount * (0.1 + 0.8 / (1 + risk / 9));
  return BUSYNESS.map((factor, day) => ({
    date: later(date, day),
    present: Math.round(factor * usual + 5 * wobble()),
  }));
}

/** What a draft holds once the sample's files have been read. */
export function sampleDraft() {
  const [points, wobble] = [risks(), noise(7)];
  const days = points.flatMap((point) => attendance(point, wobble));
  const made = (headline) => ({ name: "the synthetic sample", headline, notes: [], warnings: [] });
  return {
    basics: SETTINGS,
    rule: RULE,
    attendance: { days, ...made(`${days.length} made-up days.`) },
    risks: { points, period: "week", ...made(`${WEEKS} made-up weeks.`) },
  };
}

/** Stores it, lives through its last weeks, and resolves to its id. One cut short is removed. */
export async function startSample(signal, report) {
  const [points, wobble] = [risks(), noise(7)];
  const settings = { ...SETTINGS, ...RULE };
  const { id } = await call("POST", "v1/offices", { json: settings });
  const send = (method, path, json) => call(method, `v1/offices/${id}${path}`, { json, signal });
  try {
    const past = points.slice(0, -LIVED_WEEKS);
    const days = past.flatMap((point) => attendance(point, wobble));
    await send("POST", "/history", { risks: past, attendance: days });
    for (const [index, { date, risk }] of points.slice(-LIVED_WEEKS).entries()) {
      report(index / LIVED_WEEKS);
      const notice = await send("PUT", `/periods/${date}/notice`, { risk });
      const believed = { date, risk: notice.posterior_mean };
      await send("POST", "/history", { attendance: attendance(believed, wobble) });
    }
    await send("PATCH", "", { public: true });
    return id;
  } catch (error) {
    await call("DELETE", `v1/offices/${id}`).catch(() => {});
    throw error;
  }
}
