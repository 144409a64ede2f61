// Strokes that several layers use. Points are in pixels, except where a name says metres.

import { ICONS } from "../ui/icons.js";
import { toScreen } from "./view.js";

export const INK = "#0f172a";
export const FONT = getComputedStyle(document.body).fontFamily;

/** @param {Pen} pen @param {XY} at @param {number} radius */
export function circle(pen, [left, top], radius) {
  pen.beginPath();
  pen.arc(left, top, radius, 0, 2 * Math.PI);
}

/** @param {Pen} pen @param {number[][]} metres */
export function trace(pen, metres) {
  pen.beginPath();
  for (const [x, y] of metres) pen.lineTo(...toScreen(x, y));
}

/** @param {Pen} pen @param {string} colour @param {number} width @param {number[]} dashes */
export function stroke(pen, colour, width, dashes = []) {
  pen.strokeStyle = colour;
  pen.lineWidth = width;
  if (dashes.length) pen.setLineDash(dashes);
  pen.stroke();
  if (dashes.length) pen.setLineDash([]);
}

/** @param {Pen} pen @param {string | CanvasGradient} colour */
export function fill(pen, colour) {
  pen.fillStyle = colour;
  pen.fill();
}

/** @param {XY} from @param {number} angle @param {number} length @returns {XY} */
export function along([left, top], angle, length) {
  return [left + Math.cos(angle) * length, top + Math.sin(angle) * length];
}

/** An arrow's head. @param {Pen} pen @param {XY} tip @param {number} angle @param {number} size */
export function chevron(pen, tip, angle, size) {
  pen.beginPath();
  pen.moveTo(...along(tip, angle + 2.45, size));
  pen.lineTo(...tip);
  pen.lineTo(...along(tip, angle - 2.45, size));
}

/** @param {Pen} pen @param {string} name @param {XY} at @param {number} size @param {string} colour */
export function sign(pen, name, [left, top], size, colour, weight = 2.6) {
  pen.save();
  pen.translate(left - size / 2, top - size / 2);
  pen.scale(size / 24, size / 24);
  pen.lineCap = pen.lineJoin = "round";
  pen.strokeStyle = colour;
  pen.lineWidth = weight;
  pen.stroke(new Path2D(ICONS[name]));
  pen.restore();
}

/** Text with a pale edge. @param {Pen} pen @param {string} text @param {XY} at @param {string} colour */
export function caption(pen, text, [left, top], colour) {
  Object.assign(pen, { font: `600 11px ${FONT}`, textAlign: "center", textBaseline: "middle" });
  Object.assign(pen, { strokeStyle: "#ffffffe6", lineWidth: 3.5, fillStyle: colour });
  pen.strokeText(text, left, top);
  pen.fillText(text, left, top);
}

/** A picture between two pixels would blur. @param {number} position */
export function snapped(position) {
  return Math.round(position * devicePixelRatio) / devicePixelRatio;
}

/**
 * A small picture that is drawn once and stamped many times.
 * @param {number} width @param {number} height @param {(pen: Pen) => void} draw
 */
export function sprite(width, height, draw) {
  const canvas = document.createElement("canvas");
  canvas.width = Math.ceil(width * devicePixelRatio);
  canvas.height = Math.ceil(height * devicePixelRatio);
  const pen = /** @type {Pen} */ (canvas.getContext("2d"));
  pen.scale(devicePixelRatio, devicePixelRatio);
  draw(pen);
  return {
    canvas,
    width: canvas.width / devicePixelRatio,
    height: canvas.height / devicePixelRatio,
  };
}

/** @param {number} most @returns {(key: string, make: () => ReturnType<typeof sprite>) => ReturnType<typeof sprite>} */
export function spriteCache(most) {
  const kept = new Map();
  return (name, make) => {
    const key = `${devicePixelRatio} ${name}`;
    if (kept.size > most) kept.clear();
    if (!kept.has(key)) kept.set(key, make());
    return kept.get(key);
  };
}
