// The site's named places, and the goals that wait for a robot.

import { data, ui } from "../link/store.js";
import { makeRoom } from "./labels.js";
import {
  caption,
  circle,
  fill,
  sign,
  snapped,
  sprite,
  spriteCache,
  stroke,
  trace,
} from "./shapes.js";
import { isOnScreen, toScreen, view } from "./view.js";

/** @type {Record<string, {colour: string, icon: string}>} */
const KINDS = {
  station: { colour: "#0f766e", icon: "box" },
  parking: { colour: "#64748b", icon: "parking" },
  holding: { colour: "#92795a", icon: "pause" },
  charger: { colour: "#15803d", icon: "bolt" },
};
const CLOSED = { colour: "#dc2626", icon: "minus" };

const stamps = spriteCache(200);

/** Half the side of a place's square, in pixels. */
export function reach() {
  return Math.round(Math.min(Math.max(0.3 * view.scale, 4), 20));
}

/** @param {number} half @param {string} colour @param {string} icon */
function makeStamp(half, colour, icon) {
  return sprite(2 * half + 2, 2 * half + 2, (pen) => {
    pen.roundRect(1, 1, 2 * half, 2 * half, half / 3);
    fill(pen, "#ffffff");
    fill(pen, `${colour}17`);
    stroke(pen, `${colour}99`, 1.25);
    sign(pen, icon, [half + 1, half + 1], 1.3 * half, colour, 2.2);
  });
}

/** @param {XY} pixel @returns {Place | undefined} */
export function placeAt([left, top]) {
  return data.site.places.find(({ pose }) => {
    const [x, y] = toScreen(pose.x, pose.y);
    return Math.max(Math.abs(x - left), Math.abs(y - top)) <= reach() + 2;
  });
}

/** @param {Pen} pen */
export function drawPlaces(pen) {
  const [half, hasRoom] = [reach(), makeRoom()];
  const closed = new Set(data.fleet?.closed_places.map((place) => place.name));
  for (const { name, kind, pose, approach } of data.site.places) {
    const { colour, icon } = closed.has(name) ? CLOSED : (KINDS[kind] ?? KINDS.station);
    const [left, top] = toScreen(pose.x, pose.y);
    if (!isOnScreen([left, top], 100)) continue;
    if (approach * view.scale > half && pose.yaw !== null) {
      const start = [
        pose.x - approach * Math.cos(pose.yaw),
        pose.y - approach * Math.sin(pose.yaw),
      ];
      trace(pen, [start, [pose.x, pose.y]]);
      stroke(pen, `${colour}80`, 1.5, [2, 4]);
    }
    const stamp = stamps(`${icon} ${half}`, () => makeStamp(half, colour, icon));
    pen.drawImage(
      stamp.canvas,
      snapped(left - half - 1),
      snapped(top - half - 1),
      stamp.width,
      stamp.height,
    );
    const width = name.length * 6.2;
    if (
      ui.names &&
      (ui.editing || !["parking", "holding"].includes(kind)) &&
      half > 5 &&
      hasRoom(left - width / 2, top + half + 3, width, 12)
    ) {
      caption(pen, name, [left, top + half + 9], colour);
    }
  }
}

/** @param {Pen} pen */
export function drawTasks(pen) {
  for (const { state, pose } of data.goals) {
    if (state !== "queued" || !pose) continue;
    const at = toScreen(pose.x, pose.y);
    circle(pen, at, 11);
    fill(pen, "#ffffff");
    stroke(pen, "#475569", 1.5, [3, 3]);
    sign(pen, "pin", at, 14, "#475569");
  }
}
