// The last screen: one job, watched until it ends, and then its report.

import { Refusal, call, jobPath } from "./api.js";
import { confirmDelete } from "./dialogs.js";
import { announce, button, el, named } from "./dom.js";
import { action, downloadButton, steps } from "./parts.js";
import { reportOf } from "./report.js";
import { watch } from "./watch.js";
import { sentence } from "./words.js";

export function isFinished({ state }) {
  return !["JOB_STATE_QUEUED", "JOB_STATE_RUNNING"].includes(state);
}

export function askAgainAddress({ id }) {
  return `#/ask/job/${encodeURIComponent(id)}`;
}

/** Resolves to whether the job is gone. */
export async function deleteJob(job) {
  if (!(await confirmDelete(job.name))) return false;
  await call(jobPath(job.id), { method: "DELETE" }, () => null).catch((error) => {
    if (error.status !== 404) throw error;
  });
  announce("The job is deleted.");
  return true;
}

export async function jobScreen(view, id) {
  const { signal } = view;
  let job = await call(jobPath(id, "?result=false"), { signal }).catch((error) => {
    if (error.status !== 404) throw error;
    throw new Refusal("There is no such job. It may have been deleted, or have expired, or be someone else’s.", error.details);
  });
  if (!isFinished(job)) job = await watch(view, job);
  view.wait("Drawing the report…");
  const html = job.state !== "JOB_STATE_FAILED" &&
    (await call(jobPath(id, "/report"), { signal }, (response) => response.text()).catch((error) => {
      if (error.status !== 409) throw error;
    }));
  const again = (selector) => el(`a.button${selector}`, { href: askAgainAddress(job) }, "Ask again");
  const remove = action("", "Delete", async () => (await deleteJob(job)) && location.replace("#/jobs"));
  if (!html) return view.show(job.name, steps("Answer"), withoutResult(job), el("div.actions", again(".primary"), remove));
  view.show(job.name,
    el("div.toolbar",
      steps("Answer", { Question: askAgainAddress(job) }),
      el("div.actions",
        downloadButton(".primary", "Download the workbook", jobPath(id, "/result.xlsx"), "result.xlsx"),
        downloadButton("", "Save the report", jobPath(id, "/report"), `${job.name || "report"}.html`),
        button(".print", "Print", () => print()),
        again(""),
        remove)),
    job.reason && el("p.callout", sentence(job.reason)),
    reportOf(html),
    el("p.note.afterword", "The workbook has every flow, load and shortage. ",
      downloadButton(".link", "Download the problem itself", jobPath(id, "/problem.xlsx"), "problem.xlsx"), " to change its data."));
}

function withoutResult({ name, state, reason }) {
  const failed = state === "JOB_STATE_FAILED";
  return el("header",
    el("p.kicker", named(name), el(failed ? "span.badge.bad" : "span.badge.open", failed ? "failed" : "stopped")),
    el("h1", failed ? "The job failed." : "The job was stopped before it had an answer."),
    reason && el("p.lead", sentence(reason)));
}
