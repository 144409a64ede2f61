// The editor on the map. What is dragged is drawn over the site, which changes once it is dropped.

import { notify } from "../link/store.js";
import { repaint } from "../map/painter.js";
import { reach } from "../map/places.js";
import { circle, stroke } from "../map/shapes.js";
import { boxBetween, centre, distance, isOnScreen, toMap, toScreen, view } from "../map/view.js";
import { LOOKS } from "../ui/looks.js";
import { add, draft, freeName, isZone, remove, select, selection, update } from "./draft.js";
import * as shapes from "./geometry.js";
import { drawChosen, handlesOf, inSteps } from "./handles.js";
import { verdict } from "./verdict.js";

const [POINTER, FINGER] = [10, 22]; // pixels by which each may miss
const [STEP, FINE_STEP] = [0.1, 0.01]; // metres
/** @type {Record<string, XY>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

/** @type {((to: XY) => Item) | null} What the drag under way makes of a point. */
let pull = null;
/** @type {Item | null} */
let dragged = null;
/** @type {XY | null} Of a zone that is added by two clicks. */
let firstCorner = null;

/** Places first, then zones from the smallest. @param {XY} pixel @param {number} miss */
function itemsAt(pixel, miss) {
  const [point, near] = [toMap(pixel), (reach() + miss / 2) / view.scale];
  const away = (/** @type {Item} */ item) => distance(shapes.middleOf(item), point);
  const places = draft.items.filter((item) => !isZone(item) && away(item) <= near);
  const zones = draft.items.filter(isZone).filter((zone) => shapes.encloses(zone.outline, point));
  return [
    ...places.sort((a, b) => away(a) - away(b)),
    ...zones.sort((a, b) => shapes.areaOf(a.outline) - shapes.areaOf(b.outline)),
  ];
}

/** @param {XY} at @param {number | null} yaw @returns {Item} */
function newPlace(at, yaw) {
  const [x, y] = shapes.tidy(at);
  const unset = { approach: 0, robots: [], group: null, dock: null };
  return { key: 0, was: null, name: "", kind: "station", pose: { x, y, yaw }, ...unset };
}

/** @param {XY} corner @param {XY} opposite @returns {Item} */
function newZone(corner, opposite) {
  const outline = boxBetween(shapes.tidy(corner), shapes.tidy(opposite)).map((one) =>
    shapes.tidy(one, 1000),
  );
  return {
    key: 0,
    was: null,
    name: "",
    kind: "keep_out",
    outline,
    speed: null,
    heading: null,
    robots: null,
  };
}

/** @param {Item} item */
function addNamed(item) {
  firstCorner = null;
  if (isZone(item) && shapes.areaOf(item.outline) < 1e-3) return notify();
  add({ ...item, name: freeName(item.kind) });
}

/** @param {typeof draft.adding} what */
export function startAdding(what) {
  [draft.adding, draft.selected, firstCorner] = [what, what ? 0 : draft.selected, null];
  notify();
}

/** @type {Tool} */
export const editTool = {
  click(at, isFinger) {
    if (draft.adding === "place") return addNamed(newPlace(toMap(at), null));
    if (draft.adding && firstCorner) return addNamed(newZone(firstCorner, toMap(at)));
    if (draft.adding) {
      firstCorner = toMap(at);
      return repaint();
    }
    // Each further click reaches what lies beneath.
    const keys = itemsAt(at, isFinger ? FINGER : POINTER).map((item) => item.key);
    select(keys[(keys.indexOf(draft.selected) + 1) % keys.length] ?? 0);
  },
  /** A swipe moves only what is chosen already, and so does any drag in a zone: it may fill the screen. */
  grabs(at, isSwipe, isFinger) {
    const [from, chosen, miss] = [toMap(at), selection(), isFinger ? FINGER : POINTER];
    const handles = (chosen ? handlesOf(chosen) : []).filter((one) => distance(one.at, at) <= miss);
    const under = itemsAt(at, miss);
    const item =
      under.find((one) => one === chosen) ?? under.find((one) => !isSwipe && !isZone(one));
    if (draft.adding === "place") {
      pull = isSwipe
        ? null
        : (to) => newPlace(from, shapes.tidyAngle(inSteps(shapes.bearing(from, to))));
    } else if (draft.adding) {
      pull = (to) => newZone(from, to);
    } else if (handles.length) {
      pull = handles.sort((a, b) => distance(a.at, at) - distance(b.at, at))[0].pull;
    } else {
      pull = item ? (to) => shapes.moved(item, [to[0] - from[0], to[1] - from[1]]) : null;
    }
    return Boolean(pull);
  },
  drag(_, to) {
    dragged = pull?.(toMap(to)) ?? null;
  },
  drop(_, to) {
    const item = pull?.(toMap(to));
    pull = dragged = null;
    if (!item) return;
    if (!item.key) return addNamed(item);
    draft.selected = item.key;
    update(item);
  },
  abandon() {
    pull = dragged = null;
  },
  turn(angle) {
    const chosen = selection();
    if (chosen) update(shapes.turned(chosen, angle), `turn ${chosen.key}`);
  },
  key(event) {
    const [chosen, arrow] = [selection(), ARROWS[event.key]];
    if (chosen && (event.key === "Delete" || event.key === "Backspace")) remove();
    else if (chosen && arrow) {
      const [[left, top], [x, y]] = [centre(), toMap(centre())];
      const pixels = (event.shiftKey ? FINE_STEP : STEP) * view.scale;
      const [toX, toY] = toMap([left + arrow[0] * pixels, top + arrow[1] * pixels]);
      update(shapes.moved(chosen, [toX - x, toY - y]), `move ${chosen.key}`);
    } else return false;
    return true;
  },
  draw(pen, cursor) {
    for (const { name } of verdict.value?.unreachable ?? []) {
      const at = verdict.spots.get(name);
      if (!at || !isOnScreen(toScreen(...at), 30)) continue;
      circle(pen, toScreen(...at), reach() + 7);
      stroke(pen, LOOKS.error.colour, 2.5);
    }
    const begun =
      draft.adding && firstCorner && newZone(firstCorner, cursor ? toMap(cursor) : firstCorner);
    const shown = dragged || begun || selection();
    if (shown) drawChosen(pen, shown);
  },
};
