// Shows the screen that the address names.

import { Refusal, server } from "./api.js";
import { askScreen } from "./ask.js";
import { checkScreen } from "./check.js";
import { button, el, fill, focus } from "./dom.js";
import { dropAllDrafts, dropOldDrafts } from "./drafts.js";
import { acceptDrops } from "./dropping.js";
import { jobScreen } from "./job.js";
import { jobsScreen } from "./jobs.js";
import { forgetAll } from "./memory.js";
import { wordsFor } from "./parts.js";
import { startScreen } from "./start.js";

const SCREENS = [
  [/^\/?$/, startScreen],
  [/^\/check\/(file|example)\/([^/]+)$/, checkScreen],
  [/^\/ask\/(file|example|job)\/([^/]+)$/, askScreen],
  [/^\/jobs$/, jobsScreen],
  [/^\/jobs\/([^/]+)$/, jobScreen],
];
const main = document.querySelector("main");
let leaving, view;

/** What a screen is given. Once the user has left, its `signal` is aborted and it can show nothing. */
function newView(query) {
  leaving?.abort();
  const { signal } = (leaving = new AbortController());
  return {
    signal,
    query: new URLSearchParams(query),
    again: route,
    wait(text) {
      if (!signal.aborted) fill(main, el("p.waiting", { role: "status" }, el("span.spinner"), text));
    },
    show(title, ...children) {
      signal.throwIfAborted();
      document.title = `${title} · Stockade`;
      fill(main, children);
      const heading = main.querySelector("h1") ?? main.querySelector(".report").shadowRoot.querySelector("h1");
      focus(heading);
      scrollTo(0, 0);
    },
  };
}

function screenAt(path) {
  for (const [pattern, screen] of SCREENS) {
    const found = pattern.exec(path);
    try {
      if (found) return [screen, found.slice(1).map(decodeURIComponent)];
    } catch {
      // A broken escape names nothing.
    }
  }
  throw new Refusal("There is nothing at this address.", { status: 404 });
}

async function route() {
  const [path, query] = location.hash.slice(1).split("?");
  const own = (view = newView(query));
  for (const link of document.querySelectorAll(".top nav a")) {
    link.ariaCurrent = link.hash === `#${path || "/"}` ? "page" : null;
  }
  own.wait("Loading…");
  try {
    const [screen, parts] = screenAt(path);
    await server();
    await screen(own, ...parts);
  } catch (error) {
    if (!own.signal.aborted) showFailure(own, error);
  }
}

function showFailure(own, error) {
  const title = { 401: "Sign in to go on", 404: "Not found" }[error.status] ?? "That did not work";
  own.show(title,
    el("div.empty",
      el("h1", title),
      el("p", wordsFor(error)),
      el("div.actions",
        error.status !== 404 && button(".primary", error.status === 401 ? "Sign in" : "Try again", route),
        el("a.button", { href: "#/" }, "New study"),
        el("a.button", { href: "#/jobs" }, "All jobs"))));
}

function introduce({ detail: { version, caller } }) {
  document.getElementById("sign-out").hidden = !caller;
  fill(document.getElementById("about"), `Stockade ${version}`, caller && [" · Signed in as ", el("bdi", caller)]);
}

document.getElementById("sign-out").addEventListener("click", async () => {
  forgetAll();
  await dropAllDrafts();
  history.replaceState(null, "", "#/");
  location.reload();
});
addEventListener("server", introduce);
addEventListener("hashchange", route);
acceptDrops(() => view);
dropOldDrafts();
route();
