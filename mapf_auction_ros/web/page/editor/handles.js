// The chosen place or zone on the map, with the handles that turn and reshape it.

import { reach } from "../map/places.js";
import { along, chevron, circle, fill, sign, stroke, trace } from "../map/shapes.js";
import { distance, toScreen, toScreenAngle } from "../map/view.js";
import { LOOKS } from "../ui/looks.js";
import { isZone } from "./draft.js";
import * as shapes from "./geometry.js";

const COLOUR = LOOKS.moving.colour;
const [STALK, SHORTEST_SIDE] = [34, 70]; // pixels; a shorter side has no room for a handle

/** @typedef {{at: XY, look: "turn" | "corner" | "side", pull: (to: XY) => Item}} Handle `at` is in pixels */

/** @param {Item} item @returns {Handle[]} */
export function handlesOf(item) {
  const middle = shapes.middleOf(item);
  if (!isZone(item)) {
    const at = along(toScreen(...middle), toScreenAngle(item.pose.yaw ?? 0), reach() + STALK);
    return [
      { at, look: "turn", pull: (to) => shapes.facing(item, inSteps(shapes.bearing(middle, to))) },
    ];
  }
  const { outline } = item;
  const pixels = outline.map((corner) => toScreen(...corner));
  /** @type {Handle[]} */
  const handles = pixels.map((at, i) => ({
    at,
    look: "corner",
    pull: (to) => ({ ...item, outline: shapes.withCornerAt(outline, i, to) }),
  }));
  pixels.forEach((pixel, i) => {
    if (distance(pixel, pixels[(i + 1) % pixels.length]) < SHORTEST_SIDE) return;
    const pull = (/** @type {XY} */ to) => ({
      ...item,
      outline: shapes.withNewCorner(outline, i, shapes.tidy(to)),
    });
    handles.push({ at: toScreen(...shapes.sideMiddle(outline, i)), look: "side", pull });
  });
  /** @type {XY} */
  const top = [toScreen(...middle)[0], Math.min(...pixels.map((pixel) => pixel[1])) - STALK];
  const up = toScreenAngle(0) + Math.PI / 2;
  handles.push({
    at: top,
    look: "turn",
    pull: (to) => shapes.turned(item, inSteps(shapes.bearing(middle, to) - up)),
  });
  return handles;
}

/** A hand cannot hit 90 degrees exactly. @param {number} angle */
export function inSteps(angle) {
  return Math.round(angle / (5 * shapes.RADIANS)) * 5 * shapes.RADIANS;
}

/** @param {Pen} pen @param {Item} item */
export function drawChosen(pen, item) {
  const [handles, middle] = [handlesOf(item), toScreen(...shapes.middleOf(item))];
  if (isZone(item)) {
    trace(pen, item.outline);
    pen.closePath();
  } else {
    const [half, { yaw }] = [reach() + 3, item.pose];
    if (yaw !== null) {
      const [angle, tip] = [toScreenAngle(yaw), along(middle, toScreenAngle(yaw), half + 18)];
      pen.beginPath();
      pen.moveTo(...middle);
      pen.lineTo(...tip);
      stroke(pen, COLOUR, 2);
      chevron(pen, tip, angle, 8);
      stroke(pen, COLOUR, 2);
    }
    pen.beginPath();
    pen.roundRect(middle[0] - half, middle[1] - half, 2 * half, 2 * half, half / 3);
  }
  fill(pen, `${COLOUR}22`);
  stroke(pen, COLOUR, 2);
  for (const { at, look } of handles) {
    circle(pen, at, { turn: 11, corner: 6, side: 7 }[look]);
    fill(pen, look === "corner" ? COLOUR : "#ffffff");
    stroke(pen, look === "corner" ? "#ffffff" : COLOUR, 1.5);
    if (look !== "corner")
      sign(pen, look === "turn" ? "redo" : "plus", at, look === "turn" ? 14 : 11, COLOUR);
  }
}
