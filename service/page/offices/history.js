// Looking back on an office: its report, each of its periods, and more of its past from files.

import { call, Problem } from "../api.js";
import { card, element, hint, link, table } from "../dom.js";
import { actionForm, withProgress } from "../form/action.js";
import { counted, number } from "../format.js";
import { periodName } from "./dates.js";
import { fileBox } from "./file-box.js";
import { ATTENDANCE, pastOf, RISKS, storePast } from "./files.js";
import { openOffice } from "./frame.js";
import { chip, measured, told } from "./notices.js";
import { reportParts } from "./report.js";

const PAGE = 13;

export async function show(root, { parts: [id], signal }) {
  const office = await openOffice(root, id, "/history", signal);
  const report = element("section", { className: "card stack" });
  const periods = element("div", { className: "stack whole" });
  const remedy = link("Change what workers are told", `#/offices/${id}/settings`, "button");

  async function fill() {
    const [reply, list] = await Promise.all([
      withProgress(root, "Drawing up the report…", signal, (signal) =>
        call("GET", `v1/offices/${id}/report`, { signal }),
      ),
      periodList(office, signal),
    ]);
    report.replaceChildren(...reportParts(reply, office, remedy));
    periods.replaceChildren(...list);
  }
  await fill();
  root.append(report, card(`Each ${office.period}`, periods), importCard(office, fill, signal));
}

async function periodList(office, signal) {
  const [rows, holder] = [[], element("div")];
  const columns = ["When", "Notice", "True risk", "Workers were told", "Most people in"];
  let cursor;

  async function more() {
    const search = new URLSearchParams({ limit: PAGE, ...(cursor && { cursor }) });
    const page = await call("GET", `v1/offices/${office.id}/periods?${search}`, { signal });
    rows.push(...page.items.map((period) => row(office, period)));
    holder.replaceChildren(table(`Each ${office.period}`, columns, rows));
    cursor = page.next_cursor;
    if (!cursor && earlier.isConnected) holder.firstChild.focus();
    earlier.hidden = !cursor;
  }
  const earlier = actionForm({ actions: { "Show earlier ones": more }, quiet: true });
  await more();
  if (!rows.length) return [hint("Nothing has been entered yet.")];
  return [hint(`Risks are in ${office.risk_unit}.`), holder, earlier];
}

function row({ id, preference: { desks } }, period) {
  const { start, risk, notice, attendance } = period;
  const most = Math.max(...attendance.map(({ present }) => present));
  const over = most > desks ? ` (${number(most - desks)} over)` : "";
  return [
    link(periodName(period), `#/offices/${id}/periods/${start}`),
    notice ? element("span", {}, chip(notice), notice.corrected && " Corrected") : "None",
    risk == null ? "–" : measured(risk),
    notice ? told(notice.posterior_mean, notice.signal !== null) : "–",
    attendance.length ? number(most) + over : "–",
  ];
}

function importCard(office, refresh, signal) {
  const read = {};
  const known = () => ({ ...office, headcount: office.headcount ?? office.preference.headcount });
  const boxes = Object.entries({ attendance: ATTENDANCE, risks: RISKS }).map(([name, kind]) =>
    fileBox(kind, { office: known, onRead: (found) => (read[name] = found), signal }),
  );

  async function add() {
    for (const box of boxes) if (!(await box.settled())) return;
    if (!read.attendance && !read.risks) throw new Problem("Choose a file first.");
    const { periods, days, warnings } = await storePast(office.id, pastOf(read), signal);
    await refresh();
    const stored = `Stored ${counted(days, "day")} of attendance and ${counted(periods, "risk")}.`;
    return [stored, ...warnings].join(" ");
  }
  return card(
    "Add from files",
    hint("A file replaces what is stored for its days. A risk that has a notice stays."),
    element("div", { className: "halves" }, ...boxes.map(({ node }) => node)),
    actionForm({ actions: { "Add to the history": add }, quiet: true }),
  );
}
