// The history's reels of half a minute, and the fleet as one of them has it at some moment.

import { answerTo, withQuery } from "../link/api.js";
import { blend } from "../map/motion.js";

const KEPT = 12;

/** @type {Reel[]} */
let reels = [];
/** @type {{number: number, site: Sections["site"]} | null} */
let known = null;

export function forgetReels() {
  [reels, known] = [[], null];
}

/** @param {Reel} reel */
export const endOf = (reel) => reel.times[reel.times.length - 1];

/** @param {number} time */
export function reelAt(time) {
  return reels.find((reel) => reel.times[0] <= time && time <= endOf(reel));
}

/** Of the reels that have come. @param {number} time */
export function lastRecorded(time) {
  return Math.max(...reels.map(endOf).filter((end) => end < time));
}

/** The one with that moment, or the next. @param {number} at @returns {Promise<{reel?: Reel, error: string}>} */
export async function fetchReel(at) {
  const had = known;
  const { value, error } = await answerTo(withQuery("history/playback", { at, site: had?.number }));
  if (!value?.times.length) return { error };
  known = { number: value.site_number, site: (value.site ??= had?.site) };
  reels = [value, ...reels.slice(0, KEPT)];
  return { reel: value, error };
}

/** @param {{frame: number}[]} changes @param {number} frame */
function stateIn(changes, frame) {
  return Object.assign({}, ...changes.filter((change) => change.frame <= frame));
}

/** @param {Reel | undefined} reel @param {number} time @returns {StandIn} */
export function fleetAt(reel, time) {
  const { times = [], robots: tracks = {}, fleet: changes = [] } = reel ?? {};
  const frame = times.filter((one) => one <= time).length - 1;
  const next = Math.min(frame + 1, times.length - 1);
  const share = (time - times[frame]) / (times[next] - times[frame] || 1);
  const robots = Object.entries(tracks).map(([name, { poses, states }]) => {
    const [state, [x, y, yaw]] = [stateIn(states, frame), blend(poses[frame], poses[next], share)];
    const goal = state.goal && { x: state.goal[0], y: state.goal[1], yaw: null };
    const unknown = {
      arrives_in: null,
      distance_remaining: null,
      goals_reached: null,
      cause: null,
    };
    return { ...unknown, service: "in", abilities: [], ...state, name, pose: { x, y, yaw }, goal };
  });
  const then = { paused: false, problems: [], open_gates: [], ...stateIn(changes, frame) };
  const closed = (then.closed_places ?? []).map((/** @type {string} */ name) => ({
    name,
    until: null,
  }));
  const areas = (then.areas ?? []).map((/** @type {Area} */ area) => ({
    ...area,
    age: 0,
    detail: "",
  }));
  return (latest) => ({
    fleet: latest.fleet && {
      ...latest.fleet,
      ...then,
      time,
      requested_gates: [],
      closed_places: closed,
    },
    site: reel?.site ?? latest.site,
    areas,
    robots,
  });
}
