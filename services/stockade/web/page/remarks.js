// Errors, warnings and notices, each by sheet and cell, with buttons in place of the command line's flags.

import { OPTION_NAMES, describeChoice, isMapping } from "./choices.js";
import { button, el, fill, focus, named } from "./dom.js";
import { action } from "./parts.js";
import { capitalized, number } from "./words.js";

const FIRST_SHOWN = 20;
// Quoted text comes first, so that nothing in a user's cell is taken for a flag.
const TOKEN = /"[^"]*"|`[^`]*`|(?:\b[Gg]ive |\bname its )?--(?:(?:column|sheet) (?:"[^"]*"|'[^']*'|[^\s,;]+)|decimal \w+|[a-z-]+)|=ignore/g;
const PLACEHOLDER = /^(TITLE|NAME)=|=(FIELD|KIND)$|\*FACTOR$/;
// The buttons say all that such an ending does.
const ONLY_OFFERS = /; (give|choose with) --(column|sheet) [^;]*(to leave it out|=\w+["']?)$/;
const NO_SHEETS = "`stockade init` writes some, and --sheet NAME=KIND says what yours hold";
const NO_SHEETS_HERE = "begin from a starter workbook, or say what yours hold with --sheet NAME=KIND";
const VERB = /^(is|has|may|must|needs|does|holds|counts|competes|lies|names|can|cannot|looks|lists|repeats)\b/;

/** `editor` can `add` and `remove` choices, and has those made so far. A file's remarks need it. */
export function remarkList(kind, remarks, editor) {
  const item = (remark) => el("li", where(remark), el("div", what(remark, editor)));
  const list = el(`ul.remarks.${kind}`, remarks.slice(0, FIRST_SHOWN).map(item));
  const more = button(".link", `Show all ${number(remarks.length)}`, () => {
    focus(fill(list, remarks.map(item)).children[FIRST_SHOWN]);
    more.remove();
  });
  return [list, remarks.length > FIRST_SHOWN && more];
}

function where({ sheet, file, cell, row, title, entity, field, place = "" }) {
  if (place.startsWith("--")) return el("div.where", el("b", "Your choice"));
  const spot = cell ? `cell ${cell}` : row && `row ${row}`;
  const head = sheet ? ["Sheet ", named(sheet)] : named((spot && file) || place || capitalized(entity || "the problem"));
  const detail = [title || field?.replace(/^problem\./, ""), (sheet || place) && entity].filter(Boolean).join(" · ");
  return el("div.where", el("b", head, spot && (sheet || file) && `, ${spot}`), detail && el("span", named(detail)));
}

function what({ message, place = "", suggestions = [] }, editor) {
  const offers = suggestions.map(({ option, value }) => [option, value]);
  const said = editor && offers.length ? message.replace(ONLY_OFFERS, "") : message;
  const text = capitalized((VERB.test(said) ? `this ${said}` : said).replace(NO_SHEETS, NO_SHEETS_HERE));
  const parts = [];
  let at = 0;
  for (const { 0: token, index } of text.matchAll(TOKEN)) {
    parts.push(text.slice(at, index), plain(token));
    at = index + token.length;
  }
  const unread = /--column (["']?)(.+?)=FIELD\1 to read it, or =ignore/.exec(message);
  if (unread) offers.push(["column", `${unread[2]}=ignore`]);
  const usable = offers.filter(([option, value]) => option === "decimal" || (isMapping([option]) && !PLACEHOLDER.test(value)));
  const buttons = editor && [
    ...new Map(usable.map((choice) => [choice.join(), choice])).values(),
  ].map((choice) => action(".small", describeChoice(choice), () => editor.add([choice])));
  const blamed = editor?.choices.filter((choice) => blames(place, choice)) ?? [];
  const undo = blamed.map((choice) => action(".small", `Undo: ${describeChoice(choice)}`, () => editor.remove(choice)));
  const controls = [...(buttons || []), ...undo];
  return [el("p", parts, text.slice(at), !/[.?]$/.test(text) && "."), controls.length > 0 && el("div.actions", controls)];
}

function blames(place, [option, value]) {
  const flag = `--${option.replaceAll("_", "-")}`;
  if (!place.startsWith("--") || !place.includes(flag)) return false;
  return !isMapping([option]) || place === flag || place.includes(value.slice(0, 40));
}

/** What stands in a sentence for a quotation, a field's name or a flag. */
function plain(token) {
  if (token.startsWith('"')) return named(token);
  if (token.startsWith("`")) return el("code", token.slice(1, -1));
  if (token === "=ignore") return el("b", "Ignore");
  const [, verb, flag, argument = ""] = /^(.*?)--([a-z-]+) ?(.*)$/s.exec(token);
  const option = flag.replaceAll("-", "_");
  const value = argument.replace(/^(["'])(.*)\1$/s, "$2");
  const lead = (word) => (verb ? `${verb.startsWith("G") ? capitalized(word) : word} ` : "");
  if (option === "trips") return `${lead("add")}a file NAME_trips.tntp`;
  if (value.endsWith("*FACTOR")) return [lead("use"), el("b", "Multiply a column")];
  if (PLACEHOLDER.test(value)) return [lead("use"), "the lists under ", el("b", "How it was read")];
  if (value) return [lead("choose"), el("b", named(describeChoice([option, value])))];
  return option in OPTION_NAMES ? [lead("set"), el("b", OPTION_NAMES[option])] : token;
}
