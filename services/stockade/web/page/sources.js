// Where a problem comes from (dropped files, an example or an earlier job), and how the server read it.

import { Refusal, post } from "./api.js";
import { loadDraft } from "./drafts.js";
import { listed } from "./words.js";

// What the server calls several files together.
const LOOSE = "upload";
let latest = {};

/** `fields` name the problem in a form. `version` changes whenever they do. */
export async function sourceOf(kind, key) {
  const path = `${kind}/${encodeURIComponent(key)}`;
  if (kind !== "file") return { kind, key, path, version: path, title: key, fields: [[kind, key]] };
  const draft = await loadDraft(key);
  if (!draft) {
    const message = "This browser does not hold that file any more. Start a new study, and drop it again.";
    throw new Refusal(message, { status: 404 });
  }
  const { files, choices, saved } = draft;
  const isTrips = (file) => files.length > 1 && /_trips\.tntp$/i.test(file.name);
  const fields = [...files.map((file) => [isTrips(file) ? "trips" : "file", file]), ...choices];
  const title = listed(files.map((file) => file.name), 2);
  return { kind, key, path, version: `${path}/${saved}`, title, fields, draft };
}

/** The server's reading, with its `errors`. The latest is kept, since a large workbook takes a while. */
export async function readingOf(source, signal) {
  if (latest.version === source.version) return latest.reading;
  let reading;
  try {
    reading = { ...(await post("validate", source.fields, { signal })), errors: [] };
  } catch (error) {
    if (![400, 415].includes(error.status)) throw error;
    if (source.kind === "example") throw new Refusal("There is no example of that name.", { status: 404 });
    const { violations, reading: partial } = error.details;
    const errors = violations?.length ? violations : [{ message: error.message }];
    reading = { sheets: [], notices: [], warnings: [], ...partial, valid: false, errors };
  }
  if (source.draft?.files.length > 1) nameLooseFiles(reading);
  latest = { version: source.version, reading };
  return reading;
}

function nameLooseFiles(reading) {
  if (reading.name === LOOSE) reading.name = "Your data";
  for (const remark of [...reading.errors, ...reading.warnings, ...reading.notices]) {
    if (remark.place === LOOSE) remark.place = "Your data";
  }
}
