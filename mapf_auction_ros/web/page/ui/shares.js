// A bar that shows how some time was divided, and its legend.

import { make } from "./dom.js";
import { LOOKS } from "./looks.js";
import { duration } from "./words.js";

/** @type {Record<string, [string, string]>} */
const PARTS = {
  queued: ["Queued", "#94a3b8"],
  driving: ["Driving", LOOKS.moving.colour],
  waiting: ["Waiting on the way", "#a855f7"],
  at_stops: ["At stops", LOOKS.working.colour],
  confirming: ["Waiting to be confirmed", "#eab308"],
  held: ["Held", LOOKS.warning.colour],
  charging: ["Charging", "#4ade80"],
  idle: ["Idle", "#cbd5e1"],
  faulty: ["In trouble", LOOKS.error.colour],
  out_of_service: ["Out of service", LOOKS.out_of_service.colour],
  unrecorded: ["Not recorded", "#e2e8f0"],
};

/** @param {Record<string, number>} seconds */
function partsOf(seconds) {
  return Object.entries(PARTS)
    .filter(([key]) => seconds[key] >= 0.5)
    .map(([key, [name, colour]]) => {
      const patch = make("i");
      patch.style.background = colour;
      return { name, patch, value: seconds[key] };
    });
}

/** @param {Record<string, number>} seconds */
export function shareBar(seconds) {
  const parts = partsOf(seconds);
  for (const { name, patch, value } of parts) {
    patch.style.flexGrow = `${value}`;
    patch.title = `${name}: ${duration(value)}`;
  }
  const bar = make("span", "shares", ...parts.map(({ patch }) => patch));
  bar.setAttribute("role", "img");
  bar.setAttribute("aria-label", parts.map(({ patch }) => patch.title).join(", "));
  return bar;
}

/** @param {Record<string, number>} seconds @param {(value: number) => string} words */
export function shareLegend(seconds, words) {
  const rows = partsOf(seconds).map(({ name, patch, value }) => [
    make("dt", "", patch, name),
    make("dd", "", words(value)),
  ]);
  return make("dl", "table", ...rows.flat());
}
