// The history's figures, and the part of the Figures tab that only they can fill.

import { answerTo, withQuery } from "../link/api.js";
import { data, isKnown, listen, notify, showInstead, ui } from "../link/store.js";
import { find, findAll, make } from "../ui/dom.js";
import { shareBar, shareLegend } from "../ui/shares.js";
import { count, duration, NOTHING, percent } from "../ui/words.js";
import { download, period, periodKey } from "./period.js";

const REFRESH = 5000; // milliseconds
const MOST_ROWS = 30; // the export has all

/** Without these, the server's own figures of the last hour are shown. */
export const kept = { figures: /** @type {PeriodFigures | null} */ (null), error: "" };
let [asked, timer] = ["", 0];

/** @param {string} key */
async function keepFetching(key) {
  const { value, error } = await answerTo(withQuery("history/figures", period()));
  if (key !== asked) return;
  clearTimeout(timer);
  timer = setTimeout(keepFetching, REFRESH, key);
  Object.assign(kept, { figures: value ?? null, error });
  showInstead("figures", value ? () => ({ heat: value.heat }) : null);
  for (const part of findAll("#figures .kept")) part.hidden = !value;
  if (value) fillIn(value);
  notify();
}

/** @param {string} id @param {(string | Node)[][]} rows */
function fillTable(id, rows) {
  const cells = rows.map(([name, ...rest]) => [
    make("dt", "", name),
    ...rest.map((one) => make("dd", "", one)),
  ]);
  find(id).replaceChildren(...cells.flat());
}

/** @param {PeriodFigures} figures */
function fillIn(figures) {
  const time = (/** @type {number | null} */ seconds) =>
    seconds === null ? NOTHING : duration(seconds);
  const lateness = [
    ["Late, on average", time(figures.mean_lateness)],
    ["Late, at worst", time(figures.worst_lateness)],
  ];
  fillTable("#figure-jobs", [
    ["Jobs done", count(figures.jobs)],
    ["Cancelled", count(figures.jobs_cancelled)],
    ["Queued, on average", time(figures.mean_queued)],
    ["Under way, on average", time(figures.mean_under_way)],
    [
      "Late, of those with a due time",
      `${count(figures.jobs_late)} of ${count(figures.jobs_with_due)}`,
    ],
    ...(figures.jobs_late ? lateness : []),
  ]);
  /** @type {Record<string, number>} */
  const all = {};
  for (const [activity, seconds] of figures.robots.flatMap((robot) =>
    Object.entries(robot.seconds),
  ))
    all[activity] = (all[activity] ?? 0) + seconds;
  const sum = (/** @type {Record<string, number>} */ own) =>
    Object.values(own).reduce((a, b) => a + b, 0);
  find("#figure-fleet").replaceChildren(
    shareBar(all),
    shareLegend(all, (part) => percent(part / sum(all))),
  );
  const robots = figures.robots.map(({ name, seconds }) => {
    const busy = (seconds.driving + seconds.at_stops + seconds.waiting) / (sum(seconds) || 1);
    return { name, seconds, busy };
  });
  robots.sort((a, b) => b.busy - a.busy);
  fillTable(
    "#figure-robots",
    robots
      .slice(0, MOST_ROWS)
      .map(({ name, seconds, busy }) => [name, shareBar(seconds), percent(busy)]),
  );
  const places = [...figures.places].sort((a, b) => b.share - a.share).slice(0, MOST_ROWS);
  fillTable(
    "#figure-places",
    places.map(({ name, kind, share }) => {
      const used = share * figures.seconds;
      const parts = {
        [kind === "charger" ? "charging" : "at_stops"]: used,
        idle: figures.seconds - used,
      };
      return [name, shareBar(parts), percent(share)];
    }),
  );
}

export function startPeriodFigures() {
  find("#figures-export").addEventListener("click", () => download("history/figures", period()));
  listen(() => {
    const key = ui.tab === "figures" && isKnown() && data.fleet?.typed ? periodKey() : "";
    if (key === asked) return;
    asked = key;
    clearTimeout(timer);
    if (key) keepFetching(key);
    else showInstead("figures", null);
  });
}
