// The job queue, and the single goals that wait for a free robot.

import { command } from "../link/commands.js";
import { data, isLive, listen, ui } from "../link/store.js";
import { find, keyedList, make, setText } from "../ui/dom.js";
import { LOOKS } from "../ui/looks.js";
import { makeButton, makeRow } from "../ui/rows.js";
import { capitalised, describeTarget, duration, stateName } from "../ui/words.js";
import { setCount } from "./tabs.js";

const QUEUED = { ...LOOKS.idle, icon: "clock" };
/** @type {Record<string, Look>} */
const OPEN = {
  queued: QUEUED,
  driving: LOOKS.moving,
  dwelling: LOOKS.working,
  confirming: LOOKS.waiting,
  held: LOOKS.error,
};

/** @typedef {{key: string, texts: Parameters<ReturnType<typeof makeRow>["fill"]>[0], stops?: string, cancel?: () => unknown, confirm?: () => unknown}} Entry */

/** @param {Job} job @returns {Entry} */
function jobEntry(job) {
  const { id, state } = job;
  const look = OPEN[state] ?? (state === "done" ? LOOKS.arrived : { ...LOOKS.idle, icon: "cross" });
  const facts = [
    job.robot,
    job.priority ? `priority ${job.priority}` : "",
    capitalised(job.detail),
  ];
  return {
    key: `job ${id}`,
    texts: {
      look,
      title: id,
      state: stateName(state),
      note: duration(job.age),
      detail: facts.filter(Boolean).join(" · "),
    },
    stops: job.stops
      .map((stop, i) => (i < job.stop ? "✓ " : "") + describeTarget(stop))
      .join(" → "),
    cancel:
      state in OPEN
        ? () => command("cancel_job", { id }, "Cancelling", () => `Job ${id} is cancelled`)
        : undefined,
    confirm:
      state === "confirming" ? () => command("confirm_job", { id }, "Confirming") : undefined,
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
  const confirm = makeButton("Confirm", "primary command", () => shown.confirm?.());
  const cancel = makeButton("Cancel", "command", () => shown.cancel?.());
  const { element, fill } = makeRow(stops, make("span", "actions", confirm, cancel));
  /** @param {Entry} entry */
  function show(entry) {
    shown = entry;
    fill(entry.texts);
    setText(stops, entry.stops ?? "");
    [confirm.hidden, cancel.hidden] = [!entry.confirm, !entry.cancel];
    confirm.disabled = cancel.disabled = !isLive();
  }
  return { element, show };
}

export function startJobs() {
  const update = keyedList(find("#job-list"), (/** @type {Entry} */ entry) => entry.key, entryRow);
  listen(() => {
    const tasks = data.fleet?.queued_tasks ?? 0;
    const open = data.jobs.filter((job) => job.state in OPEN);
    setCount("jobs", open.length + tasks);
    if (ui.tab !== "jobs") return;
    const goals = data.goals.filter((goal) => goal.state === "queued").map(goalEntry);
    if (tasks > goals.length) {
      const title = `${tasks - goals.length} from other programs`;
      goals.push({
        key: "others",
        texts: { look: QUEUED, title, state: "Queued", detail: "Goals that wait for a free robot" },
      });
    }
    const needsPerson = (/** @type {Job} */ job) =>
      Number(job.state === "held" || job.state === "confirming");
    open.sort((a, b) => needsPerson(b) - needsPerson(a));
    update([
      ...open.map(jobEntry),
      ...goals,
      ...data.jobs.filter((job) => !(job.state in OPEN)).map(jobEntry),
    ]);
  });
}
