// Where to draw each robot: gliding to its last reported pose, and never beyond it; or, with the
// slider, where its timed path will have it.

import { data, isLive, paths, robots, ui } from "../link/store.js";
import { LOOKS, lookOf } from "../ui/looks.js";

const OFF_THEIR_PATHS = ["unseen", "settling", "stalled", "silent", "too_close", "out_of_service"];
const GLIDE = 560; // milliseconds; a little over the time between reports, so that none stutters
const JUMP = 4; // metres between two reports that no robot has driven

/** @typedef {[number, number, number]} Stance x, y and yaw */
/** @type {Map<string, {from: Stance, to: Stance, since: number}>} */
const glides = new Map();
let restsAt = 0;

/** Call it after each message. @param {number} now */
export function noteReports(now) {
  for (const name of glides.keys()) if (!robots.get(name)?.pose) glides.delete(name);
  for (const { name, pose } of robots.values()) {
    if (!pose) continue;
    /** @type {Stance} */
    const to = [pose.x, pose.y, pose.yaw ?? 0];
    const glide = glides.get(name);
    if (glide?.to.every((value, i) => value === to[i])) continue;
    const from = glide ? blend(glide.from, glide.to, (now - glide.since) / GLIDE) : to;
    const hasJumped = !isLive() || Math.hypot(to[0] - from[0], to[1] - from[1]) > JUMP;
    glides.set(name, { from: hasJumped ? to : from, to, since: now });
    restsAt = now + GLIDE;
  }
}

/** @param {number} now */
export function isGliding(now) {
  return now < restsAt + 50;
}

/** The planner's time that the map shows. */
export function shownTime() {
  return (data.fleet?.time ?? 0) + ui.ahead;
}

/** @param {number} now @returns {Map<string, Figure>} */
export function figuresAt(now) {
  const figures = new Map();
  for (const [name, glide] of glides) {
    const robot = robots.get(name);
    if (!robot) continue;
    const planned = ui.ahead ? onPath(robot, shownTime()) : null;
    const [x, y, yaw] = planned?.stance ?? blend(glide.from, glide.to, (now - glide.since) / GLIDE);
    figures.set(name, { robot, x, y, yaw, look: planned?.look ?? lookOf(robot) });
  }
  return figures;
}

/** None for a robot that is known not to keep to it. @param {Robot} robot */
export function pathOf(robot) {
  const path = paths.get(robot.name);
  const isOffIt = OFF_THEIR_PATHS.includes(robot.state);
  return path && path.poses.length > 1 && !isOffIt ? path : null;
}

/** @param {Robot} robot @param {number} time @returns {{stance: Stance, look: Look} | null} */
function onPath(robot, time) {
  const path = pathOf(robot);
  if (!path || path.start + path.poses[path.poses.length - 1][3] < time - ui.ahead) return null;
  const next = path.poses.findIndex((pose) => path.start + pose[3] > time);
  if (next <= 0) {
    const [x, y, yaw] = path.poses[next ? path.poses.length - 1 : 0];
    const isThere = next && robot.arrives_in !== null;
    return { stance: [x, y, yaw], look: isThere ? LOOKS.arrived : LOOKS.waiting };
  }
  const [[x0, y0, yaw0, t0], [x1, y1, yaw1, t1]] = [path.poses[next - 1], path.poses[next]];
  const stance = blend([x0, y0, yaw0], [x1, y1, yaw1], (time - path.start - t0) / (t1 - t0));
  return { stance, look: x0 === x1 && y0 === y1 && yaw0 === yaw1 ? LOOKS.waiting : LOOKS.moving };
}

/** @param {Stance} from @param {Stance} to @param {number} share @returns {Stance} */
export function blend(from, to, share) {
  const part = Math.min(Math.max(share, 0), 1);
  const turn = Math.atan2(Math.sin(to[2] - from[2]), Math.cos(to[2] - from[2]));
  return [
    from[0] + (to[0] - from[0]) * part,
    from[1] + (to[1] - from[1]) * part,
    from[2] + turn * part,
  ];
}
