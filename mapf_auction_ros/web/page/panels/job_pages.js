// The stream brings the most urgent jobs. The others are fetched: by pages, or one by its id.

import { reasonOf, request } from "../link/api.js";
import { data, isLive, listen, notify, ui } from "../link/store.js";
import { find, setText } from "../ui/dom.js";
import { capitalised } from "../ui/words.js";

const REFRESH = 1000; // milliseconds

/** What is shown instead of the stream's jobs, unless `route` is empty. */
export const fetched = { route: "", jobs: /** @type {Job[]} */ ([]), note: "", next: "" };

/** @type {string[]} The `after` of each page up to the present one. */
const trail = [];
let timer = 0;

/** @param {string} route */
async function keepFetching(route) {
  if (isLive() && ui.tab === "jobs") {
    const response = await request(route).catch(() => null);
    const body = response?.ok ? await response.json().catch(() => null) : null;
    const reason = response && !response.ok ? await reasonOf(response) : "no answer has come";
    if (route !== fetched.route) return;
    fetched.jobs = body ? (body.jobs ?? [body]) : [];
    [fetched.note, fetched.next] = [body ? "No more jobs" : capitalised(reason), body?.next ?? ""];
    notify();
  }
  clearTimeout(timer);
  timer = setTimeout(keepFetching, REFRESH, route);
}

/** @param {string} id empty for the present page */
function turnTo(id) {
  const after = trail.at(-1);
  const page = after ? `jobs?after=${encodeURIComponent(after)}` : trail.length ? "jobs" : "";
  const route = id ? `jobs/${encodeURIComponent(id)}` : page;
  Object.assign(fetched, { route, jobs: [], note: "Looking…", next: "" });
  clearTimeout(timer);
  if (route) keepFetching(route);
  find("#job-list").scrollTop = 0;
  notify();
}

/** @param {(job: Job) => boolean} isOpen */
export function startJobPages(isOpen) {
  const search = find("#job-search", HTMLInputElement);
  const [back, next] = ["#jobs-back", "#jobs-next"].map((id) => find(id, HTMLButtonElement));
  search.addEventListener("input", () => turnTo(search.value.trim()));
  back.addEventListener("click", () => {
    trail.pop();
    turnTo("");
  });
  next.addEventListener("click", () => {
    trail.push(fetched.next);
    turnTo("");
  });
  listen(() => {
    const [total, listed] = [data.fleet?.open_jobs ?? 0, data.jobs.filter(isOpen).length];
    find("#job-pages").hidden = Boolean(search.value.trim()) || (!trail.length && listed >= total);
    const part = trail.length ? `Page ${trail.length}, by id,` : `The first ${listed}`;
    setText(find("#job-pages span"), `${part} of ${total} open jobs`);
    setText(next, trail.length ? "Next" : "List all");
    [back.hidden, next.disabled] = [!trail.length, trail.length > 0 && !fetched.next];
  });
}
