// One job's page: where its time went, what it waited for, and each of its steps.

import { answerTo, withQuery } from "../link/api.js";
import { choose, plannerTime } from "../link/store.js";
import { waitWords } from "../panels/causes.js";
import { shareBar, shareLegend } from "../ui/shares.js";
import { find, make, setText } from "../ui/dom.js";
import { moment } from "../ui/times.js";
import { capitalised, duration, point, stateName } from "../ui/words.js";
import { eventRow } from "./event_rows.js";
import { playBack } from "./player.js";

const story = find("#story");
/** @type {JobStory | undefined} */
let shown;
let turn = 0;

/** @param {PastJob} job */
export function describeStops({ stops }) {
  return stops
    .map((stop) => stop.chosen ?? stop.place ?? point(...(stop.point ?? [0, 0])))
    .join(" → ");
}

/** @param {PastJob} job */
export function describeTime({ taken, ended, late }) {
  const took = `${ended ? "took" : "open for"} ${duration((ended ?? plannerTime()) - taken)}`;
  return late && late >= 1 ? `${took}, ${duration(late)} late` : took;
}

/** @param {string} id @param {number} [number] which, if that id has been used again */
export async function openStory(id, number) {
  const own = ++turn;
  setText(find("#story-name"), id);
  setText(find("#story-facts"), "Looking…");
  [story.hidden, find("#story-body").hidden] = [false, true];
  choose({ tab: "history" });
  find("#story-back").focus();
  const { value, error } = await answerTo(withQuery("history/job", { id, number }));
  if (own !== turn) return;
  shown = value;
  if (shown) fillIn(shown);
  else setText(find("#story-facts"), capitalised(error));
}

/** @param {JobStory} job */
function fillIn(job) {
  const due = job.due && `due ${moment(job.due)}`;
  const facts = [
    stateName(job.state),
    job.robot,
    describeStops(job),
    `taken ${moment(job.taken)}`,
    due,
  ];
  setText(find("#story-facts"), [...facts, describeTime(job)].filter(Boolean).join(" · "));
  find("#story-time").replaceChildren(shareBar(job.spent), shareLegend(job.spent, duration));
  find("#story-waits").replaceChildren(
    ...job.waits.flatMap(({ cause, place, other, seconds }) => [
      make("dt", "", `For ${waitWords(cause, place, other)}`),
      make("dd", "", duration(Math.max(seconds, 1))),
    ]),
  );
  find("#story-waited").hidden = !job.waits.length;
  find("#story-steps").replaceChildren(...job.events.map((event) => eventRow(event, false)));
  find("#story-body").hidden = false;
}

export function startStory() {
  find("#story-back").addEventListener("click", () => {
    story.hidden = true;
    find("#search-what").focus();
  });
  find("#story-play").addEventListener("click", () => {
    if (shown) playBack(shown.taken, (shown.ended ?? plannerTime()) + 2, shown.robot);
  });
}
