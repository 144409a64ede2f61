// Mouse, pen and fingers on the map. One drags or clicks; two pinch, whatever the tool.

import { distance, pan, zoom } from "../map/view.js";
import { find } from "../ui/dom.js";
import { setCursor, toolInHand } from "./toolbox.js";

const [SLIP, FINGER_SLIP] = [5, 14]; // pixels that a click may move
const HOLD = 400; // milliseconds for which a finger rests before it drags a tool, and not the map

export function startGestures() {
  const map = find("#map");
  /** @type {Map<number, XY>} */
  const pointers = new Map();
  /** @type {{from: XY, tool: Tool, isDrag: boolean, since: number} | null} Null while the map is only moved. */
  let press = null;

  /** @param {MouseEvent} event @returns {XY} */
  function pixelOf(event) {
    const { left, top } = map.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  }

  function abandon() {
    if (press?.isDrag) press.tool.abandon?.();
    press = null;
  }

  map.addEventListener("pointerdown", (event) => {
    abandon();
    pointers.set(event.pointerId, pixelOf(event));
    map.setPointerCapture(event.pointerId);
    if (pointers.size === 1 && event.button === 0) {
      press = { from: pixelOf(event), tool: toolInHand(), isDrag: false, since: event.timeStamp };
    }
  });

  map.addEventListener("pointermove", (event) => {
    const [before, at] = [pointers.get(event.pointerId), pixelOf(event)];
    setCursor(at);
    if (!before) return;
    if (press && !press.isDrag) {
      const isFinger = event.pointerType === "touch";
      if (distance(press.from, at) <= (isFinger ? FINGER_SLIP : SLIP)) return;
      press.isDrag = true;
      const isSwipe = isFinger && event.timeStamp - press.since < HOLD;
      if (!(press.tool.grabs?.(press.from, isSwipe, isFinger) ?? !isSwipe)) press = null;
    }
    pointers.delete(event.pointerId);
    const [other] = pointers.values();
    pointers.set(event.pointerId, at);
    if (other) {
      pan((at[0] - before[0]) / 2, (at[1] - before[1]) / 2);
      zoom(distance(at, other) / Math.max(distance(before, other), 1), [
        (at[0] + other[0]) / 2,
        (at[1] + other[1]) / 2,
      ]);
    } else if (press?.tool.drag) {
      press.tool.drag(press.from, at);
    } else {
      pan(at[0] - before[0], at[1] - before[1]);
    }
  });

  map.addEventListener("pointerup", (event) => {
    pointers.delete(event.pointerId);
    // Escape, or the loss of the planner, may have taken the tool away meanwhile.
    if (press?.tool === toolInHand()) {
      if (press.isDrag) press.tool.drop?.(press.from, pixelOf(event));
      else press.tool.click(press.from, event.pointerType === "touch");
    }
    press = null;
  });

  map.addEventListener("pointercancel", (event) => {
    pointers.delete(event.pointerId);
    abandon();
  });
  map.addEventListener("pointerleave", () => setCursor(null));
  map.addEventListener("contextmenu", (event) => event.preventDefault());
  map.addEventListener(
    "wheel",
    (event) => {
      event.preventDefault();
      const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
      zoom(Math.exp(-pixels * (event.ctrlKey ? 0.01 : 0.0015)), pixelOf(event));
    },
    { passive: false },
  );
}
