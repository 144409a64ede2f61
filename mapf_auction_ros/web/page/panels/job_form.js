// A job from one station to another, for whichever robot bids best, and the way to the whole form.

import { command } from "../link/commands.js";
import { listen } from "../link/store.js";
import { find, setOptions } from "../ui/dom.js";
import { askForJob, stopNames } from "./job_details.js";

function newId() {
  const bytes = crypto.getRandomValues(new Uint8Array(6));
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}

/** @type {Map<string, string>} The ids of jobs in doubt, by their stops: a retry adds no other. */
const doubtful = new Map();

/** @param {Record<string, unknown>} job */
async function give(job) {
  const key = JSON.stringify([job.stops, job.robot, job.priority, job.abilities]);
  const earlier = doubtful.get(key);
  const id = String(job.id ?? earlier ?? newId());
  const describe = (/** @type {Job} */ { state }) =>
    id === earlier ? `Job ${id}, which was in doubt, is ${state}` : `Job ${id} is accepted`;
  const outcome = await command("do_job", { ...job, id }, `Job ${id}`, describe);
  if (outcome === null) doubtful.set(key, id);
  else if (outcome) doubtful.delete(key);
  return outcome;
}

export function startJobForm() {
  const form = find("#job-form", HTMLFormElement);
  const [from, to] = ["#job-from", "#job-to"].map((id) => find(id, HTMLSelectElement));
  from.required = to.required = true;
  function takeStops() {
    const confirm = find("#job-confirm", HTMLInputElement).checked;
    const stops = [{ place: from.value, confirm }, { place: to.value }];
    form.reset(); // so that a second click adds no second job
    return stops;
  }
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    give({ stops: takeStops() });
  });
  find("#job-more").addEventListener("click", () => askForJob(takeStops(), give));
  listen(() => {
    const stations = stopNames((place) => place.kind === "station");
    form.hidden = !stations.length;
    for (const select of [from, to]) setOptions(select, stations, "a station…");
  });
}
