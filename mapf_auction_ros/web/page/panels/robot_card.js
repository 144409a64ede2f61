// The chosen robot in full, and what can be done with it.

import { cancelJob, command, keeping } from "../link/commands.js";
import { choose, data, isLive, listen, robots, ui } from "../link/store.js";
import { show } from "../map/view.js";
import { takeTool } from "../tools/toolbox.js";
import { aimed } from "../ui/aim.js";
import { find, keyedList, make, setText } from "../ui/dom.js";
import {
  count,
  degrees,
  describeTarget,
  duration,
  NOTHING,
  percent,
  point,
  stateName,
  why,
} from "../ui/words.js";

/** @param {Robot} robot @returns {[string, string][]} */
function factsOf(robot) {
  const { pose, arrives_in: seconds, distance_remaining: metres } = robot;
  return [
    ["At", pose ? `${point(pose.x, pose.y)} ${degrees(pose.yaw)}` : NOTHING],
    ["Goal", describeTarget({ place: robot.place, pose: robot.goal })],
    ["Arrives in", seconds === null || !isLive() ? NOTHING : duration(seconds)],
    robot.job ? ["Job", robot.job] : ["Goals reached", count(robot.goals_reached)],
    ["Battery", percent(robot.battery)],
    ["Still to go", metres ? `${metres.toFixed(1)} m` : NOTHING],
  ];
}

/** @param {string} name */
function factRow(name) {
  const value = make("dd");
  const element = make("div", "", make("dt", "", name), value);
  return { element, show: (/** @type {[string, string]} */ fact) => setText(value, fact[1]) };
}

/** Empty if it has nothing to cancel. Standard messages do not tell. @param {Robot} robot */
function workOf({ name, job, goal }) {
  if (job) return `job ${job}`;
  return goal || !data.fleet?.typed ? `${name} ${goal?.x} ${goal?.y}` : "";
}

/** @param {Robot} robot */
function cancelGoal({ name, goal }) {
  const seen = { robot: name, goal: goal && [goal.x, goal.y] };
  const stops = `${name} stops at the end of its clearance`;
  keeping(name, (kept) => command("cancel", seen, "Cancelling", () => stops + kept));
}

export function startRobotCard() {
  const card = find("#card");
  const showFacts = keyedList(find("#card-facts"), (fact) => fact[0], factRow);
  find("#card-close").addEventListener("click", () => choose({ selected: "" }));
  find("#card-send").addEventListener("click", () => takeTool("send"));
  const cancel = find("#card-cancel", HTMLButtonElement);
  const aimCancel = aimed(cancel);
  cancel.addEventListener("click", () => {
    const robot = robots.get(ui.selected);
    if (robot?.job) cancelJob(robot.job);
    else if (robot) cancelGoal(robot);
  });
  find("#card-find").addEventListener("click", () => {
    const pose = robots.get(ui.selected)?.pose;
    if (pose) show(pose.x, pose.y);
  });
  listen(() => {
    const robot = robots.get(ui.selected);
    card.hidden = !robot;
    aimCancel(robot ? workOf(robot) : "");
    if (!robot) return;
    setText(find("#card-cancel span"), robot.job ? "Cancel job" : "Cancel goal");
    setText(find("#card-name"), robot.name);
    setText(find("#card-why"), `${stateName(robot.state)} · ${why(robot)}`);
    showFacts(factsOf(robot));
  });
}
