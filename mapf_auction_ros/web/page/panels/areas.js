// The areas that are closed, or suspected of an obstacle.

import { command } from "../link/commands.js";
import { data, isLive, listen, ui } from "../link/store.js";
import { show as showOnMap } from "../map/view.js";
import { find, make } from "../ui/dom.js";
import { LOOKS } from "../ui/looks.js";
import { makeButton, makeRow } from "../ui/rows.js";
import { stillList } from "../ui/still_list.js";
import { capitalised, duration } from "../ui/words.js";
import { setCount } from "./tabs.js";

function areaRow() {
  /** @type {Area} */
  let shown;
  const reopen = makeButton("Reopen", "command", () => {
    const { name } = shown;
    command("reopen_area", { name }, "Reopening", () => `${name} is open again`);
  });
  const locate = makeButton("Show", "", () => {
    const [x, y] = [0, 1].map((axis) =>
      shown.outline.reduce((sum, corner) => sum + corner[axis], 0),
    );
    showOnMap(x / shown.outline.length, y / shown.outline.length);
  });
  const { element, fill } = makeRow(make("span", "actions", reopen, locate));
  /** @param {Area} area */
  function show(area) {
    shown = area;
    fill({
      look: area.closed ? { ...LOOKS.error, icon: "minus" } : LOOKS.warning,
      title: area.name,
      state: area.closed ? "Closed" : "Suspected",
      note: ui.past === null ? duration(area.age) : "",
      detail: capitalised(area.detail),
    });
    [reopen.hidden, reopen.disabled] = [!area.closed, !isLive()];
  }
  return { element, show };
}

export function startAreas() {
  const update = stillList(
    find("#area-list"),
    (/** @type {Area} */ area) => `${area.closed} ${area.name}`,
    areaRow,
  );
  const forget = find("#forget");
  forget.addEventListener("click", () => {
    command("clear_suspicions", {}, "Forgetting", () => "The suspected obstacles are forgotten");
  });
  listen(() => {
    setCount("areas", data.areas.length + (data.fleet?.closed_places.length ?? 0));
    forget.hidden = data.areas.every((area) => area.closed);
    if (ui.tab === "areas") update(data.areas);
  });
}
