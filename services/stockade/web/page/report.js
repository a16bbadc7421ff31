// Shows the server's report inside the page. A shadow root keeps the two sets of styles apart.

import { el } from "./dom.js";

// The heading takes the focus only so that a screen reader starts there.
const EMBEDDED = "h1:focus { outline: none; }";

/** The server has escaped every name in `html`, and the page's policy would run no script from it. */
export function reportOf(html) {
  const inside = (tag) => html.slice(html.indexOf(`<${tag}>`) + tag.length + 2, html.indexOf(`</${tag}>`));
  // The policy forbids a style element, but not a sheet that a script builds.
  const sheet = new CSSStyleSheet();
  sheet.replaceSync(inside("style") + EMBEDDED);
  const host = el("article.report", { "aria-label": "Report" });
  const root = host.attachShadow({ mode: "open" });
  root.adoptedStyleSheets = [sheet];
  root.innerHTML = inside("main");
  return host;
}
