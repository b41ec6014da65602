// Gives one period a forecast from a file.

import { call, Problem } from "../api.js";
import { element, fold } from "../dom.js";
import { actionForm } from "../form/action.js";
import { fullDate } from "./dates.js";
import { fileBox } from "./file-box.js";
import { FORECAST } from "./files.js";

export function forecastFold({ office, period, path, signal, refresh }) {
  let found;
  const box = fileBox(FORECAST, { office: () => office, onRead: (read) => (found = read), signal });

  async function use() {
    if (!(await box.settled())) return;
    if (!found) throw new Problem("Choose a file first.");
    if (found.date < period.start || found.date > period.end) {
      throw new Problem(
        `This forecast is for ${fullDate(found.date)}, which is another ${office.period}. ` +
          `Choose another one, or go to that ${office.period}.`,
      );
    }
    await call("PUT", `${path}/forecast`, { json: { prior: found.prior }, signal });
    await refresh();
  }

  const form = actionForm({ actions: { "Use this forecast": use }, quiet: true });
  const title = period.rule.prior_source === "forecast" ? "Replace its forecast" : "Use a forecast";
  return fold(title, element("div", { className: "stack" }, box.node, form));
}
