// The line above the map, for what concerns the whole fleet.

import { data, isKnown, listen, ui } from "../link/store.js";
import { find, setAttribute, setText } from "../ui/dom.js";
import { icon, setIcon } from "../ui/icons.js";
import { moment } from "../ui/times.js";
import { capitalised } from "../ui/words.js";

/** @returns {[kind: string, title: string, text: string] | null} */
function message() {
  const asOf = ui.liveAt ? `The picture is from ${new Date(ui.liveAt).toLocaleTimeString()}.` : "";
  const { fleet } = data;
  if (ui.past !== null && ui.health === "live") {
    const then = [fleet?.paused ? "the fleet was paused" : "", ...(fleet?.problems ?? [])];
    const text = then
      .filter(Boolean)
      .map((words) => `${capitalised(words)}. `)
      .join("");
    return [
      "past",
      `Playback of ${moment(ui.past)}`,
      `${text}This is the past, so commands are off.`,
    ];
  }
  if (ui.health === "offline") {
    const cause = ui.refusal ? `${capitalised(ui.refusal)}.` : "The fleet may still be moving.";
    return ["error", "No connection to the server", `${cause} ${asOf} Trying again…`];
  }
  if (ui.health === "lagging")
    return ["error", "The connection is slow", `This is not live. ${asOf}`];
  if (ui.health === "no-planner") {
    if (!isKnown())
      return [
        "warning",
        "Waiting for the planner",
        "It has not reported yet, so robots, jobs and areas are unknown.",
      ];
    return [
      "error",
      "The planner is not reporting",
      `Robots may drive to the ends of their clearances. ${asOf}`,
    ];
  }
  if (ui.health !== "live" || !fleet) return null;
  const trouble = capitalised(fleet.problems.join("; "));
  if (fleet.paused) {
    const text = `Robots get no new clearances, and keep their goals. ${trouble}`;
    return [fleet.level === "error" ? "error" : "paused", "The fleet is paused", text];
  }
  return trouble ? [fleet.level, fleet.level === "error" ? "Error" : "Notice", trouble] : null;
}

export function startBanner() {
  const [banner, sign] = [find("#banner"), icon("warning")];
  banner.prepend(sign);
  listen(() => {
    const shown = message();
    banner.hidden = !shown;
    if (!shown) return;
    setAttribute(banner, "class", shown[0]);
    setIcon(sign, { paused: "pause", past: "back" }[shown[0]] ?? "warning");
    setText(find("#banner strong"), shown[1]);
    setText(find("#banner span"), shown[2]);
  });
}
