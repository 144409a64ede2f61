// The row of every list in the side panel: a sign, a title, a note at its right, a line of detail.

import { make, setText } from "./dom.js";
import { makeBadge } from "./looks.js";

/** @param {HTMLElement[]} extras what follows the detail */
export function makeRow(...extras) {
  const badge = makeBadge();
  const [title, state, note] = [make("strong"), make("span", "state"), make("span", "note")];
  const detail = make("span", "detail");
  const head = make("span", "head", title, state, note);
  const element = make("li", "", badge.element, head, detail, ...extras);
  /** @param {{look: Look, title: string, state?: string, note?: string, detail: string}} texts */
  function fill(texts) {
    badge.show(texts.look);
    element.style.setProperty("--colour", texts.look.colour);
    setText(title, texts.title);
    setText(state, texts.state ?? "");
    setText(note, texts.note ?? "");
    setText(detail, texts.detail);
  }
  return { element, fill };
}

/** @param {string} text @param {string} className @param {() => unknown} act */
export function makeButton(text, className, act) {
  const button = make("button", className, text);
  button.addEventListener("click", act);
  return button;
}
