// Send a robot to a point or a place. The tool is put down after each goal.

import { sendRobot } from "../link/commands.js";
import { choose, data, listen, robots, ui } from "../link/store.js";
import { placeAt } from "../map/places.js";
import { caption, circle, fill, INK, stroke } from "../map/shapes.js";
import { toMap, toScreen, view } from "../map/view.js";
import { drawGoal } from "../map/ways.js";
import { find, setOptions } from "../ui/dom.js";
import { LOOKS } from "../ui/looks.js";
import { toast } from "../ui/toasts.js";
import { byName, degrees } from "../ui/words.js";

const SHORTEST_DRAG = 14; // pixels; a shorter one gives no heading

const bar = find("#send-bar");
const [who, where] = ["#send-who", "#send-place"].map((id) => find(id, HTMLSelectElement));
/** @type {XY | null} In metres, while the heading is dragged. */
let anchor = null;
/** @type {number | null} */
let yaw = null;

/** @param {Pose | {place: string}} target */
function send(target) {
  if (!who.reportValidity()) return;
  if ("place" in target && yaw !== null) {
    anchor = yaw = null;
    const cure = "send it with none, or to a point beside the place";
    return toast("Nothing was sent", `the site sets the heading at ${target.place}: ${cure}`);
  }
  choose({ tool: "select" });
  find("#map").focus();
  sendRobot(who.value, target);
}

/** @type {Tool} */
export const sendTool = {
  take() {
    [anchor, yaw, where.value] = [null, null, ""];
    who.value = robots.has(ui.selected) ? ui.selected : "";
  },
  click(at) {
    const [place, [x, y]] = [placeAt(at), toMap(at)];
    send(place ? { place: place.name } : { x, y, yaw });
  },
  drag(from, to) {
    const [x, y] = (anchor = toMap(from));
    const [toX, toY] = toMap(to);
    yaw =
      Math.hypot(toX - x, toY - y) * view.scale < SHORTEST_DRAG
        ? null
        : Math.atan2(toY - y, toX - x);
  },
  drop(from) {
    this.click(from);
  },
  abandon() {
    anchor = yaw = null;
  },
  turn(angle) {
    yaw = yaw === null ? view.angle : yaw + angle;
  },
  draw(pen, cursor) {
    const at = anchor ? toScreen(...anchor) : cursor;
    if (!at) return;
    const place = placeAt(at);
    const [x, y] = place ? [place.pose.x, place.pose.y] : toMap(at);
    const [left, top] = toScreen(x, y);
    const radius = Math.max((robots.get(who.value)?.radius ?? 0) * view.scale, 12);
    circle(pen, [left, top], radius);
    fill(pen, `${LOOKS.moving.colour}26`);
    stroke(pen, LOOKS.moving.colour, 1.5, [4, 3]);
    drawGoal(pen, { x, y, yaw }, LOOKS.moving.colour, yaw === null ? 5 : 10);
    caption(pen, place?.name ?? degrees(yaw), [left, top - radius - 16], INK);
  },
};

bar.addEventListener("submit", (event) => {
  event.preventDefault();
  if (where.reportValidity()) send({ place: where.value });
});
where.required = true;
listen(() => {
  bar.hidden = ui.tool !== "send";
  if (bar.hidden) return;
  const places = data.site.places.map((place) => place.name).sort(byName);
  setOptions(who, Array.from(robots.keys()).sort(byName), "the best robot");
  setOptions(where, places, "a place…");
  who.setCustomValidity(
    who.selectedIndex < 0 ? "That robot has left the fleet. Choose another." : "",
  );
  find("#send-places").hidden = find("#send-go").hidden = !places.length;
});
