// Short notices over the map. One with a reason is a refusal, and stays until it is dismissed.

import { find, make } from "./dom.js";
import { icon } from "./icons.js";
import { capitalised } from "./words.js";

const STAY = 4000; // milliseconds
const MOST = 3; // of each kind

/** @param {string} title @param {string} [reason] */
export function toast(title, reason = "") {
  const [shelf, kind] = [find("#toasts"), reason ? "refusal" : "notice"];
  const text = make("p", "", make("strong", "", title), capitalised(reason));
  const element = make("div", `toast ${kind}`, icon(reason ? "warning" : "check"), text);
  if (reason) {
    const dismiss = make("button", "", icon("cross"));
    dismiss.setAttribute("aria-label", "Dismiss");
    dismiss.addEventListener("click", () => element.remove());
    element.setAttribute("role", "alert");
    element.append(dismiss);
  } else {
    setTimeout(() => element.remove(), STAY);
  }
  shelf.append(element);
  for (const old of Array.from(shelf.querySelectorAll(`.${kind}`)).slice(0, -MOST)) old.remove();
}
