// Add a robot, and take one out of service, back in, to a charger or out of the fleet.

import { change } from "../link/commands.js";
import { isLive, listen, robots, ui } from "../link/store.js";
import { aimed } from "../ui/aim.js";
import { find, setText } from "../ui/dom.js";
import { ask, input, numberInput, wordsInput } from "../ui/form.js";

const LIMITS = {
  speed: "Top speed, in m/s",
  turn_rate: "Top rate of turn, in rad/s",
  acceleration: "Acceleration, in m/s²",
  turn_acceleration: "Acceleration of turn, in rad/s²",
};

const isAtWork = (/** @type {Robot} */ robot) => ["in", "kept"].includes(robot.service);

function askToAdd() {
  const name = input("Name", { required: true, maxLength: 100 });
  const radius = numberInput("Radius of a disc that holds it, in m", { required: true });
  const limits = Object.entries(LIMITS).map(([key, label]) => ({
    key,
    ...numberInput(label, { placeholder: "as the fleet" }),
  }));
  const abilities = wordsInput("Abilities");
  const act = () =>
    change("add_robot", {
      name: name.field.value.trim(),
      radius: radius.read(),
      abilities: abilities.read(),
      ...Object.fromEntries(limits.map(({ key, read }) => [key, read()])),
    });
  const note = "It joins once its pose is heard. Start its driver too.";
  const rows = [name, radius, ...limits, abilities].map(({ row }) => row);
  ask("Add a robot", note, rows, [{ label: "Add", act }]);
}

/** @param {Robot} robot */
function askToTakeOut({ name, job, service }) {
  const note = "It stops, wins no work and may be moved by hand. Others keep clear of it.";
  const now = { label: "Take out now", act: () => change("take_out", { robot: name }) };
  const later = {
    label: "After its job",
    act: () => change("take_out", { robot: name, after_job: true }),
  };
  ask(
    `Take ${name} out of service`,
    note,
    [],
    job && service !== "after_job" ? [later, now] : [now],
  );
}

/** @param {Robot} robot */
function askToRemove({ name }) {
  const note = "Where it stands becomes a closed area. Reopen that once it is off the floor.";
  const act = () => change("remove_robot", { robot: name });
  ask(`Remove ${name} from the fleet`, note, [], [{ label: "Remove", look: "danger", act }]);
}

export function startRobotChanges() {
  const add = find("#add-robot", HTMLButtonElement);
  add.addEventListener("click", askToAdd);
  /** @param {string} id @param {(robot: Robot) => unknown} act */
  function cardButton(id, act) {
    const button = find(id, HTMLButtonElement);
    button.addEventListener("click", () => {
      const robot = robots.get(ui.selected);
      if (robot) act(robot);
    });
    return aimed(button);
  }
  const aimService = cardButton("#card-service", (robot) =>
    isAtWork(robot) ? askToTakeOut(robot) : change("put_back", { robot: robot.name }),
  );
  const aimRelease = cardButton("#card-release", ({ name }) => change("put_back", { robot: name }));
  const aimCharge = cardButton("#card-charge", ({ name }) => change("charge", { robot: name }));
  const aimRemove = cardButton("#card-remove", askToRemove);
  listen(() => {
    add.disabled = !isLive();
    const robot = robots.get(ui.selected);
    const isIn = robot && isAtWork(robot);
    find("#card-release").hidden = robot?.service !== "kept";
    aimRelease(robot?.service === "kept" ? robot.name : "");
    setText(find("#card-service"), isIn ? "Take out…" : "Put back");
    aimService(robot ? `${robot.name} ${isIn}` : "");
    aimCharge(robot && robot.service !== "out" ? robot.name : "");
    aimRemove(robot?.name ?? "");
  });
}
