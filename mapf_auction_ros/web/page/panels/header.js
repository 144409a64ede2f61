// The bar at the top: whether the page is live, the fleet in five figures, the pause and the stop.

import { command } from "../link/commands.js";
import { data, isKnown, isLive, isReadOnly, isTrue, listen, robots, ui } from "../link/store.js";
import { aimed } from "../ui/aim.js";
import { find, findAll, make, setAttribute, setText } from "../ui/dom.js";
import { icon, setIcon } from "../ui/icons.js";
import { isWaiting } from "../ui/looks.js";
import { capitalised, count, NOTHING, percent } from "../ui/words.js";

/** @type {Record<Health | "past", string>} */
const HEALTH = {
  connecting: "Connecting",
  live: "Live",
  "no-planner": "No planner",
  offline: "No connection",
  lagging: "Delayed",
  locked: "Locked",
  past: "The past",
};

export function startHeader() {
  const [light, word] = [icon("dots"), make("span")];
  const [sign, label] = [icon("pause"), make("span")];
  const pause = find("#pause", HTMLButtonElement);
  find("#health").append(light, word);
  pause.append(sign, label);
  const aimPause = aimed(pause);
  const isPaused = () => isLive() && Boolean(data.fleet?.paused);

  pause.addEventListener("click", () => {
    command("pause", { paused: !isPaused() }, isPaused() ? "Resuming" : "The pause");
  });
  find("#stop").addEventListener("click", () => {
    command("stop", {}, "The stop", (answer) => capitalised(answer.message));
  });
  listen(() => {
    const { fleet } = data;
    const health = ui.past === null ? ui.health : "past";
    setAttribute(document.body, "data-health", health);
    document.body.classList.toggle("read-only", isReadOnly());
    document.body.classList.toggle("unknown", !isKnown());
    document.body.classList.toggle("plain", fleet?.typed === false);
    document.title = isLive() ? "Fleet" : `${HEALTH[health]} · Fleet`;
    find("#read-only").hidden = !isReadOnly();
    setIcon(light, isLive() ? "dot" : health === "past" ? "back" : "warning");
    setText(word, HEALTH[health]);
    setIcon(sign, isPaused() ? "play" : "pause");
    setText(label, isPaused() ? "Resume fleet" : "Pause fleet");
    pause.classList.toggle("resume", isPaused());
    aimPause(isPaused() ? "resume" : "pause", !isPaused()); // a pause is always worth trying
    for (const button of findAll("button.command:not(.aimed), .command button")) {
      button.toggleAttribute("disabled", !isLive());
    }
    showFigures();
  });
}

function showFigures() {
  const all = Array.from(robots.values());
  const troubled = all.filter((robot) => robot.level !== "ok").length;
  const figures = {
    moving: `${all.filter((robot) => robot.state === "moving").length} of ${all.length}`,
    waiting: count(all.filter(isWaiting).length),
    trouble: count(troubled),
    unit: data.statistics?.jobs ? "Jobs an hour" : "Goals an hour",
    goals: count(data.statistics?.[data.statistics.jobs ? "jobs_an_hour" : "goals_an_hour"]),
    share: percent(data.statistics?.waiting_share),
  };
  for (const [name, text] of Object.entries(figures)) {
    const isSo = name === "unit" || (name === "goals" || name === "share" ? isLive() : isTrue());
    setText(find(`#count-${name}`), isSo ? text : NOTHING);
  }
  find("#count-trouble").classList.toggle("alarm", isTrue() && troubled > 0);
}
