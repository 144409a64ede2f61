// Move, turn and reshape a place or a zone. Each gives a new one. Points are in metres.

import { isZone } from "./draft.js";

export const RADIANS = Math.PI / 180;

/** To the centimetre, so that the file stays readable. @param {XY} point @returns {XY} */
export function tidy([x, y], parts = 100) {
  return [Math.round(x * parts) / parts + 0, Math.round(y * parts) / parts + 0];
}

/** In whole degrees, above -180 and up to 180. @param {number} angle */
export function tidyAngle(angle) {
  const degrees = ((Math.round(angle / RADIANS) % 360) + 360) % 360;
  return (degrees > 180 ? degrees - 360 : degrees) * RADIANS;
}

/** @param {Item} item @returns {XY} */
export function middleOf(item) {
  if (!isZone(item)) return [item.pose.x, item.pose.y];
  const mean = (/** @type {number} */ axis) =>
    item.outline.reduce((sum, corner) => sum + corner[axis], 0) / item.outline.length;
  return [mean(0), mean(1)];
}

/** @param {Item} item @param {XY} by @returns {Item} */
export function moved(item, by) {
  const [dx, dy] = tidy(by);
  const shifted = (/** @type {XY} */ [x, y]) => tidy([x + dx, y + dy], 10000);
  if (isZone(item)) return { ...item, outline: item.outline.map(shifted) };
  const [x, y] = shifted(middleOf(item));
  return { ...item, pose: { ...item.pose, x, y } };
}

/** A one-way zone's heading turns with it. @param {Item} item @param {number} angle @returns {Item} */
export function turned(item, angle) {
  if (!isZone(item)) return facing(item, item.pose.yaw === null ? 0 : item.pose.yaw + angle);
  const [[mx, my], cos, sin] = [middleOf(item), Math.cos(angle), Math.sin(angle)];
  const outline = item.outline.map(([x, y]) =>
    tidy([mx + cos * (x - mx) - sin * (y - my), my + sin * (x - mx) + cos * (y - my)], 1000),
  );
  return {
    ...item,
    outline,
    heading: item.heading === null ? null : tidyAngle(item.heading + angle),
  };
}

/** @param {Item & Place} place @param {number} yaw @returns {Item} */
export function facing(place, yaw) {
  return { ...place, pose: { ...place.pose, yaw: tidyAngle(yaw) } };
}

/** @param {XY} from @param {XY} to */
export function bearing(from, to) {
  return Math.atan2(to[1] - from[1], to[0] - from[0]);
}

/** A rectangle stays one. @param {XY[]} outline @param {number} index @param {XY} point */
export function withCornerAt(outline, index, point) {
  const corners = outline.map((corner, i) => (i === index ? tidy(point) : corner));
  const sides = outline.map((corner, i) => bearing(corner, outline[(i + 1) % outline.length]));
  const isSquare = sides.every((side, i) => Math.abs(Math.cos(side - sides[(i + 1) % 4])) < 0.01);
  if (outline.length !== 4 || !isSquare) return corners;
  const [fixed, [x, y]] = [outline[(index + 2) % 4], corners[index]];
  for (const neighbour of [(index + 1) % 4, (index + 3) % 4]) {
    const side = bearing(fixed, outline[neighbour]);
    const length = (x - fixed[0]) * Math.cos(side) + (y - fixed[1]) * Math.sin(side);
    corners[neighbour] = tidy(
      [fixed[0] + length * Math.cos(side), fixed[1] + length * Math.sin(side)],
      1000,
    );
  }
  return corners;
}

/** The middle of the side that follows a corner. @param {XY[]} outline @param {number} index */
export function sideMiddle(outline, index) {
  const [a, b] = [outline[index], outline[(index + 1) % outline.length]];
  return tidy([(a[0] + b[0]) / 2, (a[1] + b[1]) / 2], 1000);
}

/** @param {XY[]} outline @param {number} index that it follows @param {XY} point */
export function withNewCorner(outline, index, point) {
  return [...outline.slice(0, index + 1), point, ...outline.slice(index + 1)];
}

/** @param {XY[]} outline @param {XY} point */
export function encloses(outline, [x, y]) {
  const crossings = outline.filter(([ax, ay], i) => {
    const [bx, by] = outline[(i + 1) % outline.length];
    return ay > y !== by > y && x < ax + ((y - ay) / (by - ay)) * (bx - ax);
  });
  return crossings.length % 2 === 1;
}

/** @param {XY[]} outline */
export function areaOf(outline) {
  const [ox, oy] = outline[0];
  const twice = outline.reduce((sum, [ax, ay], i) => {
    const [bx, by] = outline[(i + 1) % outline.length];
    return sum + (ax - ox) * (by - oy) - (bx - ox) * (ay - oy);
  }, 0);
  return Math.abs(twice) / 2;
}
