// What the views of one office share: its name and its tabs.

import { call } from "../api.js";
import { element, hint, link } from "../dom.js";
import { counted } from "../format.js";
import { thisPeriod } from "./dates.js";
import { isSample } from "./sample.js";

const SYNTHETIC =
  "Every figure in this office is synthetic, so it says nothing of what yours would gain. " +
  "Try anything, and delete it under Settings.";

/** Heads `root`, and resolves to the office. `tab` is the last part of the view's address. */
export async function openOffice(root, id, tab, signal) {
  const office = await call("GET", `v1/offices/${id}`, { signal });
  const tabs = {
    "": thisPeriod(office),
    "/history": "History",
    "/share": "Share",
    "/settings": "Settings",
  };
  const links = Object.entries(tabs).map(([path, name]) =>
    Object.assign(link(name, `#/offices/${id}${path}`), {
      ariaCurrent: path === tab ? "page" : null,
    }),
  );
  const { headcount, desks } = office.preference;
  const size = headcount ? [`${headcount} people`, counted(desks, "desk")] : [];
  root.append(
    element(
      "div",
      {},
      element("h1", {}, office.name),
      hint([...size, office.timezone.replaceAll("_", " ")].join(" · ")),
    ),
    ...(isSample(office) ? [element("p", { className: "notice" }, SYNTHETIC)] : []),
    element("nav", { className: "tabs", ariaLabel: "This office" }, ...links),
  );
  return office;
}

export const workersPage = ({ id }) => `public/offices/${id}`;
