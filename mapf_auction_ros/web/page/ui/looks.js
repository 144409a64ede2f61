// The colour and the sign of each kind of state.

import { make } from "./dom.js";
import { icon, setIcon } from "./icons.js";

/** @satisfies {Record<string, Look>} */
export const LOOKS = {
  moving: { name: "Moving", colour: "#2563eb", icon: "arrow" },
  waiting: { name: "Waiting", colour: "#7c3aed", icon: "pause" },
  planning: { name: "Being planned", colour: "#0284c7", icon: "dots" },
  arrived: { name: "Arrived", colour: "#0f766e", icon: "check" },
  working: { name: "At a job's stop", colour: "#0f766e", icon: "box" },
  charging: { name: "Charging", colour: "#15803d", icon: "bolt" },
  idle: { name: "Idle", colour: "#64748b", icon: "dot" },
  out_of_service: { name: "Out of service", colour: "#334155", icon: "minus" },
  warning: { name: "Needs attention", colour: "#c2610a", icon: "alert" },
  error: { name: "Has a fault", colour: "#dc2626", icon: "cross" },
};
/** @type {Record<string, Look>} */
const BY_STATE = { ...LOOKS, queued: LOOKS.waiting, blocked: LOOKS.waiting };

/** @param {Robot} robot */
export function lookOf(robot) {
  return robot.level === "ok" ? (BY_STATE[robot.state] ?? LOOKS.idle) : LOOKS[robot.level];
}

/** @param {Robot} robot */
export function isWaiting(robot) {
  return BY_STATE[robot.state] === LOOKS.waiting;
}

/** A round sign for a list. */
export function makeBadge() {
  const sign = icon("dot");
  const element = make("span", "badge", sign);
  /** @param {Look} look */
  function show(look) {
    element.style.setProperty("--colour", look.colour);
    setIcon(sign, look.icon);
  }
  return { element, show };
}
