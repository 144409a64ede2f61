// The robots: discs of their true size, with a nose for the heading and a sign for the state.

import { isTrue, ui } from "../link/store.js";
import { LOOKS } from "../ui/looks.js";
import { along, circle, fill, INK, sign, sprite, spriteCache, stroke } from "./shapes.js";
import { isOnScreen, toScreen, toScreenAngle, view } from "./view.js";

const SMALLEST = 2.5; // pixels of radius, below which a robot would be lost
const SIGNED = 6; // pixels of radius from which a sign can be read
const HEADINGS = 64; // that have a picture each
const LARGEST_STAMP = 16; // pixels of radius; larger robots are few, and are drawn outright
const HALO = 7; // pixels

const stamps = spriteCache(3000);

/** In pixels. @param {Robot} robot */
export function radiusOf(robot) {
  return Math.max(robot.radius * view.scale, SMALLEST);
}

/** @param {Pen} pen @param {Map<string, Figure>} figures */
export function drawRobots(pen, figures) {
  for (const { robot, x, y, yaw, look: own } of figures.values()) {
    const [at, radius] = [toScreen(x, y), Math.round(radiusOf(robot) * 4) / 4];
    if (!isOnScreen(at, radius + HALO)) continue;
    const look = isTrue() ? own : LOOKS.idle;
    if (radius > LARGEST_STAMP) {
      drawRobot(pen, at, radius, toScreenAngle(yaw), look);
    } else {
      const heading = Math.round((toScreenAngle(yaw) / (2 * Math.PI)) * HEADINGS) & (HEADINGS - 1);
      const half = Math.ceil(radius) + (isTrouble(look) ? HALO + 1 : 2);
      const stamp = stamps(`${look.name} ${radius} ${heading}`, () =>
        sprite(2 * half, 2 * half, (own) =>
          drawRobot(own, [half, half], radius, (heading / HEADINGS) * 2 * Math.PI, look),
        ),
      );
      pen.drawImage(stamp.canvas, at[0] - half, at[1] - half, stamp.width, stamp.height);
    }
    if (robot.name === ui.selected) {
      circle(pen, at, radius + 4);
      stroke(pen, INK, 2);
    }
  }
}

/** @param {Look} look */
function isTrouble(look) {
  return look === LOOKS.warning || look === LOOKS.error;
}

/** @param {Pen} pen @param {XY} at @param {number} radius @param {number} angle @param {Look} look */
function drawRobot(pen, at, radius, angle, look) {
  if (isTrouble(look)) {
    circle(pen, at, radius + HALO - 1);
    fill(pen, `${look.colour}33`);
    stroke(pen, look.colour, 1);
  }
  // Too small for a sign, a robot that stands is told by being hollow.
  const isHollow = radius < SIGNED && look !== LOOKS.moving && !isTrouble(look);
  circle(pen, at, radius + 1);
  fill(pen, "#ffffff");
  circle(pen, at, isHollow ? radius - 0.7 : radius);
  if (isHollow) stroke(pen, look.colour, 1.4);
  else fill(pen, look.colour);

  const isArrow = look === LOOKS.moving || radius < SIGNED;
  const corners = isArrow
    ? [
        [0, 0.75],
        [2.45, 0.68],
        [Math.PI, 0.25],
        [-2.45, 0.68],
      ]
    : [
        [0, 0.98],
        [0.42, 0.68],
        [-0.42, 0.68],
      ];
  pen.beginPath();
  for (const [turn, reach] of corners) pen.lineTo(...along(at, angle + turn, reach * radius));
  fill(pen, isHollow ? look.colour : "#ffffff");
  if (!isArrow) sign(pen, look.icon, at, radius * 1.2, "#ffffff", 3.8);
}
