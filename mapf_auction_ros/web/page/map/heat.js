// Where robots have waited. A spot's size grows with its time, as its darkness does.

import { data } from "../link/store.js";
import { circle, fill } from "./shapes.js";
import { isOnScreen, toScreen, view } from "./view.js";

const RAMP = ["#fde047", "#fbbf24", "#f97316", "#dc2626", "#991b1b"];

/** @param {Pen} pen */
export function drawHeat(pen) {
  const { cell, cells } = data.heat;
  for (const [x, y, seconds] of [...cells].reverse()) {
    const [at, share] = [toScreen(x, y), Math.sqrt(seconds / cells[0][2])];
    const radius = Math.max(cell * view.scale, 7) * (0.7 + 1.1 * share);
    if (!isOnScreen(at, radius)) continue;
    const colour = RAMP[Math.round(share * (RAMP.length - 1))];
    const glow = pen.createRadialGradient(...at, 0, ...at, radius);
    glow.addColorStop(0, `${colour}d9`);
    glow.addColorStop(0.45, `${colour}80`);
    glow.addColorStop(1, `${colour}00`);
    circle(pen, at, radius);
    fill(pen, glow);
  }
}
