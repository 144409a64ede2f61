// A job from one station to another, for whichever robot bids best.

import { command } from "../link/commands.js";
import { data, listen } from "../link/store.js";
import { find, setOptions } from "../ui/dom.js";
import { byName } from "../ui/words.js";

export function startJobForm() {
  const form = find("#job-form", HTMLFormElement);
  const [from, to] = ["#job-from", "#job-to"].map((id) => find(id, HTMLSelectElement));
  from.required = to.required = true;
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const confirm = find("#job-confirm", HTMLInputElement).checked;
    const stops = [{ place: from.value, confirm }, { place: to.value }];
    form.reset(); // so that a second click adds no second job
    command("do_job", { stops }, "The job", (job) => `Job ${job.id} is accepted`);
  });
  listen(() => {
    const stations = data.site.places
      .filter((place) => place.kind === "station")
      .map((place) => place.name);
    form.hidden = stations.length < 2;
    for (const select of [from, to]) setOptions(select, stations.sort(byName), "a station…");
  });
}
