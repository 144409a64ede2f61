// Paths, clearances, goals, and who waits for whom.

import { clearances, robots, ui } from "../link/store.js";
import { LOOKS } from "../ui/looks.js";
import { pathOf, shownTime } from "./motion.js";
import { radiusOf } from "./robots.js";
import { along, chevron, circle, fill, INK, stroke, trace } from "./shapes.js";
import { toScreen, toScreenAngle, view } from "./view.js";

const LATE = 1.5; // seconds by which a robot is looked for ahead of its stamps

/** @param {Pen} pen @param {Map<string, Figure>} figures @param {boolean} isCrowded */
export function drawWays(pen, figures, isCrowded) {
  for (const figure of figures.values()) {
    const { robot } = figure;
    const isChosen = robot.name === ui.selected;
    if (!ui.paths && !isChosen) continue;
    const isFaint = !isChosen && robot.level === "ok" && (isCrowded || Boolean(ui.selected));
    const colour = robot.level === "ok" ? LOOKS.moving.colour : figure.look.colour;
    const cleared = clearances.get(robot.name) ?? [];
    if (!ui.ahead && cleared.length > 1 && robot.state !== "unseen") {
      trace(pen, rest(cleared, cleared.length, figure));
      stroke(pen, `${colour}${isChosen ? "38" : "21"}`, 2 * robot.radius * view.scale);
    }
    const path = pathOf(robot);
    const end = path?.poses.at(-1);
    if (path && end && (ui.ahead ? path.start + end[3] > shownTime() : robot.state !== "arrived")) {
      const due = path.poses.findIndex(
        (pose) => path.start + pose[3] > shownTime() + (ui.ahead ? 0 : LATE),
      );
      trace(
        pen,
        ui.ahead
          ? [[figure.x, figure.y], ...path.poses.slice(due)]
          : rest(path.poses, due < 0 ? Infinity : due + 1, figure),
      );
      // A line of one pixel is several times quicker to draw than any wider one.
      if (isFaint) stroke(pen, `${colour}${isCrowded ? "2b" : "66"}`, 1 / devicePixelRatio);
      else stroke(pen, `${colour}${isChosen ? "ff" : "a6"}`, isChosen ? 2.5 : 1.5);
    }
    if (robot.goal && robot.state !== "arrived" && !(isFaint && isCrowded)) {
      drawGoal(pen, robot.goal, isFaint ? `${colour}80` : colour, isChosen ? 7 : 4.5);
    }
  }
}

/**
 * A line from the robot on, which joins it after the nearest of its first legs.
 * @param {number[][]} points @param {number} among how many points to look at @param {Figure} at
 */
function rest(points, among, { x, y }) {
  let [next, least] = [1, Infinity];
  for (let i = 1; i < Math.min(among, points.length); i++) {
    const [[x0, y0], [x1, y1]] = [points[i - 1], points[i]];
    const [dx, dy] = [x1 - x0, y1 - y0];
    const share = Math.min(
      Math.max(((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy || 1), 0),
      1,
    );
    const distance = (x0 + share * dx - x) ** 2 + (y0 + share * dy - y) ** 2;
    if (distance < least) [next, least] = [i, distance];
  }
  return [[x, y], ...points.slice(next)];
}

/** @param {Pen} pen @param {Pose} goal @param {string} colour @param {number} radius */
export function drawGoal(pen, goal, colour, radius) {
  const at = toScreen(goal.x, goal.y);
  circle(pen, at, radius);
  fill(pen, "#ffffff");
  stroke(pen, colour, radius / 2.5);
  if (goal.yaw === null) return;
  const angle = toScreenAngle(goal.yaw);
  chevron(pen, along(at, angle, radius * 2.2), angle, radius);
  stroke(pen, colour, radius / 2.5);
}

/** @param {Pen} pen @param {Map<string, Figure>} figures */
export function drawWaits(pen, figures) {
  for (const figure of figures.values()) {
    const other = figures.get(figure.robot.waiting_for ?? "");
    if (!other) continue;
    const [from, to] = [toScreen(figure.x, figure.y), toScreen(other.x, other.y)];
    const angle = Math.atan2(to[1] - from[1], to[0] - from[0]);
    const tip = along(to, angle, -radiusOf(other.robot) - 2);
    const isSmall = radiusOf(figure.robot) < 5;
    pen.beginPath();
    pen.moveTo(...from);
    pen.lineTo(...tip);
    stroke(
      pen,
      isSmall ? `${INK}80` : INK,
      isSmall ? 1 / devicePixelRatio : 1.5,
      isSmall ? [] : [4, 4],
    );
    if (isSmall) continue;
    chevron(pen, tip, angle, 7);
    stroke(pen, INK, 1.5);
  }
}

/** The history has no paths, so a line leads straight to the chosen robot's goal. @param {Pen} pen */
export function drawPastGoal(pen) {
  const { pose, goal } = robots.get(ui.selected) ?? {};
  if (!pose || !goal) return;
  trace(pen, [
    [pose.x, pose.y],
    [goal.x, goal.y],
  ]);
  stroke(pen, LOOKS.moving.colour, 1.5, [1, 5]);
  drawGoal(pen, goal, LOOKS.moving.colour, 5);
}
