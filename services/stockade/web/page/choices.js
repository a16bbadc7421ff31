// A planner's choices about how a file is read. Each is a form field: [option, value].

const MAPPINGS = ["column", "sheet"];

/** The options that are not mappings, as the page calls them. */
export const OPTION_NAMES = {
  decimal: "Decimal mark",
  encoding: "Text encoding",
  source: "Flow starts at",
  sink: "Flow ends at",
  goal: "Goal",
  two_way: "Links run both ways",
  undirected: "Both ways share one link",
  lost_sale_cost: "Cost of an undelivered unit",
};

export function isMapping([option]) {
  return MAPPINGS.includes(option);
}

/** A mapping's column or sheet, and what it is read as. */
export function sides(value) {
  const at = value.lastIndexOf("=");
  return [value.slice(0, at), value.slice(at + 1)];
}

/** A later choice about the same thing replaces the earlier. */
export function withChoices(choices, added) {
  const subject = (choice) => (isMapping(choice) ? `${choice[0]} ${sides(choice[1])[0].toLowerCase()}` : choice[0]);
  const replaced = new Set(added.map(subject));
  return [...choices.filter((choice) => !replaced.has(subject(choice))), ...added];
}

export function describeChoice([option, value]) {
  if (option === "decimal") return `Read with a decimal ${value}`;
  if (!isMapping([option])) return OPTION_NAMES[option] + (value === "true" ? "" : `: ${value}`);
  const [subject, target] = sides(value);
  const name = option === "sheet" ? `sheet “${subject}”` : `“${subject.replace(/^[^:]*:/, "")}”`;
  return target === "ignore" ? `Ignore ${name}` : `Read ${name} as ${target.replace("*", " × ")}`;
}
