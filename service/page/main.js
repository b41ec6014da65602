// Shows the view that the address names.
//
// A view is a module with `show(root, {parts, query, signal})`, which fills `root`. `parts` are the
// groups of its pattern, and `signal` aborts when the reader leaves it.

import { currentAddress } from "./address.js";
import { Problem } from "./api.js";
import { button, buttons, byId, element, link } from "./dom.js";

const VIEWS = [
  [/^$/, () => import("./offices/home.js")],
  [/^new$/, () => import("./offices/setup.js")],
  [/^new\/decide$/, () => import("./offices/decide.js")],
  [/^offices\/([\w-]+)(?:\/periods\/([\d-]+))?$/, () => import("./offices/period.js")],
  [/^offices\/([\w-]+)\/history$/, () => import("./offices/history.js")],
  [/^offices\/([\w-]+)\/share$/, () => import("./offices/share.js")],
  [/^offices\/([\w-]+)\/settings$/, () => import("./offices/settings.js")],
  [/^designer$/, () => import("./designer.js")],
];

let visit = new AbortController();

async function open() {
  visit.abort();
  visit = new AbortController();
  const { signal } = visit;
  const { path, query } = currentAddress();
  const root = element("div", { className: "column" });
  byId("to-offices").ariaCurrent = path === "designer" ? null : "true";
  byId("to-designer").ariaCurrent = path === "designer" ? "true" : null;
  byId("view").replaceChildren(root);
  try {
    const [pattern, load] = VIEWS.find(([each]) => each.test(path)) ?? [];
    if (!load) throw new Problem("There is nothing at this address. Check the link.", 404);
    const { show } = await load().catch(() => {
      throw new Problem("The page could not be loaded. Check that the service runs.");
    });
    signal.throwIfAborted();
    await show(root, { parts: path.match(pattern).slice(1), query, signal });
  } catch (error) {
    if (signal.aborted) return;
    showFailure(root, error.name === "AbortError" ? new Problem("It was cancelled.") : error);
  }
  if (!signal.aborted) document.title = `${root.querySelector("h1").textContent} · worksignal`;
}

function showFailure(root, error) {
  root.className = "column";
  root.replaceChildren(
    element("h1", {}, "This could not be shown"),
    element("p", { role: "alert" }, error.message),
    buttons(
      error.status !== 404 && button("Try again", () => location.reload()),
      link("Go to the offices", "#/", "button"),
    ),
  );
  if (!(error instanceof Problem)) reportError(error);
}

addEventListener("hashchange", () => {
  byId("view").focus({ preventScroll: true });
  scrollTo(0, 0);
  open();
});
byId("skip").addEventListener("click", () => (byId("result") ?? byId("view")).focus());
open();
