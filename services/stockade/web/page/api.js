// Calls to the server. All are safe to repeat, so each waits out a lost connection or a missing token.

import { askForToken } from "./dialogs.js";
import { recall, remember } from "./memory.js";
import { sentence } from "./words.js";

const PASSING = [502, 503, 504];
const LONGEST_PAUSE = 5000;
const HINTS = {
  403: "Open the page at the address that the server prints, or ask whoever runs it.",
  408: "Check your connection, and try again.",
  429: "Wait for a job to finish, or stop one, and try again.",
};
const waiting = new Map();
let signingIn, facts;

/** A refusal, in words that can be shown. `details` is the server's problem document. */
export class Refusal extends Error {
  constructor(message, details = {}) {
    super(message);
    this.details = details;
    this.status = details.status;
  }
}

export function refusalOf(details) {
  const bare = details.status === 413 ? "That is more than the server takes" : `The server answered with error ${details.status}`;
  // A leading path, such as "options.alternatives: ", is for programs.
  const said = details.detail?.replace(/^\w+(\.\w+)+: /, "") || bare;
  const hint = details.status >= 500 ? "Try again, or tell whoever runs the server." : HINTS[details.status];
  return new Refusal(`${sentence(said)} ${hint ?? ""}`.trim(), details);
}

async function detailsOf(response) {
  // A proxy's error is not JSON.
  return { ...(await response.json().catch(() => ({}))), status: response.status };
}

/** Shows the banner for as long as any call has a `trouble`. */
function report(call, trouble) {
  if (trouble) waiting.set(call, trouble);
  else waiting.delete(call);
  const [text = ""] = waiting.values();
  const banner = document.getElementById("connection");
  if (banner.textContent !== text) banner.textContent = text;
}

export function pause(milliseconds) {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}

async function signIn(refused) {
  if (recall("token") !== refused) return;
  signingIn ??= askForToken(Boolean(refused)).finally(() => (signingIn = null));
  const token = await signingIn;
  if (!token) throw new Refusal("This server needs a token. Whoever runs it can give you one.", { status: 401 });
  remember("token", token);
}

/** Resolves to what `read` makes of the response. A body that breaks off counts as a lost connection. */
export async function call(path, { headers, ...options } = {}, read = (response) => response.json()) {
  const self = Symbol();
  try {
    for (let delay = 250; ; delay = Math.min(2 * delay, LONGEST_PAUSE)) {
      const token = recall("token");
      const signed = token ? { ...headers, Authorization: `Bearer ${token}` } : headers;
      let details = {};
      try {
        const response = await fetch(`v1/${path}`, { ...options, headers: signed, cache: "no-store" });
        if (response.ok) {
          // A new token may be another caller's.
          if (path !== "server") await server();
          return await read(response);
        }
        details = await detailsOf(response);
      } catch (error) {
        if (!(error instanceof TypeError)) throw error;
      }
      if (details.status === 401) {
        report(self, "");
        await signIn(token);
      } else if (!details.status || PASSING.includes(details.status)) {
        const cause = details.detail ? sentence(details.detail) : "The server cannot be reached.";
        report(self, `${cause} Trying again…`);
        await pause(delay);
      } else {
        throw refusalOf(details);
      }
    }
  } finally {
    report(self, "");
  }
}

/** The server's version and limits, and who is signed in. The event `server` tells of a change. */
export async function server() {
  if (!facts || facts.token !== recall("token")) {
    facts = { ...(await call("server")), token: recall("token") };
    dispatchEvent(new CustomEvent("server", { detail: facts }));
  }
  return facts;
}

export function jobPath(id, rest = "") {
  return `jobs/${encodeURIComponent(id)}${rest}`;
}

export function post(path, fields, options) {
  const body = new FormData();
  for (const [name, value] of fields) if (value != null && value !== "") body.append(name, value);
  return call(path, { method: "POST", body, ...options });
}

/** Through `fetch`, since a plain link would not carry the token. */
export function download(path, fallbackName) {
  return call(path, {}, async (response) => {
    const disposition = response.headers.get("Content-Disposition") ?? "";
    const encoded = /filename\*=utf-8''([^;]+)/i.exec(disposition)?.[1];
    const link = document.createElement("a");
    link.download = encoded ? decodeURIComponent(encoded) : fallbackName;
    link.href = URL.createObjectURL(await response.blob());
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
  });
}
