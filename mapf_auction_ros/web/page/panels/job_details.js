// The form for all that a job can have.

import { data, robots } from "../link/store.js";
import { make } from "../ui/dom.js";
import { ask, input, numberInput, select, wordsInput } from "../ui/form.js";
import { makeButton } from "../ui/rows.js";
import { byName } from "../ui/words.js";

const MOST_STOPS = 100;

/** @param {(place: Place) => boolean} isWanted @returns {string[]} its groups, then its places */
export function stopNames(isWanted) {
  const places = data.site.places.filter(isWanted);
  const groups = new Set(places.flatMap(({ group }) => (group ? [group] : [])));
  return [...Array.from(groups).sort(byName), ...places.map(({ name }) => name).sort(byName)];
}

/** A value that is no JSON is text. @param {string} text such as "height=0.3, side=left" */
function parametersOf(text) {
  const pairs = text.split(/,\s*(?=\w+\s*=)/).filter((pair) => pair.trim());
  const entries = pairs.map((pair) => {
    const [key, value] = pair.split(/=(.*)/s).map((part) => part.trim());
    try {
      return [key, JSON.parse(value)];
    } catch {
      return [key, value];
    }
  });
  return entries.length ? Object.fromEntries(entries) : null;
}

/** @param {{place?: string, confirm?: boolean}} given */
function stopFields({ place: name = "", confirm: checked = false }) {
  const place = select("Place or group", stopNames(Boolean), "choose…");
  Object.assign(place.field, { required: true, value: name });
  const dwell = numberInput("Stay, in s", { min: "0" });
  const action = input("Action", { maxLength: 100, placeholder: "such as lift" });
  const parameters = input("Its parameters", {
    placeholder: "height=0.3, side=left",
    pattern: "\\s*\\w+\\s*=.*",
  });
  const timeout = numberInput("Its timeout, in s", { min: "1", placeholder: "120" });
  const confirm = input("Wait until confirmed", { type: "checkbox", checked });
  const showAction = () => (parameters.row.hidden = timeout.row.hidden = !action.field.value);
  action.field.addEventListener("input", showAction);
  showAction();
  const rows = [place, dwell, action, parameters, timeout, confirm].map(({ row }) => row);
  const read = () => ({
    place: place.field.value,
    dwell: dwell.read(),
    confirm: confirm.field.checked,
    ...(action.field.value.trim() && {
      action: action.field.value.trim(),
      parameters: parametersOf(parameters.field.value),
      timeout: timeout.read(),
    }),
  });
  return { element: make("fieldset", "", make("legend"), ...rows), read };
}

/** @param {number | null} minutes */
function timeIn(minutes) {
  return minutes === null || !data.fleet ? null : data.fleet.time + 60 * minutes;
}

/**
 * @param {{place?: string, confirm?: boolean}[]} begun the stops that the short form has
 * @param {(job: Record<string, unknown>) => Promise<boolean | null>} give
 */
export function askForJob(begun, give) {
  const [stops, list] = [/** @type {ReturnType<typeof stopFields>[]} */ ([]), make("div", "stops")];
  const more = makeButton("Add a stop", "", () => resize(stops.push(stopFields({}))));
  const fewer = makeButton("Drop the last", "", () => resize(--stops.length));
  /** @param {number} count */
  function resize(count) {
    list.replaceChildren(...stops.map(({ element }) => element));
    list.querySelectorAll("legend").forEach((legend, i) => (legend.textContent = `Stop ${i + 1}`));
    [more.disabled, fewer.disabled] = [count >= MOST_STOPS, count <= 1];
  }
  more.type = fewer.type = "button";
  resize(stops.push(...begun.map(stopFields)));
  const id = input("Name", { maxLength: 100, placeholder: "any" });
  const robot = select("Robot", Array.from(robots.keys()).sort(byName), "whichever bids best");
  const priority = numberInput("Priority", { step: "1", placeholder: "0" });
  const abilities = wordsInput("Abilities that it needs");
  const start = numberInput("Start in, min", { min: "0", placeholder: "at once" });
  const due = numberInput("Due in, min", { min: "0" });
  const act = () =>
    give({
      id: id.field.value.trim() || null,
      robot: robot.field.value || null,
      priority: priority.read(),
      abilities: abilities.read(),
      start: timeIn(start.read()),
      due: timeIn(due.read()),
      stops: stops.map(({ read }) => read()),
    });
  const whole = [id, robot, priority, abilities, start, due].map(({ row }) => row);
  const rows = [list, make("div", "actions", more, fewer), make("div", "pairs", ...whole)];
  ask("New job", "", rows, [{ label: "Add this job", act }]);
}
