// Give the fleet a command, and tell the operator what came of it.

import { tellInDialog } from "../ui/form.js";
import { toast } from "../ui/toasts.js";
import { capitalised, describeTarget } from "../ui/words.js";
import { reasonOf, request } from "./api.js";
import { data, listen, robots } from "./store.js";

/** @type {Set<string | null>} Goals given from this page, which may yet fail. */
const watched = new Set();

// A second click that comes before the row has gone would be refused, though all is as wanted.
const UNDOING = ["reopen_area", "reopen_place", "remove_robot"];
const REPEAT = 2000; // milliseconds
let latest = { key: "", until: 0, outcome: Promise.resolve(/** @type {boolean | null} */ (null)) };

/** @param {string} what @param {string} why */
function refuse(what, why) {
  if (!tellInDialog(`${what}: ${why}`)) toast(what, why);
}

/**
 * @param {string} route @param {object} body
 * @param {string} subject what is asked for, to head a refusal
 * @param {(answer: any) => string} [describe] the words for success
 * @returns {Promise<boolean | null>} whether it was carried out; null if that is in doubt
 */
export async function command(route, body, subject, describe) {
  const key = JSON.stringify([route, body]);
  if (key === latest.key && performance.now() < latest.until) return latest.outcome;
  const outcome = send(route, body, subject, describe);
  latest = { key: UNDOING.includes(route) ? key : "", until: performance.now() + REPEAT, outcome };
  return outcome;
}

/** @type {typeof command} */
async function send(route, body, subject, describe) {
  try {
    const response = await request(route, body);
    if (response.ok) {
      const answer = await response.json();
      if (describe) toast(describe(answer));
    } else {
      const isInDoubt = response.status === 502 || response.status === 504;
      refuse(`${subject} ${isInDoubt ? "is in doubt" : "was refused"}`, await reasonOf(response));
      if (isInDoubt) return null;
    }
    return response.ok;
  } catch {
    refuse(`${subject} is in doubt`, "the server did not answer");
    return null;
  }
}

/** A command that the planner answers in words. @param {string} route @param {object} body */
export function change(route, body, subject = "That") {
  // Other answers begin with a robot's name, which is spelt as its owner has it.
  return command(route, body, subject, ({ message }) =>
    /^(job|gate|the) /.test(message) ? capitalised(message) : message,
  );
}

/** The planner's answer tells of a load that is left. @param {string} id */
export function cancelJob(id) {
  return change("cancel_job", { id }, "Cancelling");
}

/**
 * Keep a robot from other work first, or that would undo what a person tells it.
 * @param {string} robot @param {(kept: string) => Promise<boolean | null>} tell gets words on that
 */
export async function keeping(robot, tell) {
  if (!data.fleet?.typed || robots.get(robot)?.service !== "in") return tell("");
  if (!(await command("keep_robot", { robot }, `Taking ${robot}`))) return false;
  const outcome = await tell(", and is yours until you release it");
  if (outcome === false) await command("put_back", { robot }, `Releasing ${robot}`);
  return outcome;
}

/** @param {string} robot empty for the best @param {Pose | {place: string}} target */
export function sendRobot(robot, target) {
  return keeping(robot, (kept) =>
    command("go_to", { robot: robot || null, ...target }, "The goal", (goal) => {
      watched.add(goal.id);
      const where = describeTarget(goal);
      return goal.robot
        ? `${goal.robot} is sent to ${where}${kept}`
        : `The goal at ${where} is queued`;
    }),
  );
}

listen(() => {
  for (const goal of data.goals) {
    if (goal.state === "queued" || goal.state === "driving" || !watched.delete(goal.id)) continue;
    if (goal.state === "reached") toast(`${goal.robot} has arrived at ${describeTarget(goal)}`);
    else if (goal.state !== "cancelled" && !goal.reason.startsWith("replaced")) {
      const fate = goal.state === "unknown" ? "may not have" : "has not";
      toast(`The goal at ${describeTarget(goal)} ${fate} been reached`, goal.reason);
    }
  }
});
