// The site's zones, and the areas that are closed or suspected. Each has a pattern and a caption.

import { data, ui } from "../link/store.js";
import { along, caption, chevron, fill, stroke, trace } from "./shapes.js";
import { toScreen, toScreenAngle, view } from "./view.js";

const HATCH = 9; // pixels between lines
const ARROWS = 44; // pixels between the arrows of a one-way zone

/** @type {Record<string, {colour: string, rule: (zone: Zone) => string}>} */
const KINDS = {
  keep_out: { colour: "#475569", rule: () => "keep out" },
  slow: { colour: "#a16207", rule: (zone) => `${Number(zone.speed?.toFixed(2))} m/s` },
  one_way: { colour: "#0e7490", rule: () => "one way" },
  no_stopping: { colour: "#be185d", rule: () => "no stopping" },
  capacity: { colour: "#4f46e5", rule: (zone) => `at most ${zone.robots}` },
  gate: { colour: "#047857", rule: (zone) => (isOpen(zone) ? "open" : "shut") },
};

/** @param {Zone} gate */
function isOpen(gate) {
  return Boolean(data.fleet?.open_gates.includes(gate.name));
}

/** @param {Pen} pen */
export function drawZones(pen) {
  const seen = data.site.zones.filter((zone) => {
    const { width, height } = boxOf(zone.outline);
    return width >= 0 && height >= 0;
  });
  for (const zone of seen) {
    const { colour } = KINDS[zone.kind] ?? KINDS.keep_out;
    const isShut = zone.kind === "gate" && !isOpen(zone);
    outline(pen, zone.outline, colour, isShut ? "33" : "14", isShut ? [] : [5, 4]);
    if (zone.kind === "keep_out")
      inside(pen, zone.outline, (box) => hatch(pen, box, `${colour}66`, [1]));
    if (zone.heading !== null) {
      const angle = toScreenAngle(zone.heading);
      inside(pen, zone.outline, (box) => arrows(pen, box, `${colour}59`, angle));
    }
  }
  for (const zone of ui.names ? seen : []) {
    const { colour, rule } = KINDS[zone.kind] ?? KINDS.keep_out;
    name(pen, zone.outline, [`${zone.name} · ${rule(zone)}`, rule(zone)], colour);
  }
}

/** @param {Pen} pen */
export function drawAreas(pen) {
  for (const area of data.areas) {
    const colour = area.closed ? "#dc2626" : "#b45309";
    outline(pen, area.outline, colour, "1f", []);
    inside(pen, area.outline, (box) => hatch(pen, box, `${colour}59`, area.closed ? [1, -1] : [1]));
    name(
      pen,
      area.outline,
      area.closed ? [`${area.name} · closed`, "closed"] : ["obstacle?"],
      colour,
    );
  }
}

/** @param {Pen} pen @param {XY[]} corners @param {string} colour @param {string} alpha @param {number[]} dashes */
function outline(pen, corners, colour, alpha, dashes) {
  trace(pen, corners);
  pen.closePath();
  fill(pen, colour + alpha);
  stroke(pen, `${colour}b3`, 1.25, dashes);
}

/** @typedef {{left: number, top: number, width: number, height: number}} Box */

/** The part that is on the screen. @param {XY[]} corners @returns {Box} */
function boxOf(corners) {
  const pixels = corners.map((corner) => toScreen(...corner));
  const [xs, ys] = [0, 1].map((axis) => pixels.map((pixel) => pixel[axis]));
  const [left, top] = [Math.max(Math.min(...xs), 0), Math.max(Math.min(...ys), 0)];
  const [right, bottom] = [
    Math.min(Math.max(...xs), view.width),
    Math.min(Math.max(...ys), view.height),
  ];
  return { left, top, width: right - left, height: bottom - top };
}

/** @param {Pen} pen @param {XY[]} corners @param {(box: Box) => void} draw */
function inside(pen, corners, draw) {
  const box = boxOf(corners);
  if (box.width <= 0 || box.height <= 0) return;
  pen.save();
  trace(pen, corners);
  pen.clip();
  draw(box);
  pen.restore();
}

/** @param {Pen} pen @param {Box} box @param {string} colour @param {number[]} slopes */
function hatch(pen, { left, top, width, height }, colour, slopes) {
  pen.beginPath();
  for (let start = left - height; start < left + width + height; start += HATCH) {
    for (const slope of slopes) {
      pen.moveTo(start, top + height);
      pen.lineTo(start + slope * height, top);
    }
  }
  stroke(pen, colour, 1);
}

/** @param {Pen} pen @param {Box} box @param {string} colour @param {number} angle */
function arrows(pen, { left, top, width, height }, colour, angle) {
  const [columns, rows] = [width, height].map((side) => Math.max(1, Math.floor(side / ARROWS)));
  for (let i = 0.5; i < columns; i++) {
    for (let j = 0.5; j < rows; j++) {
      chevron(
        pen,
        along([left + (i * width) / columns, top + (j * height) / rows], angle, 4),
        angle,
        10,
      );
      stroke(pen, colour, 2.5);
    }
  }
}

/** The first text that about fits. @param {Pen} pen @param {XY[]} corners @param {string[]} texts @param {string} colour */
function name(pen, corners, texts, colour) {
  const { left, top, width, height } = boxOf(corners);
  const isTall = height > 2 * width && width < 90;
  // Only the shortest may stand out far: the others would run into the names beside the zone.
  const spare = (/** @type {string} */ choice) => (choice === texts.at(-1) ? 50 : 10);
  const text = texts.find((one) => one.length * 6 < (isTall ? height : width) + spare(one));
  if (!text || Math.min(width, height) < 4) return;
  pen.save();
  pen.translate(
    left + (isTall ? Math.min(10, width / 2) : width / 2),
    top + (isTall ? height / 2 : Math.min(11, height / 2)),
  );
  pen.rotate(isTall ? -Math.PI / 2 : 0);
  caption(pen, text, [0, 0], colour);
  pen.restore();
}
