// A job from one station to another, for whichever robot bids best.

import { command } from "../link/commands.js";
import { data, listen } from "../link/store.js";
import { find, setOptions } from "../ui/dom.js";
import { byName } from "../ui/words.js";

function newId() {
  const bytes = crypto.getRandomValues(new Uint8Array(6));
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}

export function startJobForm() {
  const form = find("#job-form", HTMLFormElement);
  const [from, to] = ["#job-from", "#job-to"].map((id) => find(id, HTMLSelectElement));
  from.required = to.required = true;
  /** @type {Map<string, string>} The ids of jobs in doubt, by their stops: a retry adds no other. */
  const doubtful = new Map();
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    const confirm = find("#job-confirm", HTMLInputElement).checked;
    const stops = [{ place: from.value, confirm }, { place: to.value }];
    form.reset(); // so that a second click adds no second job
    const key = JSON.stringify(stops);
    const earlier = doubtful.get(key);
    const id = earlier ?? newId();
    const describe = (/** @type {Job} */ job) =>
      earlier ? `Job ${id}, which was in doubt, is ${job.state}` : `Job ${id} is accepted`;
    const outcome = await command("do_job", { id, stops }, `Job ${id}`, describe);
    if (outcome === null) doubtful.set(key, id);
    else if (outcome) doubtful.delete(key);
  });
  listen(() => {
    const stations = data.site.places
      .filter((place) => place.kind === "station")
      .map((place) => place.name);
    form.hidden = stations.length < 2;
    for (const select of [from, to]) setOptions(select, stations.sort(byName), "a station…");
  });
}
