// An event of the history as a row, with a button that plays it back.

import { waitWords } from "../panels/causes.js";
import { make } from "../ui/dom.js";
import { icon } from "../ui/icons.js";
import { LOOKS } from "../ui/looks.js";
import { makeButton, makeRow } from "../ui/rows.js";
import { moment } from "../ui/times.js";
import { capitalised, duration, stateName } from "../ui/words.js";
import { playBack } from "./player.js";

const [LEAD, TAIL] = [5, 120]; // seconds that are played before an event, and after it

/** @type {Record<string, [Look, string]>} By kind and `what`. */
const WORDS = {
  "job taken": [LOOKS.idle, "Job taken"],
  "job queued": [{ ...LOOKS.idle, icon: "clock" }, "In the queue"],
  "job began": [LOOKS.moving, "Set off"],
  "job arrived": [LOOKS.working, "Arrived"],
  "job left": [LOOKS.working, "Finished"],
  "job held": [LOOKS.warning, "Job held"],
  "job done": [LOOKS.arrived, "Job done"],
  "job cancelled": [{ ...LOOKS.idle, icon: "cross" }, "Job cancelled"],
  "job lost": [LOOKS.error, "Job lost"],
  "goal given": [LOOKS.moving, "Sent"],
  "goal reached": [LOOKS.arrived, "Arrived"],
  "fault warning": [LOOKS.warning, "Needs attention"],
  "fault error": [LOOKS.error, "Fault"],
  "fault ended": [LOOKS.arrived, "Well again"],
  "fault fleet": [LOOKS.warning, "Trouble with the fleet"],
  "fault fleet_ended": [LOOKS.arrived, "That trouble has ended"],
  "planner started": [LOOKS.planning, "Planner started"],
  "planner stopped": [LOOKS.out_of_service, "Planner stopped"],
  "planner site": [LOOKS.planning, "The site has changed"],
  "planner gap": [LOOKS.warning, "A gap in time"],
};

/** @param {PastEvent} event @returns {[Look, string]} */
function headOf({ kind, what, place, other, seconds, fields }) {
  if (kind === "wait")
    return [
      LOOKS.waiting,
      `Waited ${duration(Math.max(seconds ?? 0, 1))} for ${waitWords(what, place, other)}`,
    ];
  if (kind === "command") {
    const name = what === "pause" && !fields?.paused ? "Resume" : stateName(what);
    return [{ ...LOOKS.out_of_service, icon: "person" }, `Command: ${name.toLowerCase()}`];
  }
  const [look, title] = WORDS[`${kind} ${what}`] ?? [LOOKS.idle, stateName(what)];
  return [look, place ? `${title} ${what === "given" ? "to" : "at"} ${place}` : title];
}

/** @param {PastEvent} event @param {boolean} namesJob */
export function eventRow(event, namesJob) {
  const { time, robot, job, kind, by, text, seconds } = event;
  const play = makeButton("", "", () => playBack(time - LEAD, time + (seconds ?? 0) + TAIL, robot));
  play.append(icon("play"));
  play.setAttribute("aria-label", `Play back from ${moment(time)}`);
  const { element, fill } = makeRow(make("span", "actions", play));
  const [look, title] = headOf(event);
  const giver = kind === "command" && (by ? `by ${by}` : "by a program that gave no name");
  const facts = [
    robot,
    namesJob && job && `job ${job}`,
    giver,
    kind !== "wait" && text && capitalised(text),
  ];
  fill({ look, title, note: moment(time), detail: facts.filter(Boolean).join(" · ") });
  return element;
}
