// Close a box of the floor. Nothing is sent until it has been named and confirmed.

import { command } from "../link/commands.js";
import { choose, data, listen, notify, ui } from "../link/store.js";
import { fill, stroke, trace } from "../map/shapes.js";
import { boxBetween, toMap } from "../map/view.js";
import { find } from "../ui/dom.js";
import { LOOKS } from "../ui/looks.js";

const bar = find("#area-bar");
const name = find("#area-name", HTMLInputElement);
/** @type {XY[]} Opposite corners, in metres. */
let corners = [];

/** @param {string} text */
function isTaken(text) {
  return data.areas.some((area) => area.name === text.trim());
}

/** @type {Tool} */
export const areaTool = {
  take() {
    let number = 1;
    while (isTaken(`Area ${number}`)) number++;
    [corners, name.value] = [[], `Area ${number}`];
    notify();
  },
  click(at) {
    corners = corners.length === 1 ? [corners[0], toMap(at)] : [toMap(at)];
    notify();
    if (corners.length === 2) {
      name.focus();
      name.select();
    }
  },
  drag(from) {
    corners = [toMap(from)];
  },
  drop(_, to) {
    this.click(to);
  },
  abandon() {
    corners = [];
  },
  draw(pen, cursor) {
    const other = corners[1] ?? (cursor && toMap(cursor));
    if (!corners.length || !other) return;
    trace(pen, boxBetween(corners[0], other));
    pen.closePath();
    fill(pen, `${LOOKS.error.colour}26`);
    stroke(pen, LOOKS.error.colour, 2, [6, 4]);
  },
};

/** The same name again would silently reopen the area that has it. */
function checkName() {
  name.setCustomValidity(isTaken(name.value) ? "Another area has that name." : "");
}

name.addEventListener("input", checkName);
bar.addEventListener("submit", async (event) => {
  event.preventDefault();
  if (corners.length < 2) return;
  const area = { name: name.value.trim(), outline: boxBetween(corners[0], corners[1]) };
  if (await command("close_area", area, "Closing the area", () => `${area.name} is closed`)) {
    choose({ tool: "select", tab: "areas" });
    find("#map").focus();
  }
});
listen(() => {
  bar.hidden = ui.tool !== "area";
  find("#area-hint").hidden = corners.length === 2;
  find("#area-naming").hidden = find("#area-go").hidden = corners.length < 2;
  checkName();
});
