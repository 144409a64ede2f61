// A dialog that asks for a command's fields. It stays open, with the cause, if that is refused.

import { isLive, listen } from "../link/store.js";
import { find, make, setOptions, setText } from "./dom.js";

/**
 * @typedef {object} Choice one of a dialog's buttons
 * @property {string} label
 * @property {() => Promise<boolean | null>} act returns whether it was carried out
 * @property {string} [look] a class, such as "danger"
 * @property {boolean} [isLocal] it gives no command, and so needs no planner
 */

/** @param {string} label @param {Partial<HTMLInputElement>} [properties] */
export function input(label, properties = {}) {
  const field = Object.assign(make("input"), { autocomplete: "off" }, properties);
  const isBox = field.type === "checkbox";
  const row = isBox ? make("label", "check", field, label) : make("label", "", label, field);
  return { field, row };
}

/** @param {string} label @param {Partial<HTMLInputElement>} [properties] */
export function numberInput(label, properties = {}) {
  const { field, row } = input(label, { type: "number", step: "any", ...properties });
  return { field, row, read: () => (field.value === "" ? null : field.valueAsNumber) };
}

/** Words with commas or spaces between them. @param {string} label */
export function wordsInput(label) {
  const { field, row } = input(label, { placeholder: "such as lift, cold" });
  return { row, read: () => field.value.split(/[\s,;]+/).filter(Boolean) };
}

/** @param {string} label @param {string[]} names @param {string} [none] */
export function select(label, names, none) {
  const field = make("select");
  setOptions(field, names, none);
  return { field, row: make("label", "", label, field) };
}

/**
 * Enter takes the first choice.
 * @param {string} title @param {string} note @param {HTMLElement[]} rows @param {Choice[]} choices
 */
export function ask(title, note, rows, choices) {
  const [dialog, refusal] = [find("#ask", HTMLDialogElement), make("p", "refusal")];
  refusal.setAttribute("role", "alert");
  const close = Object.assign(make("button", "", "Close"), { type: "button" });
  close.addEventListener("click", () => dialog.close());
  const buttons = choices.map(({ label, look, isLocal }, i) =>
    make("button", `${isLocal ? "" : "command"} ${look ?? (i ? "" : "primary")}`, label),
  );
  const heading = Object.assign(make("h2", "", title), { id: "ask-title" });
  const actions = make("div", "actions", ...buttons, close);
  const form = make("form", "", heading, make("p", "", note), ...rows, refusal, actions);
  let isBusy = false;
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    const choice = choices[buttons.findIndex((button) => button === event.submitter)];
    if (isBusy || !choice) return;
    isBusy = true;
    setText(refusal, "");
    const isDone = await choice.act();
    isBusy = false;
    if (isDone && form.isConnected) dialog.close();
  });
  dialog.replaceChildren(form);
  dialog.showModal();
}

/** A notice would be behind the dialog. @param {string} text @returns {boolean} whether one is open */
export function tellInDialog(text) {
  const line = document.querySelector("#ask[open] .refusal");
  if (line) setText(line, text);
  return Boolean(line);
}

listen(() => {
  for (const button of document.querySelectorAll("#ask button.command")) {
    button.toggleAttribute("disabled", !isLive());
  }
});
