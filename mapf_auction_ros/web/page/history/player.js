// Play back a stretch of the past on the map.

import { choose, listen, plannerTime, showInstead, ui } from "../link/store.js";
import { find, setAttribute, setText } from "../ui/dom.js";
import { icon, setIcon } from "../ui/icons.js";
import { moment } from "../ui/times.js";
import { toast } from "../ui/toasts.js";
import { capitalised } from "../ui/words.js";
import { endOf, fetchReel, fleetAt, forgetReels, lastRecorded, reelAt } from "./reels.js";

const LOOK_BACK = 300; // seconds
const JUST_BEFORE = 5; // seconds by which the last frame may trail the present
const LONGEST_FRAME = 0.25; // seconds; a hidden tab gets none

const slider = find("#then", HTMLInputElement);
const speed = find("#replay-speed", HTMLSelectElement);
let [first, last, wanted] = [0, 0, 0];
let [isPlaying, isFetching, turn] = [false, false, 0];
/** Where nothing was recorded, as far as that is known. */
let gap = { from: 0, to: 0, why: "" };

/** @param {number} start @param {number} end @param {string | null} [robot] to select */
export async function playBack(start, end, robot) {
  const own = ++turn;
  forgetReels();
  const { reel, error } = await fetchReel(Math.max(start, 0));
  if (own !== turn) return;
  if (!reel || reel.times[0] > end)
    return toast("There is nothing to play back", error || "no robot was recorded at that time");
  first = wanted = Math.max(start, reel.times[0]);
  last = Math.max(Math.min(end, plannerTime()), first + 1);
  [isPlaying, gap] = [true, { from: 0, to: 0, why: "" }];
  const tab = ui.tab === "jobs" ? "robots" : ui.tab;
  Object.assign(ui, { ahead: 0, tool: "select", tab, selected: robot || ui.selected });
  show();
  find("#replay-play").focus();
  playOn(own, performance.now());
}

const isInGap = (/** @type {number} */ time) => gap.from <= time && time < gap.to;

/** The map keeps its last picture, and that picture's time, until the reel has come. */
function show() {
  const reel = reelAt(wanted);
  if (reel || isInGap(wanted)) {
    showInstead("past", fleetAt(reel, wanted));
    choose({ past: wanted });
  }
  const needed = reel ? (isPlaying && endOf(reel) < last ? endOf(reel) + 0.001 : null) : wanted;
  if (needed !== null && !reelAt(needed) && !isInGap(needed) && !isFetching) fetchAt(needed);
}

/** @param {number} time */
async function fetchAt(time) {
  isFetching = true;
  let { reel, error } = await fetchReel(time);
  if (!reel && !error) ({ error } = await fetchReel(Math.max(time - JUST_BEFORE, 0)));
  reel = reelAt(time) ?? reel;
  isFetching = false;
  const end = lastRecorded(time);
  if (!reel && !error && end > time - JUST_BEFORE) {
    last = Math.max(end, first + 0.001);
    wanted = Math.min(wanted, end);
  } else if (!reelAt(time)) {
    const why = capitalised(error) || "Nothing was recorded at this time";
    gap = { from: time, to: reel?.times[0] ?? (error ? time + 1 : Infinity), why };
    if (error) isPlaying = false;
  }
  if (ui.past !== null) show();
}

/** @param {number} own @param {number} since */
function playOn(own, since) {
  requestAnimationFrame((now) => {
    if (own !== turn || ui.past === null) return;
    playOn(own, now);
    if (!isPlaying || ui.past !== wanted) return;
    const step = Math.min(Math.max(now - since, 0) / 1000, LONGEST_FRAME) * Number(speed.value);
    wanted = Math.min(isInGap(wanted) && !reelAt(wanted) ? gap.to : wanted + step, last);
    isPlaying = wanted < last;
    show();
  });
}

/** @param {number} time */
function seek(time) {
  wanted = Math.min(Math.max(time, 0), plannerTime());
  [first, last] = [Math.min(first, wanted), Math.max(last, wanted)];
  show();
}

export function startPlayer() {
  const [play, sign] = [find("#replay-play"), icon("play")];
  play.append(sign);
  find("#look-back").addEventListener("click", () =>
    playBack(plannerTime() - LOOK_BACK, plannerTime()),
  );
  find("#replay-earlier").addEventListener("click", () => seek(wanted - 10));
  find("#replay-end").addEventListener("click", () => {
    choose({ past: null });
    find("#map").focus();
  });
  play.addEventListener("click", () => {
    isPlaying = !isPlaying;
    seek(isPlaying && wanted >= last ? first : wanted);
  });
  slider.addEventListener("input", () => {
    isPlaying = false;
    seek(Math.min(first + slider.valueAsNumber, last));
  });
  let wasPast = false;
  listen(() => {
    const isPast = ui.past !== null;
    if (wasPast && !isPast) {
      wasPast = false;
      showInstead("past", null);
      return choose({});
    }
    wasPast = isPast;
    if (ui.past === null) return;
    slider.max = `${Math.ceil(last - first)}`;
    slider.valueAsNumber = wanted - first;
    slider.style.setProperty("--share", `${(100 * (wanted - first)) / (last - first)}%`);
    setAttribute(slider, "aria-valuetext", moment(wanted));
    setText(find("#then-text"), moment(ui.past));
    const span = `From ${moment(first)} to ${moment(last)}, on today's map`;
    setText(find("#replay p"), reelAt(ui.past) ? span : gap.why);
    setIcon(sign, isPlaying ? "pause" : "play");
    setAttribute(play, "aria-label", isPlaying ? "Hold the playback" : "Play");
  });
}
