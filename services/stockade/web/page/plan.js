// The editor of a planner's own plan, and of the failures to put it under.

import { el, fill, named } from "./dom.js";
import { checkbox, field, numberInput, select } from "./fields.js";
import { exact, number, parseNumber } from "./words.js";

const MOST_ROWS = 40;
const LONG_NAME = 18;

/** Makes an earlier job's plan editable. The server cuts long lists of choices, so its ids may be missing there. */
export function fitPlan({ plan, fail }, choices) {
  const levelOf = (id, level) => levelsOf(id, choices.levels).find((each) => !level || each.id === level)?.id;
  // A problem without protection has no levels, even if that job was given a budget.
  plan.protect = plan.protect.map(({ id, level }) => ({ id, level: levelOf(id, level) })).filter(({ level }) => level);
  const assets = [...plan.protect.map(({ id }) => id), ...fail.filter((id) => !choices.groups.includes(id))];
  choices.assets = [...new Set([...choices.assets, ...assets])];
  choices.candidates = [...new Set([...choices.candidates, ...plan.open])];
  const unlisted = plan.secured.filter((item) => !choices.securable.some((each) => same(each, item)));
  choices.securable.push(...unlisted.map(({ id, product }) => ({ id, product })));
}

function levelsOf(id, levels) {
  return levels.filter(({ applies_to }) => !applies_to.length || applies_to.includes(id));
}

function same(one, other) {
  return one.id === other.id && (one.product || "") === (other.product || "");
}

export function isEmpty({ open, protect, secured }) {
  return !(open.length || protect.length || secured.length);
}

/** Edits `plan` in place. Gives nothing where the problem leaves nothing to decide. */
export function planEditor(plan, { assets, candidates, open_count, levels, securable }) {
  const protectable = assets.filter((id) => levelsOf(id, levels).length);
  const spent = el("p.note", { role: "status" });
  const tally = () => {
    const costs = [
      ...plan.protect.map(({ level }) => levels.find(({ id }) => id === level).cost),
      ...plan.secured.map((item) => item.units * securable.find((each) => same(each, item)).unit_cost),
    ];
    const total = costs.reduce((sum, cost) => sum + cost, 0);
    spent.textContent = Number.isNaN(total) ? "" : `This plan spends ${number(total)} on protection.`;
  };
  const parts = [
    candidates.length > 0 && ticks(open_count ? `Open ${open_count} of these` : "Open", candidates, plan.open),
    protectable.length > 0 &&
      picker("Protect", protectable, (id) => id, (id) => plan.protect.some((each) => each.id === id), (id) => protection(id, plan, levels)),
    securable.length > 0 &&
      picker("Buy units", securable, stockName, (item) => plan.secured.some((each) => same(each, item)), (item) => units(item, plan)),
  ].filter(Boolean);
  tally();
  return parts.length > 0 && el("div", { onchange: tally }, parts, protectable.length + securable.length > 0 && spent);
}

export function failureEditor(fail, { assets, groups }) {
  return ticks("Let these fail", [...groups, ...assets], fail);
}

function replace(list, isOld, entry) {
  list.splice(0, list.length, ...list.filter((each) => !isOld(each)), ...(entry ? [entry] : []));
}

function ticks(legend, ids, chosen) {
  const row = (id) => checkbox(named(id), {
    checked: chosen.includes(id),
    oninput: ({ target }) => replace(chosen, (each) => each === id, target.checked && id),
  });
  return picker(legend, ids, (id) => id, (id) => chosen.includes(id), row);
}

function protection(id, plan, levels) {
  const offered = levelsOf(id, levels);
  const current = plan.protect.find((each) => each.id === id)?.level ?? "";
  const set = (level) => replace(plan.protect, (each) => each.id === id, level && { id, level });
  if (levels.length === 1) {
    return checkbox(named(id), { checked: Boolean(current), oninput: ({ target }) => set(target.checked && offered[0].id) });
  }
  const options = [["", "Not protected"], ...offered.map((level) => [level.id, `Level ${level.id}, for ${number(level.cost)}`])];
  return field(named(id), select(null, options, current, { oninput: ({ target }) => set(target.value) }));
}

function stockName({ id, product }) {
  return product ? `${product} at ${id}` : id;
}

function units(item, plan) {
  const { id, product, unit_cost } = item;
  const oninput = ({ target }) => {
    const amount = parseNumber(target.value);
    replace(plan.secured, (each) => same(each, item), amount > 0 && { id, product, units: amount });
  };
  const current = exact(plan.secured.find((each) => same(each, item))?.units);
  return field(named(stockName(item)), numberInput(null, current, { placeholder: "0", oninput }), unit_cost >= 0 && `${number(unit_cost)} a unit`);
}

/** A long list shows what is chosen and the first matches of a search. */
function picker(legend, items, nameOf, isChosen, row) {
  const rows = el(items.some((item) => nameOf(item).length > LONG_NAME) ? "div.picks.long" : "div.picks");
  const count = el("p.note", { role: "status" });
  const draw = (text) => {
    const matches = items.filter((item) => nameOf(item).toLowerCase().includes(text.trim().toLowerCase()));
    const first = new Set(matches.slice(0, MOST_ROWS));
    fill(rows, items.filter((item) => first.has(item) || isChosen(item)).map(row));
    count.textContent = matches.length > MOST_ROWS
      ? `The first ${MOST_ROWS} of ${number(matches.length)}. Search to find the others.`
      : `${number(matches.length)} found.`;
  };
  draw("");
  const search = el("input", {
    type: "search",
    placeholder: "Search by name",
    "aria-label": `${legend}: search by name`,
    oninput: () => draw(search.value),
    // Enter would start the job.
    onkeydown: (event) => event.key === "Enter" && event.preventDefault(),
  });
  return el("fieldset.picker", el("legend", legend), items.length > MOST_ROWS && [search, count], rows);
}
