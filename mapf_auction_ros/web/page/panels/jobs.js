// The job queue, and the single goals that wait for a free robot.

import { cancelJob, command } from "../link/commands.js";
import { data, listen, ui } from "../link/store.js";
import { aimed } from "../ui/aim.js";
import { find, make, setAttribute, setText } from "../ui/dom.js";
import { LOOKS } from "../ui/looks.js";
import { makeButton, makeRow } from "../ui/rows.js";
import { stillList } from "../ui/still_list.js";
import { capitalised, describeTarget, duration, stateName } from "../ui/words.js";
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

/** @typedef {{key: string, texts: Parameters<ReturnType<typeof makeRow>["fill"]>[0], stops?: string, cancel?: () => unknown, confirm?: Confirmation}} Entry */
/** @typedef {{label: string, body: {id: string, stop?: number, unloaded?: boolean}}} Confirmation */

const isOpen = (/** @type {Job} */ job) => job.state in OPEN;
const awaitsUnloading = (/** @type {Job} */ job) => job.state === "cancelled" && job.loaded;

/** @param {Job} job @returns {Confirmation | undefined} */
function confirmationOf(job) {
  const { id, stop } = job;
  if (awaitsUnloading(job)) return { label: "Unloaded", body: { id, unloaded: true } };
  return job.state === "confirming" ? { label: "Confirm", body: { id, stop } } : undefined;
}

/** @param {Job} job @returns {Entry} */
function jobEntry(job) {
  const { id, state } = job;
  const look = OPEN[state] ?? (state === "done" ? LOOKS.arrived : { ...LOOKS.idle, icon: "cross" });
  const facts = [job.robot, job.priority ? `priority ${job.priority}` : "", job.detail];
  return {
    key: `job ${id}`,
    texts: {
      look: awaitsUnloading(job) ? LOOKS.warning : look,
      title: id,
      state: stateName(state),
      note: duration(job.age),
      detail: facts.filter(Boolean).join(" · "),
    },
    stops: job.stops
      .map((stop, i) => (i < job.stop ? "✓ " : "") + describeTarget(stop))
      .join(" → "),
    cancel: isOpen(job) ? () => cancelJob(id) : undefined,
    confirm: confirmationOf(job),
  };
}

/** @param {Goal} goal @returns {Entry} */
function goalEntry(goal) {
  return {
    key: `goal ${goal.id}`,
    texts: {
      look: QUEUED,
      title: `To ${describeTarget(goal)}`,
      state: "Queued",
      detail: "Waits for a free robot",
    },
    cancel: () => command("cancel", { id: goal.id }, "Cancelling", () => "The goal is withdrawn"),
  };
}

function entryRow() {
  /** @type {Entry} */
  let shown;
  const stops = make("span", "stops");
  const confirm = makeButton("", "primary command", () => {
    const body = shown.confirm?.body;
    if (body) command("confirm_job", body, "Confirming", ({ message }) => capitalised(message));
  });
  const cancel = makeButton("Cancel", "command", () => shown.cancel?.());
  const [aimConfirm, aimCancel] = [confirm, cancel].map(aimed);
  const { element, fill } = makeRow(stops, make("span", "actions", confirm, cancel));
  /** @param {Entry} entry */
  function show(entry) {
    shown = entry;
    fill(entry.texts);
    setText(stops, entry.stops ?? "");
    setText(confirm, entry.confirm?.label ?? "");
    [confirm.hidden, cancel.hidden] = [!entry.confirm, !entry.cancel && !entry.confirm];
    // It keeps its room, so that no other button takes its place under the pointer.
    cancel.style.visibility = entry.cancel ? "" : "hidden";
    aimConfirm(entry.confirm ? JSON.stringify(entry.confirm.body) : "");
    aimCancel(entry.cancel ? entry.key : "");
  }
  return { element, show };
}

/** In the planner's order, which puts first those that need a person. */
function streamedEntries() {
  const tasks = data.fleet?.queued_tasks ?? 0;
  const goals = data.goals.filter((goal) => goal.state === "queued").map(goalEntry);
  if (tasks > goals.length) {
    const title = `${tasks - goals.length} from other programs`;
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
