// Labelled controls, with their hints and errors tied to them for a screen reader.

import { el, newId } from "./dom.js";
import { exact, parseNumber } from "./words.js";

export function field(label, control, hint) {
  control.id ||= newId();
  const [hintId, errorId] = [newId(), newId()];
  control.setAttribute("aria-describedby", hint ? `${errorId} ${hintId}` : errorId);
  control.addEventListener("input", () => complain(control, ""));
  return el("div.field",
    el("label", { for: control.id }, label),
    control,
    el("p.wrong", { id: errorId }),
    hint && el("p.note", { id: hintId }, hint));
}

export function complain(control, text) {
  control.ariaInvalid = text ? "true" : null;
  control.closest(".field").querySelector(".wrong").textContent = text;
}

export function textInput(name, value, attributes) {
  return el("input", { type: "text", name, value, autocomplete: "off", ...attributes });
}

/** Not `type=number`, which drops the comma of 0,5 without a word. On leaving it shows how it was read. */
export function numberInput(name, value, attributes) {
  const input = textInput(name, value, { inputmode: "decimal", ...attributes });
  input.addEventListener("change", () => {
    if (!Number.isNaN(parseNumber(input.value))) input.value = exact(parseNumber(input.value));
  });
  return input;
}

/** Marks the form's faulty numbers, and puts the focus on the first. */
export function numbersAreSound(form) {
  const faulty = [...form.querySelectorAll("[inputmode=decimal]")].filter((input) => {
    const blank = !input.value.trim();
    const fault = blank ? input.required && "Enter a number."
      : Number.isNaN(parseNumber(input.value)) && "Enter a number of 0 or more.";
    complain(input, fault || "");
    return fault;
  });
  if (faulty.length) reveal(faulty[0]);
  return !faulty.length;
}

export function reveal(control) {
  control.closest("details")?.setAttribute("open", "");
  control.focus();
}

/** `options` are pairs of a value and its label. */
export function select(name, options, chosen, attributes) {
  const items = options.map(([value, label]) => el("option", { value, selected: value === chosen }, label));
  return el("select", { name, ...attributes }, items);
}

export function checkbox(label, attributes) {
  return el("label.tick", el("input", { type: "checkbox", ...attributes }), el("span", label));
}
