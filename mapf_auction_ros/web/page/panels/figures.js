// Work and waiting over a period: what robots wait for, and where.

import { kept, startPeriodFigures } from "../history/period_figures.js";
import { choose, data, listen, ui } from "../link/store.js";
import { show as showOnMap } from "../map/view.js";
import { find, keyedList, make, setAttribute, setText } from "../ui/dom.js";
import { LOOKS } from "../ui/looks.js";
import { makeButton, makeRow } from "../ui/rows.js";
import { moment } from "../ui/times.js";
import { capitalised, count, duration, percent, point } from "../ui/words.js";
import { causeRow } from "./causes.js";

const [FEWEST_BARS, CAUSES] = [15, 8];
const [SPOTS, SPOT_RADIUS] = [3, 2]; // how many, and metres

/** @typedef {{x: number, y: number, seconds: number, share?: number}} Spot */

/** Each hottest cell with those around it. */
function hotSpots() {
  /** @type {Spot[]} */
  const spots = [];
  for (const [x, y, seconds] of data.heat.cells) {
    const near = spots.find((spot) => Math.hypot(spot.x - x, spot.y - y) <= SPOT_RADIUS);
    if (near) near.seconds += seconds;
    else if (spots.length < 10 * SPOTS) spots.push({ x, y, seconds });
  }
  return spots.sort((a, b) => b.seconds - a.seconds).slice(0, SPOTS);
}

/** @param {Spot} spot */
function landmarkAt({ x, y }) {
  const away = (/** @type {Place} */ { pose }) => Math.hypot(pose.x - x, pose.y - y);
  const [nearest] = data.site.places
    .filter((place) => away(place) <= 2 * SPOT_RADIUS)
    .sort((a, b) => away(a) - away(b));
  return nearest ? nearest.name : point(x, y);
}

function spotRow() {
  /** @type {Spot} */
  let shown;
  const locate = makeButton("Show", "", () => {
    choose({ heat: true });
    showOnMap(shown.x, shown.y);
  });
  const { element, fill } = makeRow(make("span", "actions", locate));
  /** @param {Spot} spot */
  function show(spot) {
    shown = spot;
    const detail = `${duration(spot.seconds)}, or ${percent(spot.share)} of all waiting`;
    fill({
      look: { ...LOOKS.warning, icon: "flame" },
      title: `Near ${landmarkAt(spot)}`,
      detail,
    });
  }
  return { element, show };
}

/**
 * @param {HTMLElement} chart @param {number[]} values @param {(value: number) => string} words
 * @param {number} step the seconds of each
 */
function drawChart(chart, values, words, step) {
  const most = Math.max(...values, 1);
  const padded = [...Array(Math.max(0, FEWEST_BARS - values.length)).fill(null), ...values];
  while (chart.children.length < padded.length) chart.append(make("i"));
  while (chart.children.length > padded.length) chart.lastElementChild?.remove();
  chart.classList.toggle("dense", padded.length > 60);
  padded.forEach((value, i) => {
    const bar = /** @type {HTMLElement} */ (chart.children[i]);
    bar.style.height = `${((value ?? 0) / most) * 100}%`;
    bar.title = value === null ? "" : words(value);
  });
  const by = { 60: "By minute", 3600: "By hour" }[step] ?? `Each bar is ${duration(step)}`;
  setAttribute(chart, "data-note", `${by}, up to ${words(most)}`);
  setAttribute(
    chart,
    "aria-label",
    `${by}, the last ones: ${values.slice(-5).map(words).join(", ")}`,
  );
}

export function startFigures() {
  const showSpots = keyedList(
    find("#spots"),
    (/** @type {Spot} */ spot) => `${spot.x} ${spot.y}`,
    spotRow,
  );
  const showCauses = keyedList(
    find("#causes"),
    (/** @type {Cause & {share: number}} */ one) => `${one.cause} ${one.name}`,
    causeRow,
  );
  let wasOpen = false;
  startPeriodFigures();
  listen(() => {
    const [isOpen, figures] = [ui.tab === "figures", kept.figures ?? data.statistics];
    if (isOpen !== wasOpen) {
      wasOpen = isOpen;
      return choose({ heat: isOpen });
    }
    if (!isOpen || !figures) return;
    const [bars, step] = "bars" in figures ? [figures.bars, figures.step] : [figures.minutes, 60];
    const span =
      "bars" in figures
        ? `${duration(figures.seconds)} of running from ${moment(figures.start).slice(0, -3)}`
        : `Over the last ${duration(figures.seconds)}`;
    const lack = kept.error && ` No more is known: ${kept.error}.`;
    setText(find("#figures-span"), `${span}, pauses left out.${lack}`);
    const unit = figures.jobs ? "jobs" : "goals";
    setText(find("#figure-unit"), `${capitalised(unit)} an hour`);
    setText(find("#figure-goals"), count(figures[`${unit}_an_hour`]));
    setText(
      find("#figure-waiting"),
      `${duration(figures.waiting_seconds)} · ${percent(figures.waiting_share)}`,
    );
    drawChart(
      find("#goals-chart"),
      bars.map((bar) => bar[unit]),
      (n) => `${n} ${unit}`,
      step,
    );
    drawChart(
      find("#waiting-chart"),
      bars.map((bar) => bar.waiting_seconds),
      duration,
      step,
    );
    const withShare = (/** @type {any} */ one) => ({
      ...one,
      share: Math.min(1, one.seconds / (figures.waiting_seconds || 1)),
    });
    showCauses(figures.causes.slice(0, CAUSES).map(withShare));
    showSpots(hotSpots().map(withShare));
  });
}
