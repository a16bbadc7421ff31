// Numbers, times and lists, written as the report writes them.

const WHOLE = new Intl.NumberFormat("en-US", { maximumFractionDigits: 0 });
const FIVE_DIGITS = new Intl.NumberFormat("en-US", { maximumSignificantDigits: 5 });
const EVERY_DIGIT = new Intl.NumberFormat("en-US", { maximumSignificantDigits: 15 });
const WHEN = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });

export function number(value) {
  if (Math.abs(value) >= 1e15) return value.toExponential(4);
  return (Math.abs(value) >= 1e4 ? WHOLE : FIVE_DIGITS).format(value);
}

/** For a field, from which it is read back. */
export function exact(value) {
  return value == null ? "" : EVERY_DIGIT.format(value);
}

/** Reads 2680, 2,680, 2 680, 0.5 and 0,5. Anything else, and anything negative, is NaN. */
export function parseNumber(text) {
  let plain = text.trim().replace(/(?<=\d)[\s'’](?=\d{3}(\D|$))/g, "");
  if (/^[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/.test(plain)) plain = plain.replaceAll(",", "");
  else plain = plain.replace(",", ".");
  const value = /^(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(plain) ? Number(plain) : NaN;
  return Number.isFinite(value) ? value : NaN;
}

export function percent(share) {
  return `${Number(share < 0.01 ? (100 * share).toPrecision(2) : (100 * share).toFixed(1))}%`;
}

export function duration(seconds) {
  const whole = Math.round(seconds);
  if (whole < 60) return `${whole} s`;
  const [large, small, names] =
    whole < 3600
      ? [Math.floor(whole / 60), whole % 60, ["min", "s"]]
      : [Math.floor(whole / 3600), Math.floor(whole / 60) % 60, ["h", "min"]];
  return `${large} ${names[0]}${small ? ` ${small} ${names[1]}` : ""}`;
}

export function megabytes(bytes) {
  return `${Number((bytes / 2 ** 20).toPrecision(3))} MB`;
}

export function when(time) {
  return WHEN.format(new Date(time));
}

export function counted(count, noun) {
  return `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
}

export function listed(names, most = 8) {
  if (names.length > most + 1) names = [...names.slice(0, most), `${number(names.length - most)} more`];
  return names.length < 2 ? names.join("") : `${names.slice(0, -1).join(", ")} and ${names.at(-1)}`;
}

export function capitalized(text) {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

export function sentence(text) {
  return capitalized(text.trim()) + (/[.?!]\s*$/.test(text) ? "" : ".");
}
