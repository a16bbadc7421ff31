// Pieces that several screens share.

import { Refusal, download } from "./api.js";
import { tell } from "./dialogs.js";
import { announce, busy, button, el } from "./dom.js";

const STEPS = ["Data", "Check", "Question", "Answer"];

/** `links` lead back to earlier steps, by name. */
export function steps(current, links = {}) {
  const hrefs = { Data: "#/", ...links };
  const items = STEPS.map((name, place) => {
    const done = place < STEPS.indexOf(current);
    const label = done && hrefs[name] ? el("a", { href: hrefs[name] }, name) : name;
    return el(done ? "li.done" : "li", { "aria-current": name === current && "step" }, label);
  });
  return el("nav.steps", { "aria-label": "Steps" }, el("ol", items));
}

export function figures(rows) {
  return el("dl.figures", rows.map(([name, value]) => el("div", el("dt", name), el("dd", value))));
}

export function wordsFor(error) {
  if (error instanceof Refusal) return error.message;
  console.error(error);
  return "The page met something it did not expect. Reload it; your jobs are safe on the server.";
}

/** Runs what a control does, and says so if that fails. */
export function attempt(control, work) {
  return busy(control, work).catch((error) => {
    if (error.name !== "AbortError") tell("That did not work", wordsFor(error));
  });
}

export function action(selector, label, work, attributes) {
  return button(selector, label, (event) => attempt(event.currentTarget, work), attributes);
}

export function downloadButton(selector, label, path, name) {
  return action(selector, label, async () => {
    await download(path, name);
    announce("The download has started.");
  });
}
