// Follows a job's server-sent events. `EventSource` cannot send a token.

import { call, jobPath, pause, refusalOf } from "./api.js";

// The server writes more often than this, so a longer silence is a dead connection.
const LONGEST_SILENCE = 60_000;

/** Calls `onChange` with each state of the job, and resolves to the finished one. */
export async function follow(id, signal, onChange) {
  for (;;) {
    const body = await call(jobPath(id, "/events?result=false"), { signal }, (response) => response.body);
    for await (const { event, data } of eventsOf(body)) {
      if (event === "finished") return data;
      if (event === "job") onChange(data);
      if (event === "problem" && data.status < 500 && data.status !== 401) throw refusalOf(data);
    }
    await pause(500);
  }
}

/** Ends quietly when the stream breaks. */
async function* eventsOf(body) {
  const reader = body.pipeThrough(new TextDecoderStream()).getReader();
  const close = () => reader.cancel().catch(() => {});
  let rest = "";
  try {
    for (;;) {
      const timer = setTimeout(close, LONGEST_SILENCE);
      const { value, done } = await reader.read().catch(() => ({ done: true }));
      clearTimeout(timer);
      if (done) return;
      const blocks = (rest + value).split(/\r?\n\r?\n/);
      rest = blocks.pop();
      for (const block of blocks) {
        const lines = block.split(/\r?\n/);
        const field = (name) => lines.find((line) => line.startsWith(name))?.slice(name.length).trim();
        if (field("data:")) yield { event: field("event:"), data: JSON.parse(field("data:")) };
      }
    }
  } finally {
    close();
  }
}
