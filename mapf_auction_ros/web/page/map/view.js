// Which part of the floor is on the screen. Metres become pixels here, in double precision:
// a canvas's own transform has too few digits for UTM coordinates.

import { data } from "../link/store.js";

const BORDER = { top: 12, bottom: 56, side: 24 }; // pixels
const WORTH_TURNING = 1.25; // times larger that a map must get to be laid on its side
const MOST_SCALE = 600; // pixels a metre

export const view = {
  x: 0,
  y: 0,
  /** Of the screen's right, in the map's frame. */
  angle: 0,
  /** Pixels a metre. */
  scale: 40,
  width: 1,
  height: 1,
  /** Pixels at the top that the banner and the tools cover. */
  covered: 0,
  /** It follows the map and the window, until the operator moves it. */
  isFitted: true,
  /** Grows with each change. */
  version: 0,
};
let [cos, sin, leastScale] = [1, 0, 1];

/** @param {number} x @param {number} y @returns {XY} */
export function toScreen(x, y) {
  const [dx, dy] = [(x - view.x) * view.scale, (y - view.y) * view.scale];
  return [view.width / 2 + cos * dx + sin * dy, view.height / 2 - cos * dy + sin * dx];
}

/** @param {XY} pixel @returns {XY} */
export function toMap([left, top]) {
  const [right, up] = [(left - view.width / 2) / view.scale, (view.height / 2 - top) / view.scale];
  return [view.x + cos * right - sin * up, view.y + sin * right + cos * up];
}

/** A heading as the canvas turns: clockwise. @param {number} yaw */
export function toScreenAngle(yaw) {
  return view.angle - yaw;
}

/** @param {XY} pixel @param {number} margin */
export function isOnScreen([left, top], margin) {
  return (
    left > -margin && top > -margin && left < view.width + margin && top < view.height + margin
  );
}

/** @returns {XY} */
export function centre() {
  return [view.width / 2, view.height / 2];
}

/** Square to the screen, and so to the walls of a turned map. @param {XY} a @param {XY} b metres */
export function boxBetween(a, b) {
  const [[left, top], [right, bottom]] = [toScreen(...a), toScreen(...b)];
  return [a, toMap([right, top]), b, toMap([left, bottom])];
}

/** @param {XY} a @param {XY} b */
export function distance(a, b) {
  return Math.hypot(a[0] - b[0], a[1] - b[1]);
}

/** @param {number} right @param {number} down pixels by which the floor moves */
export function pan(right, down) {
  [view.x, view.y] = toMap([view.width / 2 - right, view.height / 2 - down]);
  view.isFitted = false;
  view.version++;
}

/** @param {number} factor @param {XY} about the pixel that stays */
export function zoom(factor, about = centre()) {
  const held = toMap(about);
  view.scale = Math.min(Math.max(view.scale * factor, leastScale), MOST_SCALE);
  const [left, top] = toScreen(...held);
  pan(about[0] - left, about[1] - top);
}

/** @param {number} x @param {number} y */
export function show(x, y) {
  Object.assign(view, { x, y, scale: Math.max(view.scale, 50) });
  pan(0, 0);
}

/** The whole floor, square to the window however its origin is turned. */
export function fit() {
  view.isFitted = true;
  view.version++;
  const { floor } = data.map;
  if (!floor) return;
  const yaw = floor.origin.yaw ?? 0;
  const [along, across] = [floor.width * floor.resolution, floor.height * floor.resolution];
  const quarters = Math.round(yaw / (Math.PI / 2));
  const [wide, tall] = quarters % 2 ? [across, along] : [along, across];
  const isTurned = scaleFor(tall, wide) > WORTH_TURNING * scaleFor(wide, tall);
  view.angle = yaw - ((quarters + Number(isTurned)) * Math.PI) / 2;
  view.scale = Math.min(isTurned ? scaleFor(tall, wide) : scaleFor(wide, tall), MOST_SCALE);
  [cos, sin, leastScale] = [Math.cos(view.angle), Math.sin(view.angle), view.scale / 3];
  view.x = floor.origin.x + (along * Math.cos(yaw) - across * Math.sin(yaw)) / 2;
  view.y = floor.origin.y + (along * Math.sin(yaw) + across * Math.cos(yaw)) / 2;
  [view.x, view.y] = toMap([
    view.width / 2,
    (view.height - view.covered - BORDER.top + BORDER.bottom) / 2,
  ]);
}

/** @param {number} wide @param {number} tall metres */
function scaleFor(wide, tall) {
  const room = [
    view.width - 2 * BORDER.side,
    view.height - view.covered - BORDER.top - BORDER.bottom,
  ];
  return Math.min(Math.max(room[0], 50) / wide, Math.max(room[1], 50) / tall);
}
