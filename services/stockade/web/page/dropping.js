// Takes files that are dropped anywhere on the page or chosen with a button.

import { Refusal, server } from "./api.js";
import { button, el } from "./dom.js";
import { saveDraft } from "./drafts.js";
import { randomKey } from "./memory.js";
import { attempt } from "./parts.js";
import { megabytes } from "./words.js";

const TABLE = /^[^.~].*\.(csv|tsv|tab|txt)$/i;

export function acceptDrops(currentView) {
  const { body } = document;
  const hasFiles = (event) => event.dataTransfer?.types.includes("Files");
  let timer;
  addEventListener("dragover", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    body.classList.add("dragging");
    // `dragleave` comes for every child that is crossed, and not always at the end.
    clearTimeout(timer);
    timer = setTimeout(() => body.classList.remove("dragging"), 400);
  });
  addEventListener("drop", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    body.classList.remove("dragging");
    if (document.querySelector("dialog")) return;
    const entry = event.dataTransfer.items[0]?.webkitGetAsEntry();
    const files = [...event.dataTransfer.files];
    const view = currentView();
    attempt(el("span"), async () => take(view, entry?.isDirectory ? await tablesIn(entry) : files));
  });
}

export function chooser(view, selector, label) {
  const input = el("input", { type: "file", multiple: true, hidden: true });
  const control = button(selector, label, () => input.click());
  input.addEventListener("change", async () => {
    await attempt(control, () => take(view, [...input.files]));
    // Or choosing the same file, once mended, would not count as a change.
    input.value = "";
  });
  return [control, input];
}

async function tablesIn(folder) {
  const reader = folder.createReader();
  const files = [];
  for (let batch; (batch = await new Promise((ok, fail) => reader.readEntries(ok, fail))).length; ) {
    for (const entry of batch.filter((each) => each.isFile && TABLE.test(each.name))) {
      files.push(await new Promise((ok, fail) => entry.file(ok, fail)));
    }
  }
  if (!files.length) throw new Refusal("That folder holds no CSV files. Drop the workbook itself.");
  return files;
}

async function take(view, chosen) {
  if (!chosen.length) return;
  const size = chosen.reduce((sum, file) => sum + file.size, 0);
  const most = (await server()).max_upload_bytes;
  if (size > most) {
    throw new Refusal(`That is ${megabytes(size)}, and this server takes at most ${megabytes(most)}. ` +
      "Remove the sheets that are not needed, or ask whoever runs the server to raise its limit.");
  }
  const files = await Promise.all(chosen.map(copyOf));
  const earlier = view.draft;
  if (earlier && files.every((file) => earlier.files.some(({ name }) => name === file.name))) {
    // A mended file keeps the choices that were made for it, and the CSV files beside it.
    const isKept = (file) => TABLE.test(file.name) && !files.some(({ name }) => name === file.name);
    const mended = files.every(({ name }) => TABLE.test(name)) ? [...earlier.files.filter(isKept), ...files] : files;
    await saveDraft({ ...earlier, files: mended });
    view.again();
  } else {
    const key = randomKey();
    await saveDraft({ key, files, choices: [] });
    location.hash = `#/check/file/${key}`;
  }
}

/** A browser refuses to send a file that has been saved again since it was chosen. */
async function copyOf(file) {
  try {
    return new File([await file.arrayBuffer()], file.name);
  } catch {
    throw new Refusal(`“${file.name}” could not be opened. Save and close it, and try again.`);
  }
}
