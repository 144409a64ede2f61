// The job queue, and the single goals that wait for a free robot.

import { openStory } from "../history/job_story.js";
import { cancelJob, change } from "../link/commands.js";
import { data, listen, ui } from "../link/store.js";
import { aimed } from "../ui/aim.js";
import { find, make, setAttribute, setText } from "../ui/dom.js";
import { LOOKS } from "../ui/looks.js";
import { makeButton, makeRow } from "../ui/rows.js";
import { stillList } from "../ui/still_list.js";
import { capitalised, describeTarget, duration, stateName } from "../ui/words.js";
import { askAboutFailure, askToChange } from "./job_changes.js";
import { fetched, startJobPages } from "./job_pages.js";
import { setCount } from "./tabs.js";

const QUEUED = { ...LOOKS.idle, icon: "clock" };
/** @type {Record<string, Look>} */
const OPEN = {
  queued: QUEUED,
  driving: LOOKS.moving,
  waiting: LOOKS.waiting,
  dwelling: LOOKS.working,
  confirming: LOOKS.waiting,
  held: LOOKS.error,
};

/** @typedef {{key: string, id?: string, texts: Parameters<ReturnType<typeof makeRow>["fill"]>[0], stops?: string, cancel?: () => unknown, confirm?: Confirmation, job?: Job}} Entry */
/** @typedef {{label: string, body: {id: string, stop?: number, unloaded?: boolean}}} Confirmation */

const isOpen = (/** @type {Job} */ job) => job.state in OPEN;
const awaitsUnloading = (/** @type {Job} */ job) => job.state === "cancelled" && job.loaded;

/** @param {Job} job @returns {Confirmation | undefined} */
function confirmationOf(job) {
  const { id, stop } = job;
  if (awaitsUnloading(job)) return { label: "Unloaded", body: { id, unloaded: true } };
  return job.state === "confirming" ? { label: "Confirm", body: { id, stop } } : undefined;
}

/** @param {string} state */
export function jobLook(state) {
  return OPEN[state] ?? (state === "done" ? LOOKS.arrived : { ...LOOKS.idle, icon: "cross" });
}

/** @param {JobStop} stop */
function describeStop(stop) {
  return (stop.chosen ?? describeTarget(stop)) + (stop.action ? ` (${stop.action})` : "");
}

/** @param {Job} job */
function timesOf({ start, due, ended, expected_end: expected }) {
  const [now, end] = [data.fleet?.time ?? 0, ended ?? expected];
  const times = start && start > now && !ended ? [`starts in ${duration(start - now)}`] : [];
  if (expected) times.push(`done in ${roughly(expected - now)}`);
  if (due && (end ?? now) > due) times.push(`${roughly((end ?? now) - due)} late`);
  else if (due && !ended) times.push(`due in ${roughly(due - now)}`);
  return times;
}

/** An estimate that changed each second would only distract. @param {number} seconds */
function roughly(seconds) {
  return duration(
    seconds < 60 ? 10 * Math.ceil(seconds / 10) : 60 * Math.round(seconds / 60),
  ).replace(" 0 s", "");
}

/** @param {Job} job @returns {Entry} */
function jobEntry(job) {
  const { id, state } = job;
  const detail = job.failure ? job.detail.split(": see to ")[0] : job.detail;
  const priority = job.priority ? `priority ${job.priority}` : "";
  const facts = [job.robot, priority, detail === state ? "" : detail, ...timesOf(job)];
  return {
    key: `job ${id}`,
    id,
    texts: {
      look: awaitsUnloading(job) ? LOOKS.warning : jobLook(state),
      title: id,
      state: job.on_hold ? "On hold" : stateName(state),
      note: duration(job.age),
      detail: facts.filter(Boolean).join(" · "),
    },
    stops: job.stops
      .map((stop, i) => (i < job.stop || stop.left ? "✓ " : "") + describeStop(stop))
      .join(" → "),
    cancel: isOpen(job) ? () => cancelJob(id) : undefined,
    confirm: confirmationOf(job),
    job: isOpen(job) ? job : undefined,
  };
}

/** @param {Task} task @param {number} number @param {Task[]} all @returns {Entry} */
function taskEntry(task, number, all) {
  const { x, y } = task.pose;
  const twins = all.slice(0, number).filter(({ pose }) => pose.x === x && pose.y === y);
  const title = `To ${describeTarget(task)}`;
  return {
    key: `task ${x} ${y} ${twins.length}`,
    texts: { look: QUEUED, title, state: "Queued", detail: capitalised(task.detail) },
    cancel: () => change("cancel_task", { point: [x, y] }, "Cancelling"),
  };
}

function entryRow() {
  /** @type {Entry} */
  let shown;
  const stops = make("span", "stops");
  const confirm = makeButton("", "primary command", () => {
    if (shown.job?.failure) askAboutFailure(shown.job);
    else if (shown.confirm) change("confirm_job", shown.confirm.body, "Confirming");
  });
  const cancel = makeButton("Cancel", "command", () => shown.cancel?.());
  const edit = makeButton("Change…", "command", () => shown.job && askToChange(shown.job));
  const [aimConfirm, aimCancel, aimEdit] = [confirm, cancel, edit].map(aimed);
  const story = makeButton("Details", "", () => shown.id && openStory(shown.id));
  const { element, fill } = makeRow(stops, make("span", "actions", story, confirm, edit, cancel));
  /** @param {Entry} entry */
  function show(entry) {
    shown = entry;
    fill(entry.texts);
    story.hidden = !entry.id;
    setText(stops, entry.stops ?? "");
    const label = entry.job?.failure ? "Retry or skip…" : entry.confirm?.label;
    setText(confirm, label ?? "");
    aimConfirm(label ? JSON.stringify([entry.confirm?.body, entry.job?.failure]) : "");
    aimEdit(entry.job ? entry.key : "");
    aimCancel(entry.cancel ? entry.key : "");
    [confirm.hidden, cancel.hidden, edit.hidden] = [!label, !entry.cancel && !label, !entry.job];
    // It keeps its room, so that no other button takes its place under the pointer.
    cancel.style.visibility = entry.cancel ? "" : "hidden";
  }
  return { element, show };
}

/** In the planner's order, which puts first those that need a person. */
function streamedEntries() {
  const tasks = data.fleet?.queued_tasks ?? 0;
  const goals = (data.fleet?.tasks ?? []).map(taskEntry);
  if (tasks > goals.length) {
    const title = `${tasks - goals.length} more`;
    goals.push({
      key: "others",
      texts: { look: QUEUED, title, state: "Queued", detail: "Goals that wait for a free robot" },
    });
  }
  const isOver = (/** @type {Job} */ job) => !isOpen(job) && !awaitsUnloading(job);
  return [
    ...data.jobs.filter((job) => !isOver(job)).map(jobEntry),
    ...goals,
    ...data.jobs.filter(isOver).map(jobEntry),
  ];
}

export function startJobs() {
  const list = find("#job-list");
  const update = stillList(list, (/** @type {Entry} */ entry) => entry.key, entryRow);
  startJobPages(isOpen);
  listen(() => {
    setCount("jobs", (data.fleet?.open_jobs ?? 0) + (data.fleet?.queued_tasks ?? 0));
    if (ui.tab !== "jobs") return;
    const none = fetched.route ? fetched.note : "No jobs are waiting or under way";
    setAttribute(list, "data-empty", none);
    update(fetched.route ? fetched.jobs.map(jobEntry) : streamedEntries(), fetched.route);
  });
}
