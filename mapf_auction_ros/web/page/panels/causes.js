// What robots have waited for, and what would help.

import { LOOKS } from "../ui/looks.js";
import { makeRow } from "../ui/rows.js";
import { duration, percent } from "../ui/words.js";

/** @type {Record<string, [string, string]>} By the planner's code: the title, and the advice. */
const WORDS = {
  robot_passing: ["Other robots passing", "A wider aisle or a second way would help"],
  goal_taken: ["A goal that another robot had", "Send fewer to one spot"],
  robot_at_work: ["A robot at work in the way", "Move that stop off the aisle"],
  zone_full: ["Room in", "Let more robots in, or send fewer there"],
  gate: ["The gate", "Have it open sooner"],
  robot_immovable: ["A robot that could not move", "See to such a robot sooner"],
  barrier: ["A closed area or an obstacle", "Reopen it, or have it cleared"],
  next_clearance: ["The next clearance", "If this is long, the planner or the network is slow"],
  fleet_held: ["The whole fleet", "It was starting, or was held"],
};

/** @param {Omit<Cause, "seconds">} cause @returns {[string, string]} */
function wordsFor({ cause, name }) {
  const [title, advice] = WORDS[cause] ?? ["A way to their goals", "Their status says why"];
  if (!name) return [title, advice];
  if (cause === "zone_full" || cause === "gate") return [`${title} ${name}`, advice];
  return [`A turn at ${name}`, "A shorter stay, or a second place in its group, would help"];
}

/** To follow "waited for". @param {string} cause @param {string | null} name @param {string | null} robot */
export function waitWords(cause, name, robot) {
  if (cause === "robot_passing" && robot && !name) return `${robot} to pass`;
  const [title] = wordsFor({ cause, name });
  return title[0].toLowerCase() + title.slice(1) + (robot ? `, behind ${robot}` : "");
}

export function causeRow() {
  const { element, fill } = makeRow();
  /** @param {Cause & {share: number}} cause */
  function show(cause) {
    const [title, advice] = wordsFor(cause);
    fill({
      look: LOOKS.waiting,
      title,
      note: `${duration(cause.seconds)} · ${percent(cause.share)}`,
      detail: advice,
    });
  }
  return { element, show };
}
