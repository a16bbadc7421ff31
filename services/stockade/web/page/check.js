// The second screen: how the problem was read, or what to fix.

import { describeChoice, withChoices } from "./choices.js";
import { el, named } from "./dom.js";
import { saveDraft } from "./drafts.js";
import { chooser } from "./dropping.js";
import { action, downloadButton, figures, steps } from "./parts.js";
import { remarkList } from "./remarks.js";
import { sheetsForm } from "./sheets.js";
import { readingOf, sourceOf } from "./sources.js";
import { counted, listed } from "./words.js";

export async function checkScreen(view, kind, key) {
  const source = await sourceOf(kind, key);
  view.draft = source.draft;
  view.wait(["Reading ", named(source.title), "…"]);
  const reading = await readingOf(source, view.signal);
  const { valid, errors, warnings, notices, totals } = reading;
  const editor = source.draft && editorOf(view, source.draft);
  view.show(valid ? "Ready to solve" : `${counted(errors.length, "thing")} to fix`,
    steps("Check"),
    valid ? ready(view, source, reading) : faulty(view, source, errors),
    !valid && remarkList("errors", errors, editor),
    editor?.choices.length > 0 && choicesMade(editor),
    valid && el("section",
      el("h2", "Totals"),
      editor && el("p.note", "Compare them with your own, to be sure that it was read as you meant."),
      figures(totals.map(({ label, text }) => [label, text]))),
    warnings.length > 0 && el("section",
      el("h2", "Worth a look"),
      el("p.note", "These are allowed, but seldom meant."),
      remarkList("warnings", warnings, editor)),
    editor && el("section",
      el("h2", "How it was read"),
      reading.sheets.length > 0 && el("p.note", "If a sheet or a column was taken for the wrong thing, change it here."),
      sheetsForm(reading, editor)),
    notices.length > 0 && el("details",
      el("summary", `${counted(notices.length, "note")} on what was skipped or assumed`),
      remarkList("notices", notices, editor)));
}

function editorOf(view, draft) {
  const { choices } = draft;
  const set = async (changed) => {
    await saveDraft({ ...draft, choices: changed });
    if (!view.signal.aborted) view.again();
  };
  return {
    choices,
    set,
    add: (added) => set(withChoices(choices, added)),
    remove: (choice) => set(choices.filter((each) => each !== choice)),
  };
}

function ready(view, source, { name, size, warnings }) {
  const workbook = `${encodeURIComponent(source.key)}.xlsx`;
  return el("header",
    el("p.kicker", named(source.draft ? source.title : "Example"),
      warnings.length ? el("span.badge.open", counted(warnings.length, "warning")) : el("span.badge.proved", "no faults")),
    el("h1", named(name || source.title), " is ready to solve."),
    el("p.lead", `It has ${listed(size.split(", "))}.`),
    el("div.actions",
      el("a.button.primary", { href: `#/ask/${source.path}` }, "Choose the question"),
      source.draft
        ? chooser(view, "", "Choose another file")
        : downloadButton("", "Download it as a workbook", `examples/${workbook}`, workbook)));
}

function faulty(view, source, errors) {
  return el("header",
    el("p.kicker", named(source.title), el("span.badge.bad", "cannot be solved yet")),
    el("h1", `There ${errors.length === 1 ? "is" : "are"} ${counted(errors.length, "thing")} to fix.`),
    el("p.lead", "Mend the file and save it. Then ", el("span.with-mouse", "drop it on this page, or "), "choose it again.",
      errors.some(({ message, place }) => `${place} ${message}`.includes("--")) && " Some of this can be settled below instead."),
    el("div.actions", chooser(view, ".primary", "Choose the mended file")));
}

function choicesMade(editor) {
  const items = editor.choices.map((choice) => {
    const text = describeChoice(choice);
    return el("li", named(text), action(".link", "Undo", () => editor.remove(choice), { "aria-label": `Undo: ${text}` }));
  });
  return el("section", el("h2", "Your choices"), el("ul.chips", items));
}
