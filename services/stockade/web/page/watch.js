// A job while it runs: where the search stands, in a sentence and a chart, and a way to stop it.

import { call, jobPath } from "./api.js";
import { drawChart } from "./chart.js";
import { announce, el, fill, named } from "./dom.js";
import { follow } from "./events.js";
import { recall, remember } from "./memory.js";
import { action, figures, steps } from "./parts.js";
import { QUESTIONS, describeQuestion } from "./questions.js";
import { duration, listed, number, percent, sentence } from "./words.js";

const MOST_POINTS = 400;
const SAME = 1e-6;
const SPEAK_EVERY = 15_000;

/** Resolves to the finished job. */
export async function watch(view, job) {
  const stored = `bounds/${job.id}`;
  const history = recall(stored) ?? { points: [] };
  const question = job.labels?.question;
  const planIsGiven = QUESTIONS.get(question)?.plan && question !== "compare";
  const names = planIsGiven ? ["Proved so far", "Worst found so far"] : ["Best plan so far", "No plan can beat"];
  const [title, standing, numbers, plan, chart] = [el("span"), el("p.lead"), el("div"), el("p"), el("div.chart")];
  const bar = el("progress", { "aria-label": "Searches done" });
  const direction = el("span.note");
  const figure = el("figure",
    el("figcaption", "The bounds close in on the answer. ", direction),
    chart,
    el("ul.legend", el("li.best", names[0]), el("li.bound", names[1]), el("li.gap", "Still in doubt")));
  let [arrived, spoken, stopping] = [performance.now(), performance.now(), false];

  const stop = action("", "Stop", async () => {
    if (stopping) return;
    await call(jobPath(job.id, "/cancel"), { method: "POST", signal: view.signal });
    stopping = true;
    announce("Stopping.");
    draw();
  });

  function draw() {
    const progress = job.progress ?? {};
    const queued = job.state === "JOB_STATE_QUEUED";
    // A job that was running waits again while its server restarts.
    const waiting = queued ? (job.start_time ? "Waiting to go on…" : "Waiting to start…") : "";
    const ticking = queued ? 0 : (performance.now() - arrived) / 1000;
    const seconds = Math.max((progress.seconds ?? 0) + ticking, history.points.at(-1)?.[0] ?? 0);
    const known = (value, spell) => (Number.isFinite(value) ? spell(value) : "not yet");
    setText(title, stopping ? "Stopping…" : waiting || "Searching…");
    setText(stop, queued ? "Cancel" : "Stop and keep the best so far");
    const status = queued ? "It runs as soon as the server has room." : standingOf(progress, planIsGiven);
    setText(standing, job.reason && !queued ? `${sentence(job.reason)} ${status}` : status);
    if (progress.gap > 0) setText(direction, progress.objective > progress.bound ? "Lower is better." : "Higher is better.");
    setText(plan, planIsGiven ? "" : planText(progress.plan));
    bar.hidden = !(progress.steps_total > 1);
    if (!bar.hidden) Object.assign(bar, { max: progress.steps_total, value: progress.steps_done });
    fill(numbers, !queued && figures([
      [names[0], known(progress.objective, number)],
      [names[1], known(progress.bound, number)],
      ["Gap", known(progress.gap, percent)],
      ["Time", duration(seconds)],
    ]));
    figure.hidden = !history.points.length;
    if (!figure.hidden) drawChart(chart, history.points, seconds);
    if (performance.now() - spoken > SPEAK_EVERY) {
      spoken = performance.now();
      announce(standing.textContent);
    }
  }

  function update(changed) {
    if (changed.progress?.seconds !== job.progress?.seconds || changed.state !== job.state) arrived = performance.now();
    job = changed;
    if (record(history, job.progress ?? {})) remember(stored, history);
    draw();
  }

  view.show(`Running: ${job.name}`,
    steps("Answer"),
    el("header",
      el("p.kicker", el("span", named(job.name), describeQuestion(job) && [" · ", named(describeQuestion(job))])),
      el("h1", el("span.spinner"), title)),
    el("div.standing", standing, bar),
    el("div.actions", stop, el("span.note", "You may leave this page. The job goes on, and you find it under Jobs.")),
    numbers, figure, plan);
  update(job);
  const clock = setInterval(draw, 500);
  try {
    const finished = await follow(job.id, view.signal, update);
    remember(stored, null);
    return finished;
  } finally {
    clearInterval(clock);
    announce("");
  }
}

/** Setting the same text again would end a selection, and make a screen reader start over. */
function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

/** Says whether the bounds moved. Those of one search only close, so bounds that widen start a new chart. */
function record(history, { seconds, objective, bound }) {
  const values = [objective, bound].map((value) => (Number.isFinite(value) ? value : null));
  const width = (pair) => (pair.includes(null) ? Infinity : Math.abs(pair[0] - pair[1]));
  const before = history.points.at(-1);
  if (before && (seconds < before[0] || width(values) > width(before.slice(1)) + SAME * Math.abs(before[1]))) history.points = [];
  const last = history.points.at(-1) ?? [0, null, null];
  if (values.every((value, at) => value === last[at + 1]) || values.every((value) => value === null)) return false;
  if (history.points.length >= MOST_POINTS) history.points = history.points.filter((_, at) => at % 2 === 0);
  history.points.push([seconds, ...values]);
  return true;
}

function standingOf({ objective, bound, gap, steps_done, steps_total }, planIsGiven) {
  const step = steps_total > 1 ? `Search ${number(Math.min(steps_done + 1, steps_total))} of ${number(steps_total)}. ` : "";
  if (!Number.isFinite(objective)) return step + (planIsGiven ? "Working through the disruptions." : "Looking for a first plan.");
  if (planIsGiven) {
    if (!Number.isFinite(bound)) return `${step}The outcome is no worse than ${number(objective)}.`;
    return `${step}The outcome lies between ${number(Math.min(objective, bound))} and ${number(Math.max(objective, bound))}.`;
  }
  const best = `${step}The best plan so far is sure to achieve ${number(objective)}.`;
  if (!(gap < 1)) return `${best} How much better another can be is not known yet.`;
  if (gap < SAME) return `${best} No plan can beat that, and the rest of the answer is being worked out.`;
  return `${best} No plan can beat ${number(bound)}, so it is within ${percent(gap)} of the best.`;
}

function planText({ open = [], protect = [], secured = [] } = {}) {
  const ids = (items) => [...new Set(items.map(({ id }) => id))];
  const parts = [["open", open], ["protect", ids(protect)], ["buy units at", ids(secured)]]
    .filter(([, names]) => names.length)
    .map(([verb, names]) => `${verb} ${listed(names)}`);
  return parts.length ? `The plan so far: ${parts.join("; ")}.` : "";
}
