// A scale bar, and the map's axes, which a turned map makes worth showing.

import { data } from "../link/store.js";
import { along, caption, chevron, stroke } from "./shapes.js";
import { toScreenAngle, view } from "./view.js";

const COLOUR = "#475569";
const LONGEST = 120; // pixels

/** @param {Pen} pen */
export function drawScale(pen) {
  if (!data.map.floor) return;
  const decade = 10 ** Math.floor(Math.log10(LONGEST / view.scale));
  const metres = decade * ([5, 2].find((n) => n * decade * view.scale <= LONGEST) ?? 1);
  const [left, top, length] = [74, view.height - 14, metres * view.scale];
  pen.beginPath();
  for (const [dx, dy] of [
    [0, -4],
    [0, 0],
    [length, 0],
    [length, -4],
  ])
    pen.lineTo(left + dx, top + dy);
  stroke(pen, COLOUR, 1.25);
  caption(pen, `${Number(metres.toPrecision(1))} m`, [left + length / 2, top - 9], COLOUR);

  const middle = toScreenAngle(Math.PI / 4);
  const origin = along([32, view.height - 22], middle, -11);
  for (const [name, yaw] of Object.entries({ x: 0, y: Math.PI / 2 })) {
    const angle = toScreenAngle(yaw);
    chevron(pen, along(origin, angle, 15), angle, 4);
    pen.moveTo(...origin);
    pen.lineTo(...along(origin, angle, 15));
    stroke(pen, COLOUR, 1.25);
    caption(pen, name, along(origin, angle, 22), COLOUR);
  }
}
