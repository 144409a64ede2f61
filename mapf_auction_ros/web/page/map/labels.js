// The robots' names. One that finds no room is left out; the chosen robot and trouble come first.

import { isTrue, ui } from "../link/store.js";
import { stateName } from "../ui/words.js";
import { radiusOf } from "./robots.js";
import { FONT, fill, INK, snapped, sprite, spriteCache } from "./shapes.js";
import { isOnScreen, toScreen } from "./view.js";

const HEIGHT = 17; // pixels
const MOST = 60; // robots on the screen, beyond which only those that matter are named

const tags = spriteCache(1000);

/** @returns {(left: number, top: number, width: number, height: number) => boolean} takes it if free */
export function makeRoom() {
  /** @type {Map<number, number[][]>} By strip of the screen, as a site may have thousands. */
  const strips = new Map();
  return (left, top, width, height) => {
    const [right, bottom] = [left + width, top + height];
    const strip = Math.floor(top / HEIGHT);
    const isFree = [strip - 1, strip, strip + 1].every((near) =>
      (strips.get(near) ?? []).every(
        (box) => right < box[0] || bottom < box[1] || left > box[2] || top > box[3],
      ),
    );
    if (isFree) strips.set(strip, [...(strips.get(strip) ?? []), [left, top, right, bottom]]);
    return isFree;
  };
}

/** @param {Robot} robot */
function importance(robot) {
  return robot.name === ui.selected ? 3 : { ok: 0, warning: 1, error: 2 }[robot.level];
}

/** @param {Pen} pen @param {Map<string, Figure>} figures */
export function drawNames(pen, figures) {
  const seen = Array.from(figures.values()).filter(({ x, y }) => isOnScreen(toScreen(x, y), 0));
  const named = seen.filter(({ robot }) => importance(robot) || (ui.names && seen.length <= MOST));
  named.sort((a, b) => importance(b.robot) - importance(a.robot));
  const hasRoom = makeRoom();
  for (const { robot, x, y, look } of named.slice(0, MOST)) {
    const isTrouble = robot.level !== "ok" && isTrue() && !ui.ahead;
    const text = isTrouble ? `${robot.name} · ${stateName(robot.state).toLowerCase()}` : robot.name;
    const colour = isTrouble ? look.colour : robot.name === ui.selected ? INK : "";
    const tag = tags(`${colour} ${text}`, () => makeTag(pen, text, colour));
    const [middle, level] = toScreen(x, y);
    const gap = radiusOf(robot) + (importance(robot) ? 8 : 3);
    const left = middle - tag.width / 2;
    const top = [level - gap - HEIGHT, level + gap].find((at) =>
      hasRoom(left, at, tag.width, HEIGHT),
    );
    if (top !== undefined)
      pen.drawImage(tag.canvas, snapped(left), snapped(top), tag.width, tag.height);
  }
}

/** @param {Pen} ruler @param {string} text @param {string} colour empty for a plain one */
function makeTag(ruler, text, colour) {
  const font = (ruler.font = `600 11px ${FONT}`);
  const width = Math.ceil(ruler.measureText(text).width) + 10;
  return sprite(width, HEIGHT, (pen) => {
    pen.roundRect(0, 0, width, HEIGHT, 5);
    fill(pen, colour || "#ffffffd9");
    Object.assign(pen, { font, textBaseline: "middle", fillStyle: colour ? "#ffffff" : "#1e293b" });
    pen.fillText(text, 5, HEIGHT / 2 + 0.5);
  });
}
