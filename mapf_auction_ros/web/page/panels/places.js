// The places that are closed, and the gates that wait for a grant.

import { change } from "../link/commands.js";
import { data, isLive, listen, ui } from "../link/store.js";
import { find, make, setText } from "../ui/dom.js";
import { ask, numberInput, select } from "../ui/form.js";
import { LOOKS } from "../ui/looks.js";
import { makeButton, makeRow } from "../ui/rows.js";
import { stillList } from "../ui/still_list.js";
import { duration } from "../ui/words.js";
import { stopNames } from "./job_details.js";

/** @typedef {{name: string, isGate: boolean, until?: number | null}} Shut */

function askToClose() {
  const names = stopNames(({ kind }) => kind !== "holding");
  const place = select("Place or group", names, "choose…");
  place.field.required = true;
  const minutes = numberInput("For how many minutes", { min: "1", placeholder: "until reopened" });
  const act = () => {
    const length = minutes.read();
    return change("close_place", { name: place.field.value, seconds: length && 60 * length });
  };
  const note = "Jobs wait for it, or use another of its group. A robot at work there finishes.";
  ask("Close a place", note, [place.row, minutes.row], [{ label: "Close it", act }]);
}

/** @param {string} name */
function askToGrant(name) {
  const seconds = numberInput("For how many seconds", { value: "30", required: true });
  const act = () => change("grant_gate", { name, seconds: seconds.read() });
  const note =
    "Robots will drive through it. Do this only if you see that it is open, and stays so.";
  ask(`Grant gate ${name}`, note, [seconds.row], [{ label: "It is open", look: "danger", act }]);
}

function shutRow() {
  /** @type {Shut} */
  let shown;
  const button = makeButton("", "command", () => {
    const { name, isGate } = shown;
    return isGate ? askToGrant(name) : change("reopen_place", { name }, "Reopening");
  });
  const { element, fill } = makeRow(make("span", "actions", button));
  /** @param {Shut} shut */
  function show(shut) {
    const { name: title, isGate, until } = (shown = shut);
    const length = until ? `For ${duration(until - (data.fleet?.time ?? 0))}` : "Until reopened";
    fill(
      isGate
        ? { look: LOOKS.waiting, title, state: "Gate", detail: "Requested, and not granted" }
        : { look: { ...LOOKS.error, icon: "minus" }, title, state: "Closed", detail: length },
    );
    setText(button, isGate ? "Grant…" : "Reopen");
    button.disabled = !isLive();
  }
  return { element, show };
}

export function startPlaces() {
  const [list, close] = [find("#shut-list"), find("#close-place", HTMLButtonElement)];
  const update = stillList(list, (/** @type {Shut} */ one) => `${one.isGate} ${one.name}`, shutRow);
  close.addEventListener("click", askToClose);
  listen(() => {
    if (ui.tab !== "areas" || !data.fleet) return;
    const { closed_places: places, requested_gates: requested, open_gates: open } = data.fleet;
    const gates = requested.filter((name) => !open.includes(name));
    update([
      ...places.map((place) => ({ ...place, isGate: false })),
      ...gates.map((name) => ({ name, isGate: true })),
    ]);
    find("#shut").hidden = !data.site.places.length && !list.children.length;
    close.disabled = !isLive();
  });
}
