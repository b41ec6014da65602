// How many came in on each day of a period.

import { stash } from "../address.js";
import { call, Problem } from "../api.js";
import { card, hint } from "../dom.js";
import { actionForm } from "../form/action.js";
import { group } from "../form/containers.js";
import { count } from "../form/inputs.js";
import { counted } from "../format.js";
import { dayName, dayNumber, later, today } from "./dates.js";

export function attendanceCard(office, { start, end, attendance }, signal) {
  const dates = Array.from({ length: dayNumber(end) - dayNumber(start) + 1 }, (_, day) =>
    later(start, day),
  );
  const begun = dates.filter((date) => date <= today(office.timezone));
  if (!begun.length) return card("Who came in", hint(`This ${office.period} has not begun.`));
  const stored = Object.fromEntries(attendance.map(({ date, present }) => [date, present]));

  async function save(counts = {}) {
    const emptied = begun.find((date) => date in stored && !(date in counts));
    if (emptied)
      throw faultAt(emptied, "A count can be changed, but not removed. Give the right one.");
    const changed = Object.entries(counts).filter(([date, present]) => present !== stored[date]);
    for (const [date, present] of changed) {
      const path = `v1/offices/${office.id}/attendance/${date}`;
      await call("PUT", path, { json: { present }, signal }).catch((error) => {
        throw error.faults?.length ? faultAt(date, error.faults[0].detail) : error;
      });
      stored[date] = present;
    }
    stash("attendance", undefined);
    return changed.length ? `Saved ${counted(changed.length, "day")}.` : "Nothing new to save.";
  }

  const field = group(
    Object.fromEntries(begun.map((date) => [date, count(dayName(date), { blank: "–" })])),
  );
  const actions = { "Save attendance": save };
  const form = actionForm({ name: "attendance", field, start: stored, actions, quiet: true });
  form.classList.add("days");
  return card(
    "Who came in",
    hint("People in the office. Leave out days on which it was shut."),
    form,
  );
}

const faultAt = (date, detail) => new Problem(detail, 422, [{ pointer: `/${date}`, detail }]);
