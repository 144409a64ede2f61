// The period that History and Figures both show.

import { request, reasonOf, withQuery } from "../link/api.js";
import { data, listen, notify, plannerTime, ui } from "../link/store.js";
import { find, make } from "../ui/dom.js";
import { fieldValue, midnightBefore, timeOfField } from "../ui/times.js";
import { toast } from "../ui/toasts.js";

const LONGEST_EXPORT = 600000; // milliseconds

const choice = find("#period-choice", HTMLSelectElement);
const [from, to] = ["#period-from", "#period-to"].map((id) => find(id, HTMLInputElement));

/** It changes with the operator's choice, and not with the clock. */
export function periodKey() {
  return [choice.value, from.value, to.value].join();
}

/** @returns {{start: number | null, end: number | null}} null for as far as there is any */
export function period() {
  const now = plannerTime();
  if (choice.value === "between")
    return { start: timeOfField(from.value), end: timeOfField(to.value) };
  if (choice.value === "today") return { start: midnightBefore(now), end: null };
  return { start: choice.value ? Math.max(now - Number(choice.value), 0) : null, end: null };
}

/** A link could not carry the token. @param {string} route @param {Record<string, unknown>} fields */
export async function download(route, fields) {
  try {
    const response = await request(withQuery(`${route}.csv`, fields), undefined, LONGEST_EXPORT);
    if (!response.ok) return toast("Nothing was exported", await reasonOf(response));
    const href = URL.createObjectURL(await response.blob());
    Object.assign(make("a"), { href, download: `${route.split("/").at(-1)}.csv` }).click();
    setTimeout(() => URL.revokeObjectURL(href), LONGEST_EXPORT);
  } catch {
    toast("Nothing was exported", "the server did not answer to the end");
  }
}

export function startPeriod() {
  find("#period").addEventListener("change", () => {
    if (choice.value === "between" && !from.value && !to.value) {
      from.value = fieldValue(Math.max(plannerTime() - 3600, 0)).slice(0, 16);
      to.value = fieldValue(plannerTime() + 60).slice(0, 16);
    }
    notify();
  });
  listen(() => {
    find("#period").hidden = !data.fleet?.typed || !["figures", "history"].includes(ui.tab);
    find("#period-ends").hidden = choice.value !== "between";
  });
}
