// Give the fleet a command, and tell the operator what came of it.

import { toast } from "../ui/toasts.js";
import { describeTarget } from "../ui/words.js";
import { reasonOf, request } from "./api.js";
import { data, listen } from "./store.js";

/** @type {Set<string | null>} Goals given from this page, which may yet fail. */
const watched = new Set();

/**
 * @param {string} route @param {object} body
 * @param {string} subject what is asked for, to head a refusal
 * @param {(answer: any) => string} [describe] the words for success
 * @returns {Promise<boolean>} whether it was carried out
 */
export async function command(route, body, subject, describe) {
  try {
    const response = await request(route, body);
    if (response.ok) {
      const answer = await response.json();
      if (describe) toast(describe(answer));
    } else {
      const verdict = response.status === 504 ? "is in doubt" : "was refused";
      toast(`${subject} ${verdict}`, await reasonOf(response));
    }
    return response.ok;
  } catch {
    toast(`${subject} is in doubt`, "the server did not answer");
    return false;
  }
}

/** @param {string} robot empty for the best @param {Pose | {place: string}} target */
export function sendRobot(robot, target) {
  return command("go_to", { robot: robot || null, ...target }, "The goal", (goal) => {
    watched.add(goal.id);
    const where = describeTarget(goal);
    return goal.robot
      ? `${goal.robot} is sent to ${where}`
      : `The next free robot goes to ${where}`;
  });
}

listen(() => {
  for (const goal of data.goals) {
    if (goal.state === "queued" || goal.state === "driving" || !watched.delete(goal.id)) continue;
    if (goal.state === "reached") toast(`${goal.robot} has arrived at ${describeTarget(goal)}`);
    else if (goal.state !== "cancelled" && !goal.reason.startsWith("replaced")) {
      toast(`The goal at ${describeTarget(goal)} has not been reached`, goal.reason);
    }
  }
});
