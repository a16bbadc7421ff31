// How each sheet and column was read, as a form in which the planner can say otherwise.

import { OPTION_NAMES, isMapping, withChoices } from "./choices.js";
import { el, named } from "./dom.js";
import { checkbox, field, numberInput, numbersAreSound, select, textInput } from "./fields.js";
import { attempt } from "./parts.js";
import { capitalized, number, parseNumber } from "./words.js";

const MOST_COLUMNS = 60;
const SERIES = { customers: "demand", facilities: "capacity", levels: "ramp" };
const ENCODINGS = [
  ["", "Find out"], ["utf-8", "Unicode (UTF-8)"], ["cp1252", "Western European"], ["cp1250", "Central European"],
  ["cp1251", "Cyrillic"], ["cp1253", "Greek"], ["cp1254", "Turkish"], ["cp1255", "Hebrew"], ["cp1256", "Arabic"],
  ["cp1257", "Baltic"], ["cp932", "Japanese"], ["gb18030", "Chinese, simplified"], ["big5", "Chinese, traditional"],
  ["cp949", "Korean"],
];

/** Lists take effect with the button and not on change, which arrow keys would set off at every step. */
export function sheetsForm(reading, editor) {
  const mappings = [];
  const list = (option, subject, label, current, options) => {
    const control = select(null, [["", current], ...options], "", { "aria-label": label });
    mappings.push(() => control.value && [option, `${subject}=${control.value}`]);
    return control;
  };
  const apply = el("button.primary", "Read it again");
  const bar = el("div.apply", { hidden: true }, el("span", "Your changes are not applied yet."), apply);
  const form = el("form", { novalidate: true, oninput: () => (bar.hidden = false) },
    el("div.sheets", reading.sheets.filter((sheet) => !isNotes(sheet)).map((sheet) => sheetCard(sheet, reading, list))),
    moreOptions(reading, editor.choices),
    bar);
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    if (!numbersAreSound(form)) return;
    const changed = [...mappings.map((read) => read()), scaling(form)].filter(Boolean);
    const choices = [...withChoices(editor.choices.filter(isMapping), changed), ...optionsIn(form)];
    attempt(apply, () => editor.set(choices));
  });
  return form;
}

function isNotes({ kind, sheet = "" }) {
  return !kind && /^(#|notes$|readme$)/i.test(sheet);
}

function nameOf({ sheet, file }) {
  return sheet || file;
}

/** A title alone would also match on other sheets. */
function subjectOf(sheet, title) {
  return `${sheet.kind}:${title}`;
}

function sheetCard(sheet, reading, list) {
  const { kind, summary, columns } = sheet;
  const name = nameOf(sheet);
  const kinds = (reading.sheet_kinds ?? []).filter((each) => each !== kind).map((each) => [each, each]);
  const alone = reading.sheets.length === 1 && kind === "arcs";
  const rows = columns.slice(0, MOST_COLUMNS).map(({ title, use }) => {
    const ignored = use === "ignored";
    const control = sheet.fields?.length && !title.startsWith("# ")
      ? list("column", subjectOf(sheet, title), `Read column ${title} of ${name} as`, ignored ? "not read" : use, fieldsFor(sheet, use))
      : ignored ? "not read" : use;
    return el(ignored ? "tr.unread" : "tr", el("th", { scope: "row" }, named(title)), el("td", control));
  });
  return el(kind ? "div.sheet" : "div.sheet.unread",
    el("div.heading",
      el("h3", named(name)),
      !alone && list("sheet", name, `Read sheet ${name} as`, kind || "not read", [...kinds, ["ignore", "Ignore"]])),
    el("p.note", kind ? capitalized(summary) : "This sheet is not used. If it should be, say what it holds."),
    rows.length > 0 &&
      el("table", el("thead", el("tr", el("th", { scope: "col" }, "Your column"), el("th", { scope: "col" }, "Read as"))), el("tbody", rows)),
    columns.length > MOST_COLUMNS && el("p.note", `And ${number(columns.length - MOST_COLUMNS)} more columns.`));
}

function fieldsFor({ kind, fields, columns }, use) {
  const length = kind in SERIES ? Math.min(columns.length - 1, MOST_COLUMNS) : 0;
  const periods = Array.from({ length }, (_, at) => [`${SERIES[kind]}_${at + 1}`, `${SERIES[kind]} in period ${at + 1}`]);
  return [...fields.map((each) => [each, each]), ...periods, ["ignore", "Ignore"]].filter(([value]) => value !== use);
}

function moreOptions(reading, choices) {
  const chosen = (option) => choices.filter(([name]) => name === option).map(([, value]) => value).join("; ");
  const one = (option, control, hint) => field(OPTION_NAMES[option], control, hint);
  const menu = (option, options, hint) => one(option, select(option, options, chosen(option)), hint);
  const tick = (option) => checkbox(OPTION_NAMES[option], { name: option, value: "true", checked: chosen(option) === "true" });
  const scalable = reading.sheets.flatMap((sheet) =>
    sheet.columns.slice(0, MOST_COLUMNS)
      .map(({ title, use }) => [title, use.split(" × ")[0]])
      .filter(([, use]) => /^(capacity|demand|supply|rate|quantity|backup_capacity|(\w+_)?cost)(_\d+)?$/.test(use))
      .map(([title, use]) => [`${subjectOf(sheet, title)}=${use}`, `${nameOf(sheet)}: ${title}`]));
  const remarks = [...reading.errors, ...reading.warnings];
  const suspect = !reading.valid && !choices.every(isMapping);
  const open = suspect || remarks.some(({ message, place }) => /--(?!column|sheet|decimal)[a-z]|\*FACTOR/.test(`${place} ${message}`));
  const mayBeNetwork = reading.valid ? reading.system === "network" : open || reading.sheets.some(({ kind }) => kind === "arcs");
  return el("details", { open },
    el("summary", "More ways to read it"),
    el("div.fields",
      menu("decimal", [["", "Find out"], ["point", "Point: 1,234.5"], ["comma", "Comma: 1.234,5"]], "For numbers that are stored as text."),
      menu("encoding", ENCODINGS, "For CSV files whose names look garbled."),
      scalable.length > 0 && [
        field("Multiply a column", select("scaled", [["", "None"], ...scalable], ""), "To bring it to the unit of the others."),
        field("By", numberInput("factor", "1", { required: true })),
      ]),
    mayBeNetwork && [
      el("div.fields",
        one("source", textInput("source", chosen("source")), "A node. Put ; between several."),
        one("sink", textInput("sink", chosen("sink")), "A node. Put ; between several."),
        menu("goal", [["", "As the file says"], ["path", "The shortest path"], ["flow", "The most flow"]]),
        one("lost_sale_cost", numberInput("lost_sale_cost", chosen("lost_sale_cost")), "Where the file does not say.")),
      el("div.actions", tick("two_way"), tick("undirected")),
    ]);
}

function scaling({ elements: { scaled, factor } }) {
  return scaled?.value && ["column", `${scaled.value}*${parseNumber(factor.value)}`];
}

function optionsIn(form) {
  return [...new FormData(form)]
    .filter(([option]) => option in OPTION_NAMES)
    .flatMap(([option, text]) => text.split(";").map((value) => [option, value.trim()]))
    .filter(([, value]) => value)
    .map(([option, value]) => [option, option === "lost_sale_cost" ? String(parseNumber(value)) : value]);
}
