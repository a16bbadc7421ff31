// Earlier jobs: find one, open it, ask it again or delete it.

import { call, jobPath, pause } from "./api.js";
import { el, fill, focus, named } from "./dom.js";
import { field, select } from "./fields.js";
import { askAgainAddress, deleteJob, isFinished } from "./job.js";
import { action, attempt } from "./parts.js";
import { describeQuestion } from "./questions.js";
import { counted, when } from "./words.js";

const PAGE = 25;
const SEARCHED_PAGE = 500;
const REFRESH = 2000;
const STATES = {
  queued: ["waiting", "quiet"],
  running: ["running", "active"],
  succeeded: ["finished", "proved"],
  cancelled: ["stopped", "open"],
  failed: ["failed", "bad"],
};

export async function jobsScreen(view) {
  const search = el("input", { type: "search", value: view.query.get("name") });
  const states = Object.entries(STATES).map(([state, [word]]) => [state, `Only ${word}`]);
  const state = select(null, [["", "All"], ...states], view.query.get("state"));
  const [lists, count] = [el("div"), el("p.note", { role: "status" })];
  let [token, latest, typing] = ["", 0];

  /** The server cannot search names, so pages are read until enough of them match. */
  async function load(fresh) {
    const turn = ++latest;
    const text = search.value.trim().toLowerCase();
    const found = [];
    let next = fresh ? "" : token;
    do {
      const query = new URLSearchParams({ page_size: text ? SEARCHED_PAGE : PAGE, ...(next && { page_token: next }), ...(state.value && { state: state.value }) });
      const page = await call(`jobs?${query}`, { signal: view.signal });
      if (turn !== latest) return;
      found.push(...page.jobs.filter((job) => `${job.name} ${describeQuestion(job)}`.toLowerCase().includes(text)));
      next = page.next_page_token;
    } while (next && found.length < PAGE);
    token = next;
    more.hidden = !token;
    if (fresh) fill(lists);
    const list = lists.appendChild(jobList(view, found, tally));
    if (!fresh) focus(list.querySelector("a") ?? count);
    tally();
  }

  function tally() {
    const shown = lists.querySelectorAll("li").length;
    const none = search.value || state.value ? "No job matches." : ["There are no jobs yet. ", el("a", { href: "#/" }, "Start a study"), "."];
    fill(count, shown ? `${token ? "The newest " : ""}${counted(shown, "job")}.` : token ? "" : none);
  }

  function filter() {
    const query = new URLSearchParams(Object.entries({ name: search.value, state: state.value }).filter(([, value]) => value));
    history.replaceState(null, "", `#/jobs${query.size ? `?${query}` : ""}`);
    clearTimeout(typing);
    typing = setTimeout(() => attempt(el("span"), () => load(true)), 200);
  }

  const more = action("", "Show older jobs", () => load(false));
  await load(true);
  view.show("Jobs",
    el("h1", "Jobs"),
    el("div.fields", { role: "search", oninput: filter }, field("Search by name", search), field("Show", state)),
    count, lists, el("div.actions", more));
}

export function jobList(view, jobs, onDelete = () => {}) {
  const rows = jobs.map((job) => row(job, onDelete));
  // A list that can no longer be refreshed is still worth reading.
  refresh(rows, view.signal).catch(() => {});
  return el("ul.jobs", rows.map(({ item }) => item));
}

async function refresh(rows, signal) {
  for (let open; (open = rows.filter(({ job }) => !isFinished(job))).length; ) {
    await pause(REFRESH);
    for (const each of open) {
      if (!each.item.isConnected) return;
      each.update(await call(jobPath(each.job.id, "?result=false"), { signal }));
    }
  }
}

function row(first, onDelete) {
  const name = first.name || "Unnamed";
  const badge = el("span");
  const remove = action(".link", "Delete", async () => {
    if (!(await deleteJob(first))) return;
    const neighbour = item.nextElementSibling ?? item.previousElementSibling;
    item.remove();
    focus(neighbour?.querySelector("a") ?? document.querySelector("h1"));
    onDelete();
  }, { "aria-label": `Delete ${name}` });
  const item = el("li",
    el("div.what", el("a", { href: `#/${jobPath(first.id)}` }, named(name)), el("span.note", named(describeQuestion(first)))),
    el("time.note", { datetime: first.create_time }, when(first.create_time)),
    el("div.state", badge),
    el("div.actions", el("a", { href: askAgainAddress(first), "aria-label": `Ask again: ${name}` }, "Ask again"), remove));
  const self = {
    item,
    update(job) {
      self.job = job;
      const [word, look] = STATES[job.state.replace("JOB_STATE_", "").toLowerCase()];
      Object.assign(badge, { className: `badge ${look}`, textContent: word });
      remove.hidden = !isFinished(job);
    },
  };
  self.update(first);
  return self;
}
