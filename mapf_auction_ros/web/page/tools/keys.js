// The map by keyboard: it moves under a crosshair, and Enter clicks there.

import { ui } from "../link/store.js";
import { centre, fit, pan, zoom } from "../map/view.js";
import { find } from "../ui/dom.js";
import { setCursor, takeTool, toolInHand, ZOOM_STEP } from "./toolbox.js";

const [STEP, FINE_STEP] = [32, 4]; // pixels
const TURN = Math.PI / 12;

/** @type {Record<string, (step: number) => void>} */
const ON_THE_MAP = {
  ArrowLeft: (step) => pan(step, 0),
  ArrowRight: (step) => pan(-step, 0),
  ArrowUp: (step) => pan(0, step),
  ArrowDown: (step) => pan(0, -step),
  "+": () => zoom(ZOOM_STEP),
  "=": () => zoom(ZOOM_STEP),
  "-": () => zoom(1 / ZOOM_STEP),
  0: fit,
  "[": () => toolInHand().turn?.(TURN),
  "]": () => toolInHand().turn?.(-TURN),
};
/** @type {Record<string, string>} */
const TOOL_KEYS = { s: "send", a: "area" };

export function startKeys() {
  const map = find("#map");
  map.addEventListener("keydown", (event) => {
    // AltGr, which some keyboards need for a bracket, counts as Control and Alt together.
    if (event.metaKey || event.ctrlKey !== event.altKey) return;
    if (toolInHand().key?.(event)) return event.preventDefault();
    if (event.key === "Enter") {
      // A key that is still held from the tool's button must not send a robot.
      if (!event.repeat) toolInHand().click(centre());
    } else if (Object.hasOwn(ON_THE_MAP, event.key)) {
      ON_THE_MAP[event.key](event.shiftKey ? FINE_STEP : STEP);
    } else return;
    event.preventDefault();
    if (document.activeElement === map) setCursor("crosshair");
  });
  map.addEventListener("focus", () =>
    setCursor(map.matches(":focus-visible") ? "crosshair" : null),
  );
  map.addEventListener("blur", () => setCursor(null));

  document.addEventListener("keydown", (event) => {
    if (event.metaKey || event.ctrlKey || event.altKey || document.querySelector("dialog[open]"))
      return;
    const isTyping =
      event.target instanceof Element && event.target.matches("input:not([type=range]), select");
    const tool =
      event.key === "Escape" ? "select" : !isTyping && TOOL_KEYS[event.key.toLowerCase()];
    if (!tool || ui.editing) return;
    takeTool(tool);
    if (tool !== "select") setCursor("crosshair");
  });
}
