// The planner's times as the operator's clock has them. A simulated clock counts from midnight.

import { plannerTime } from "../link/store.js";

const isSimulated = (/** @type {number} */ time) => time < 1e9;

/** Seconds by which the clock that is shown is ahead of UTC. @param {number} time */
function shift(time) {
  return isSimulated(time) ? 0 : -60 * new Date(time * 1000).getTimezoneOffset();
}

/** As a datetime-local field takes it. @param {number} time */
export function fieldValue(time) {
  return new Date((time + shift(time)) * 1000).toISOString().slice(0, 19);
}

/** @param {string} value of such a field */
export function timeOfField(value) {
  const asUtc = Date.parse(`${value}Z`) / 1000;
  return value ? Math.max(isSimulated(asUtc) ? asUtc : Date.parse(value) / 1000, 0) : null;
}

/** @param {number} time */
export function midnightBefore(time) {
  return timeOfField(`${fieldValue(time).slice(0, 10)}T00:00`);
}

/** With its date, unless that is today's. @param {number} time */
export function moment(time) {
  const [day, clock] = fieldValue(time).split("T");
  return fieldValue(plannerTime()).startsWith(day) ? clock : `${day} ${clock}`;
}
