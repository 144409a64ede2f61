// The History tab: jobs or events, as the operator narrows them down. The list holds still.

import { answerTo, withQuery } from "../link/api.js";
import { isKnown, listen, plannerTime, robots, ui } from "../link/store.js";
import { jobLook } from "../panels/jobs.js";
import { stopNames } from "../panels/job_details.js";
import { find, findAll, make, setAttribute } from "../ui/dom.js";
import { makeButton, makeRow } from "../ui/rows.js";
import { moment } from "../ui/times.js";
import { byName, capitalised, stateName } from "../ui/words.js";
import { eventRow } from "./event_rows.js";
import { describeStops, describeTime, openStory } from "./job_story.js";
import { download, period, periodKey } from "./period.js";
import { playBack } from "./player.js";

const PAGE = 50;
const TYPING = 200; // milliseconds after the last key

const [list, more] = [find("#found"), find("#found-more")];
const [what, state] = ["#search-what", "#search-state"].map((id) => find(id, HTMLSelectElement));
const [id, robot, place] = ["id", "robot", "place"].map((n) =>
  find(`#search-${n}`, HTMLInputElement),
);
let [turn, timer] = [0, 0];
/** @type {Record<string, unknown>} Of the next page. */
let onward = {};

/** @returns {[route: string, fields: Record<string, unknown>]} */
function question() {
  const [name, shared] = [id.value.trim(), { ...period(), robot: robot.value.trim() }];
  return what.value === "jobs"
    ? ["history/jobs", { ...shared, id: name, place: place.value.trim(), state: state.value }]
    : ["events", { ...shared, job: name, kind: what.value }];
}

/** @param {PastJob} job */
function jobRow(job) {
  const open = makeButton("Details", "", () => openStory(job.id, job.number));
  const stops = make("span", "stops", describeStops(job));
  const { element, fill } = makeRow(stops, make("span", "actions", open));
  const detail = [job.robot, describeTime(job)].filter(Boolean).join(" · ");
  fill({
    look: jobLook(job.state),
    title: job.id,
    state: stateName(job.state),
    note: moment(job.taken),
    detail,
  });
  return element;
}

async function search(isFurther = false) {
  const [own, [route, fields]] = [++turn, question()];
  const asked = isFurther ? onward : { ...fields, limit: PAGE };
  const { value, error } = await answerTo(withQuery(route, asked));
  if (own !== turn) return;
  const rows =
    value?.jobs?.map(jobRow) ??
    value?.events.map((/** @type {PastEvent} */ one) => eventRow(one, true)) ??
    [];
  if (isFurther && value) list.append(...rows);
  else list.replaceChildren(...rows);
  if (!isFurther) list.scrollTop = 0;
  setAttribute(
    list,
    "data-empty",
    capitalised(error) || "Nothing in this period fits. Try a longer one.",
  );
  onward = { ...asked, [route === "events" ? "after" : "before"]: value?.next };
  more.hidden = !value?.next;
}

export function startSearch() {
  const form = find("#search");
  form.addEventListener("input", () => {
    for (const field of findAll("#search .of-jobs")) field.hidden = what.value !== "jobs";
    id.placeholder = what.value === "jobs" ? "Part of a job's id" : "A job's whole id";
    clearTimeout(timer);
    timer = setTimeout(search, TYPING);
  });
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    search();
  });
  more.addEventListener("click", () => search(true));
  find("#found-export").addEventListener("click", () => download(...question()));
  find("#found-play").addEventListener("click", () => {
    const { start, end } = period();
    playBack(start ?? 0, end ?? plannerTime(), robot.value.trim());
  });
  let searched = "";
  listen(() => {
    const wanted = ui.tab === "history" && isKnown() ? periodKey() : "";
    if (wanted === searched) return;
    searched = wanted;
    if (!wanted) return;
    const options = (/** @type {string[]} */ names) => names.map((name) => new Option(name));
    find("#robot-names").replaceChildren(...options(Array.from(robots.keys()).sort(byName)));
    find("#place-names").replaceChildren(...options(stopNames(Boolean)));
    search();
  });
}
