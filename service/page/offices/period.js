// One period of an office: enter its risk, see its notice, correct it, and enter attendance.

import { stash } from "../address.js";
import { call } from "../api.js";
import { buttons, card, element, fold, hint, link, table, warnings } from "../dom.js";
import { actionForm, withProgress } from "../form/action.js";
import { group } from "../form/containers.js";
import { text } from "../form/inputs.js";
import { capital, inFull, number } from "../format.js";
import { attendanceCard } from "./attendance.js";
import { confirmedRisk } from "./confirm.js";
import { later, periodName } from "./dates.js";
import { risk as riskField } from "./fields.js";
import { forecastFold } from "./forecast.js";
import { openOffice, workersPage } from "./frame.js";
import { banner, withChips } from "./notices.js";

const MAX_REASON = 511;
// A rule with more steps is folded away.
const FEW_STEPS = 7;

export async function show(root, { parts: [id, date], signal }) {
  const office = await openOffice(root, id, "", signal);
  const path = `v1/offices/${id}/periods/${date ?? office.current.start}`;
  const load = () =>
    withProgress(root, "Working out the rule…", signal, (signal) => call("GET", path, { signal }));
  const [notice, rule] = [element("div", { tabIndex: -1 }), element("div")];

  function fill(period) {
    const view = { office, period, path, signal, refresh };
    notice.replaceChildren(period.notice ? noticeCard(view) : entryCard(view));
    rule.replaceChildren(ruleCard(view));
  }

  async function refresh() {
    fill(await load());
    notice.focus();
  }

  const period = await load();
  fill(period);
  const step = (label, to) => link(label, `#/offices/${id}/periods/${to}`, "button");
  root.append(
    element(
      "div",
      { className: "heading" },
      element("h2", { className: "verdict" }, periodName(period)),
      buttons(step("Earlier", later(period.start, -1)), step("Later", later(period.end, 1))),
    ),
    notice,
    element("div", { className: "halves" }, rule, attendanceCard(office, period, signal)),
  );
}

/** Asks whether `risk` is right, and then sends it. */
async function announce(
  { office, period, path, signal, refresh },
  words,
  label,
  method,
  route,
  json,
) {
  const expected = period.rule.expected_risk;
  const last = expected ? null : await latestRisk(office, period, signal);
  await confirmedRisk(
    { risk: json.risk, unit: office.risk_unit, expected, last, words, label },
    signal,
  );
  await call(method, `${path}/${route}`, { json, signal });
  stash(route, undefined);
  await refresh();
}

async function latestRisk({ id }, { start }, signal) {
  const { items } = await call("GET", `v1/offices/${id}/periods`, { signal });
  return items.find((other) => other.start < start && other.risk != null)?.risk;
}

function entryCard(view) {
  const { office, period } = view;
  const { expected_risk: expected } = period.rule;
  const likely = expected
    ? `. Expected: ${number(expected.low, 2)} to ${number(expected.high, 2)}.`
    : "";
  const words = `A ${office.period} gets one notice. After that it can only be corrected, in plain view of workers.`;
  const form = actionForm({
    name: "notice",
    field: group({ risk: riskField("Measured risk", { hint: `In ${office.risk_unit}${likely}` }) }),
    start: { risk: period.risk },
    actions: {
      Announce: (json) => announce(view, words, "Yes, announce it", "PUT", "notice", json),
    },
  });
  form.classList.add("entry");
  return card("No notice yet", form);
}

function noticeCard(view) {
  const { office, period } = view;
  const { notice, corrections, rule } = period;
  const measured = `You entered ${inFull(notice.risk)} ${rule.risk_unit}.`;
  const hidden = notice.signal !== null && new Date(notice.valid_until) > new Date();
  const trail = corrections.map(({ replaced, risk, reason }) =>
    hint(`Corrected from ${inFull(replaced.risk)} to ${inFull(risk)} ${rule.risk_unit}: ${reason}`),
  );
  const words = "The notice becomes this exact figure. Workers see that it was corrected, and why.";
  const form = actionForm({
    name: "corrections",
    field: group({
      risk: riskField("The right figure", { hint: `In ${office.risk_unit}` }),
      reason: text("Reason", { maxLength: MAX_REASON, hint: "Workers read this." }),
    }),
    actions: {
      "Correct the notice": (json) =>
        announce(view, words, "Yes, correct it", "POST", "corrections", json),
    },
  });
  form.classList.add("entry");
  const correction = fold("Was the figure wrong?", form);
  correction.open = Boolean(form.querySelector("input").value);
  return card(
    "The notice, as workers see it",
    banner(notice),
    warnings(notice.warnings),
    hint(measured, hidden && ` Workers see that figure once the ${office.period} has ended.`),
    ...trail,
    buttons(
      office.public
        ? link("Open the workers’ page", workersPage(office), "button")
        : link("Publish the workers’ page", `#/offices/${office.id}/share`, "button"),
    ),
    correction,
  );
}

function ruleCard(view) {
  const { rule, notice } = view.period;
  return card(
    "The rule",
    element("p", {}, rule.explanation),
    rule.pools && stepsOf(rule),
    !notice && forecastFold(view),
  );
}

/** The words are the service's, since a threshold that is rounded can break a promise. */
function stepsOf({ steps, notices, risk_unit: unit }) {
  const advice = "For a simpler rule, limit its approximate figures under Settings.";
  if (!steps.length) return hint(`It has too many steps to print. ${advice}`);
  const rows = steps.map((step) => [capital(step.risk), withChips(step.notice, notices)]);
  const node = table("The rule", ["True risk", "Workers are told"], rows);
  node.classList.add("words");
  const parts = [hint(`Risks are in ${unit}.`), node];
  if (steps.length <= FEW_STEPS) return element("div", {}, ...parts);
  return fold(`All ${steps.length} steps`, hint(advice), ...parts);
}
