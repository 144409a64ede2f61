// Every robot, trouble first.

import { choose, isLive, listen, notify, robots, ui } from "../link/store.js";
import { find, make, setAttribute, setText } from "../ui/dom.js";
import { isWaiting, LOOKS, lookOf } from "../ui/looks.js";
import { makeRow } from "../ui/rows.js";
import { stillList } from "../ui/still_list.js";
import { byName, duration, percent, stateName, why } from "../ui/words.js";
import { setCount } from "./tabs.js";

const URGENCY = { error: 0, warning: 1, ok: 2 };
const LOW_BATTERY = 0.2;

/** The row that Tab stops at; the arrows lead to the others. */
let tabStop = "";

/** @param {string} name */
function robotRow(name) {
  const [cell, charge] = [make("i"), make("span")];
  const battery = make("span", "battery", cell, charge);
  const { element, fill } = makeRow(battery);
  element.setAttribute("role", "option");
  element.dataset.robot = name;
  element.addEventListener("click", () => choose({ selected: name }));
  let shown = "";
  /** @param {Robot} robot */
  function show(robot) {
    const isChosen = name === ui.selected;
    const texts = {
      look: isLive() ? lookOf(robot) : LOOKS.idle,
      title: name,
      state: stateName(robot.state),
      note: isLive() && robot.arrives_in !== null ? `in ${duration(robot.arrives_in)}` : "",
      detail: why(robot),
    };
    const all = [
      texts.look.name,
      texts.state,
      texts.note,
      texts.detail,
      percent(robot.battery),
      isChosen,
      tabStop,
    ].join();
    if (all === shown) return;
    shown = all;
    fill(texts);
    setAttribute(element, "aria-selected", isChosen);
    setAttribute(element, "tabindex", name === tabStop ? 0 : -1);
    setAttribute(element, "data-level", robot.level);
    battery.hidden = robot.battery === null;
    battery.classList.toggle("low", (robot.battery ?? 1) < LOW_BATTERY);
    cell.style.setProperty("--charge", percent(robot.battery));
    setAttribute(battery, "aria-label", `battery ${percent(robot.battery)}`);
    setText(charge, percent(robot.battery));
  }
  return { element, show };
}

/** By which it is found, with those under which the header counts it. @param {Robot} robot */
function wordsFor(robot) {
  const counted = [isWaiting(robot) && "waiting", robot.level !== "ok" && "in trouble"];
  const words = [
    robot.name,
    stateName(robot.state),
    robot.service === "kept" && "kept",
    ...counted,
  ];
  return words.filter(Boolean).join(" ").toLowerCase();
}

export function startRobotList() {
  const [list, filter] = [find("#robot-list"), find("#filter", HTMLInputElement)];
  const update = stillList(list, (/** @type {Robot} */ robot) => robot.name, robotRow);
  let revealed = "";
  filter.addEventListener("input", notify);
  list.addEventListener("keydown", (event) => {
    const row = /** @type {HTMLElement} */ (event.target);
    const next = {
      ArrowUp: row.previousElementSibling,
      ArrowDown: row.nextElementSibling,
      Home: list.firstElementChild,
      End: list.lastElementChild,
      Enter: row,
      " ": row,
    }[event.key];
    if (!(next instanceof HTMLElement)) return;
    event.preventDefault();
    next.click();
    next.focus();
  });
  listen(() => {
    setCount("robots", robots.size);
    if (ui.tab !== "robots") return;
    const wanted = filter.value.trim().toLowerCase();
    const shown = Array.from(robots.values())
      .filter((robot) => !wanted || wordsFor(robot).includes(wanted))
      .sort((a, b) => URGENCY[a.level] - URGENCY[b.level] || byName(a.name, b.name));
    tabStop = (shown.find((robot) => robot.name === ui.selected) ?? shown[0])?.name ?? "";
    update(shown, wanted);
    if (revealed === ui.selected) return;
    revealed = ui.selected;
    if (list.matches(":hover")) return;
    // After the card has taken its room.
    queueMicrotask(() =>
      list.querySelector("[aria-selected=true]")?.scrollIntoView({ block: "nearest" }),
    );
  });
}
