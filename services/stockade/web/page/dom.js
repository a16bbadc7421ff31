// Builds elements. Strings become text nodes, so a name can never become markup.

const SVG = "http://www.w3.org/2000/svg";
let ids = 0;

/** `el("a.button", {href}, "Open")`. The attributes may be left out; `onclick` and the like listen. */
export function el(selector, ...rest) {
  return build((tag) => document.createElement(tag), selector, rest);
}

export function svg(selector, ...rest) {
  return build((tag) => document.createElementNS(SVG, tag), selector, rest);
}

function build(create, selector, rest) {
  const [tag, ...classes] = selector.split(".");
  const node = create(tag);
  if (classes.length) node.classList.add(...classes);
  const attributes = rest[0]?.constructor === Object ? rest.shift() : {};
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (value === true) node.setAttribute(name, "");
    else if (value !== false && value != null) node.setAttribute(name, value);
  }
  return fill(node, rest);
}

/** Replaces the children. Lists are flattened, and whatever is falsy is left out. */
export function fill(node, ...children) {
  node.replaceChildren(...children.flat(Infinity).filter(Boolean));
  return node;
}

export function newId() {
  return `id-${++ids}`;
}

export function button(selector, label, onclick, attributes = {}) {
  return el(`button${selector}`, { type: "button", onclick, ...attributes }, label);
}

/** A user's name within a sentence, which its writing direction must not reorder. */
export function named(text) {
  return el("bdi", text);
}

export function focus(node) {
  if (node.tabIndex < 0) node.tabIndex = -1;
  node.focus();
}

/** Says it to a screen reader. */
export function announce(text) {
  document.getElementById("spoken").textContent = text;
}

/** Runs one `work` at a time. Unlike `disabled`, this leaves the focus on the control. */
export async function busy(control, work) {
  if (control.ariaDisabled === "true") return;
  control.ariaDisabled = "true";
  try {
    await work();
  } finally {
    control.ariaDisabled = null;
  }
}
