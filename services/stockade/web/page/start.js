// The first screen: bring a workbook, get a starter, or pick an example.

import { call } from "./api.js";
import { el, svg } from "./dom.js";
import { chooser } from "./dropping.js";
import { jobList } from "./jobs.js";
import { downloadButton } from "./parts.js";

const FEATURED = {
  "us-cities": "Depots across the US",
  "supply-chain": "A supply chain",
  hospitals: "Hospitals",
  "network-attack": "Plants and hubs",
  "shortest-path": "A road route",
  "capacitated-location": "Where to open sites",
};
const STARTERS = {
  supply: ["Sites and customers", "Depots or plants that serve customers directly"],
  network: ["A network", "Nodes and the links between them"],
  chain: ["A supply chain", "Products, bills of materials and stock"],
};

export async function startScreen(view) {
  const { signal } = view;
  const [{ examples, templates }, { jobs }] = await Promise.all([
    call("examples", { signal }),
    call("jobs?page_size=3", { signal }),
  ]);
  const featured = Object.keys(FEATURED).flatMap((name) => examples.filter((each) => each.name === name));
  const others = examples.filter((each) => !featured.includes(each));
  view.show("New study",
    el("header.hero",
      el("h1", "What should you protect?"),
      el("p.lead", "Some of your sites or links will be knocked out, by an adversary or by chance. " +
        "Stockade finds the best use of your budget, and the worst that can still happen.")),
    el("div.ways", dropZone(view), starters(templates)),
    jobs.length > 0 &&
      el("section",
        el("div.heading", el("h2", "Latest jobs"), el("a", { href: "#/jobs" }, "All jobs")),
        jobList(view, jobs)),
    el("section",
      el("h2", "Or try an example"),
      el("ul.cards", featured.map(card)),
      el("details", el("summary", `${others.length} more examples`), el("ul.cards", others.map(card)))));
}

function dropZone(view) {
  return el("div.drop",
    svg("svg", { viewBox: "0 0 48 48", width: 48, height: 48, "aria-hidden": "true" },
      svg("path", { d: "M24 31V9m-9 9 9-9 9 9M8 29v7a4 4 0 0 0 4 4h24a4 4 0 0 0 4-4v-7" })),
    el("h2", el("span.with-mouse", "Drop your workbook here"), el("span.with-touch", "Bring your workbook")),
    chooser(view, ".primary", "Choose a file"),
    el("p.note", "An Excel or OpenDocument workbook, or CSV files, loose or in a zip. Your own column titles can stay."));
}

function starters(templates) {
  const items = templates.map(({ name, summary }) => {
    const [title, text] = STARTERS[name] ?? [name, summary];
    const label = [el("b", title), el("span", text)];
    return el("li", downloadButton(".card.download", label, `templates/${name}.xlsx`, `${name}.xlsx`));
  });
  return el("div.starters",
    el("h2", "No workbook yet?"),
    el("p.note", "Download a starter. It is filled in, and explains its columns."),
    el("ul", items));
}

function card({ name, summary }) {
  const href = `#/check/example/${encodeURIComponent(name)}`;
  return el("li", el("a.card", { href }, el("b", FEATURED[name] ?? name), el("span", summary)));
}
