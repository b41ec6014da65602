// The first screen: the offices, and which of them still lack a notice.

import { call } from "../api.js";
import { card, element, link, table } from "../dom.js";
import { actionForm, withProgress } from "../form/action.js";
import { counted } from "../format.js";
import { periodName } from "./dates.js";
import { chip } from "./notices.js";
import { isSample, startSample } from "./sample.js";

const STEPS = {
  "Set up":
    "Give your people and desks. Drop in an attendance export and a risk history, if you have them.",
  Decide: "See how notices would have done on your own past, and what they cost workers.",
  Announce: "Type the risk each week. Workers see the notice at one link that never changes.",
  "Look back": "A report sets what was promised against who came in, and says if it is worth it.",
};

export async function show(root, { signal }) {
  const offices = await allOffices(signal);
  const working = element("div");
  async function openSample() {
    const id =
      offices.find(isSample)?.id ??
      (await withProgress(working, "Making up a sample office…", signal, startSample));
    location.hash = `#/offices/${id}/history`;
  }
  const ways = actionForm({ actions: { "Open a sample office": openSample }, quiet: true });
  ways.querySelector(".buttons").prepend(link("Set up an office", "#/new", "button primary"));
  root.append(...(offices.length ? listing(offices, ways, working) : welcome(ways, working)));
}

async function allOffices(signal) {
  const offices = [];
  for (let search = "", more = true; more;) {
    const page = await call("GET", `v1/offices?limit=100${search}`, { signal });
    offices.push(...page.items);
    more = page.next_cursor;
    search = `&cursor=${encodeURIComponent(more)}`;
  }
  return offices;
}

function welcome(...ways) {
  const steps = Object.entries(STEPS).map(([title, words]) =>
    element("li", { className: "card" }, element("h2", {}, title), element("p", {}, words)),
  );
  const lead =
    "What you announce changes how many come in. Get notices that help attendance fit your " +
    "desks, with safeguards that workers can check, and a report on whether they are worth it.";
  return [
    element(
      "div",
      { className: "welcome stack" },
      element("h1", {}, "What should you tell workers about the infection risk?"),
      element("p", { className: "lead" }, lead),
      ...ways,
    ),
    element("ol", { className: "how" }, ...steps),
  ];
}

function listing(offices, ...ways) {
  const lacking = offices.filter(({ current }) => !current.has_notice).length;
  const title = lacking
    ? `${counted(lacking, "office")} still ${lacking === 1 ? "lacks" : "lack"} a notice`
    : "Every office has its notice";
  const rows = offices
    .toSorted((a, b) => a.current.has_notice - b.current.has_notice || a.name.localeCompare(b.name))
    .map(({ id, name, current }) => [
      link(name, `#/offices/${id}`),
      current.has_notice
        ? chip(current)
        : element("span", { className: "chip due" }, "No notice yet"),
      periodName(current),
      Object.assign(link("History", `#/offices/${id}/history`), {
        ariaLabel: `History of ${name}`,
      }),
    ]);
  return [
    element("h1", {}, "Offices"),
    card(title, table("Offices", ["Office", "Notice", "For", "Look back"], rows)),
    ...ways,
  ];
}
