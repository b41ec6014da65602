// Where workers can see an office's notices: addresses and code to copy.

import { address, call } from "../api.js";
import { button, buttons, card, copy, element, hint, link } from "../dom.js";
import { actionForm } from "../form/action.js";
import { openOffice, workersPage } from "./frame.js";

export async function show(root, { parts: [id], signal }) {
  const office = await openOffice(root, id, "/share", signal);
  const holder = element("div", { className: "stack", tabIndex: -1 });
  root.append(holder);
  if (office.public) return holder.append(...ways(office));

  async function publish() {
    await call("PATCH", `v1/offices/${id}`, { json: { public: true }, signal });
    holder.replaceChildren(...ways(office));
    holder.focus();
  }
  const words = "Once it is published, anyone with its link can read the notices, without a key.";
  const form = actionForm({ actions: { "Publish it": publish } });
  holder.append(card("The workers’ page is not published", element("p", {}, words), form));
}

function ways(office) {
  const page = address(workersPage(office));
  const title = "Infection risk at the office";
  const frame = `<iframe src="${page}/banner" title="${title}" width="100%" height="160" style="border: 0"></iframe>`;
  const isLocal = /^(localhost|127\.|\[::1\])/.test(location.hostname);
  const embed = way("Embed code", "This banner, for an intranet or a booking system.", frame);
  embed.querySelector("pre").before(element("iframe", { src: `${page}/banner`, title }));
  return [
    way(
      "Link",
      "The workers’ page: the notice, the rule, and the true risks of the past. The link never changes." +
        (isLocal
          ? " This address works on this computer only. For others, open this page by the server’s name."
          : ""),
      page,
      link("Open the workers’ page", page, "button"),
    ),
    embed,
    way(
      "Calendar address",
      "Workers subscribe to it in Outlook, Google or Apple Calendar.",
      `${page}/calendar.ics`,
    ),
    way("Badge address", "An image, for places that take no banner.", `${page}/notice.svg`),
  ];
}

function way(title, words, text, ...more) {
  const code = element("pre", {}, text);
  const copier = button(`Copy the ${title.toLowerCase()}`, () => copy(code, copier));
  copier.ariaLive = "polite";
  return card(title, hint(words), code, buttons(copier, ...more));
}
