// Modal questions. The browser holds the focus inside them, and gives it back afterwards.

import { button, el, newId } from "./dom.js";

/** Resolves to whether it was accepted. */
function ask(title, body, accept, decline) {
  const [heading, text] = [newId(), newId()];
  const dialog = el("dialog", { "aria-labelledby": heading, "aria-describedby": text });
  const onsubmit = (event) => {
    event.preventDefault();
    dialog.close("yes");
  };
  dialog.append(
    el("form", { onsubmit },
      el("h2", { id: heading }, title),
      el("div", { id: text }, body),
      el("div.actions", decline && button("", decline, () => dialog.close()), accept)),
  );
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => {
      dialog.remove();
      resolve(dialog.returnValue === "yes");
    });
  });
}

export function confirmDelete(name) {
  const body = el("p", "“", el("bdi", name), "” and its result will be gone for good.");
  return ask("Delete this job?", body, el("button.danger", "Delete"), "Keep it");
}

export function tell(title, text) {
  return ask(title, el("p", text), el("button.primary", "Close"));
}

/** Resolves to the token, or to nothing if the user leaves. */
export async function askForToken(refused) {
  const input = el("input", {
    id: newId(),
    type: "password",
    required: true,
    autocomplete: "current-password",
    pattern: "\\s*[!-~]+\\s*",
    title: "A token has plain letters, digits and signs, and no spaces.",
  });
  const body = [
    refused
      ? el("p.wrong", "The server did not accept that token. Check it, and try again.")
      : el("p", "This server needs a token. Whoever runs it can give you one."),
    // A password manager files the token under this name.
    el("input", { autocomplete: "username", value: "Stockade", hidden: true }),
    el("div.field", el("label", { for: input.id }, "Token"), input),
    el("p.note", "It is kept until you close this tab or sign out."),
  ];
  return (await ask("Sign in", body, el("button.primary", "Sign in"))) ? input.value.trim() : "";
}
