// Change an open job: its priority, its hold, its robot, or what becomes of a failed action.

import { change } from "../link/commands.js";
import { data, robots } from "../link/store.js";
import { ask, input, numberInput, select } from "../ui/form.js";
import { byName, capitalised } from "../ui/words.js";

/** The failure is named, so that a later one is never meant. @param {Job} job */
export function askAboutFailure({ id, failure, detail }) {
  const [what] = detail.split(": see to ");
  ask(
    `An action of job ${id} has failed`,
    `${capitalised(what)}. See to the robot first: it moves as soon as you choose.`,
    [],
    [
      { label: "Retry", act: () => change("retry_action", { id, failure }) },
      { label: "Skip it", act: () => change("skip_action", { id, failure }) },
    ],
  );
}

/** @param {Job} job */
function askToHandOver({ id, robot, loaded }) {
  const others = Array.from(robots.keys()).filter((name) => !loaded || name !== robot);
  const taker = select("To", others.sort(byName), "whichever bids best");
  const places = data.site.places.map((place) => place.name).sort(byName);
  const place = select("The load is to be fetched from", places, "a place…");
  const onBoard = input("Or it is on that robot already", { type: "checkbox" });
  const act = () =>
    change("hand_over", {
      id,
      robot: taker.field.value || null,
      place: place.field.value || null,
      on_board: onBoard.field.checked,
    });
  const note = loaded ? `${robot} has the load. Take it off first, and say where it is.` : "";
  const rows = loaded ? [taker.row, place.row, onBoard.row] : [taker.row];
  ask(`Hand job ${id} over`, note, rows, [{ label: "Hand over", act }]);
}

/** @param {Job} job */
export function askToChange(job) {
  const { id, on_hold: isOnHold } = job;
  const priority = numberInput("Priority; the highest goes first", {
    value: `${job.priority}`,
    step: "1",
    required: true,
  });
  const handOver = async () => {
    askToHandOver(job);
    return false;
  };
  ask(
    `Change job ${id}`,
    "While it is on hold, no robot sets off for a further stop of it.",
    [priority.row],
    [
      {
        label: "Set priority",
        act: () => change("set_priority", { id, priority: priority.read() }),
      },
      isOnHold
        ? { label: "Release", act: () => change("release_job", { id }) }
        : { label: "Hold", act: () => change("hold_job", { id }) },
      { label: "Hand over…", act: handOver },
    ],
  );
}
