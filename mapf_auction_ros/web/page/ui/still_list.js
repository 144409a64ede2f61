// A list whose rows hold still under the pointer, so that a click lands on what it was aimed at.

import { keyedList } from "./dom.js";
import { toast } from "./toasts.js";

const AFTER_TOUCH = 1500; // milliseconds for which a finger that has lifted may tap again
const LEFT_LYING = 15000; // milliseconds after which a pointer at rest must not hide what is urgent
const REACTION = 600; // milliseconds

/**
 * As `keyedList`. While it is held, rows keep their order and height, new ones go to the end, and
 * one that has gone stays, greyed. A new `view`, such as another filter, is shown at once.
 * @template T
 * @param {HTMLElement} list @param {(item: T) => string} keyOf
 * @param {(key: string) => {element: HTMLElement, show: (item: T) => void}} makeRow
 * @returns {(items: T[], view?: string) => void}
 */
export function stillList(list, keyOf, makeRow) {
  const update = keyedList(list, keyOf, makeRow);
  const rows = () => /** @type {HTMLElement[]} */ (Array.from(list.children));
  /** @type {WeakMap<Element, {place: number, since: number, underPointer: boolean}>} */
  const places = new WeakMap();
  let [wanted, shown] = /** @type {T[][]} */ ([[], []]);
  let [shownView, isHeld, timer] = ["", false, 0];

  /** @param {boolean} isStill */
  function draw(isStill) {
    const fresh = new Map(wanted.map((item) => [keyOf(item), item]));
    const old = isStill ? shown.map((item) => /** @type {const} */ ([keyOf(item), item])) : [];
    shown = Array.from(new Map([...old, ...fresh]).values());
    update(shown);
    const move = { since: performance.now(), underPointer: list.matches(":hover") && !isHeld };
    rows().forEach((row, place) => {
      if (places.get(row)?.place !== place) places.set(row, { place, ...move });
      row.toggleAttribute("inert", !fresh.has(keyOf(shown[place])));
      if (!isStill && row.style.height) row.style.height = "";
    });
    if (isHeld) fixHeights();
  }

  /** A row that is out of sight may have only a guess of its height, and is left alone. */
  function fixHeights() {
    const isLoose = (/** @type {HTMLElement} */ row) =>
      !row.style.height &&
      row.firstElementChild?.checkVisibility?.({ contentVisibilityAuto: true }) !== false;
    const loose = rows().filter(isLoose);
    const heights = loose.map((row) => row.getBoundingClientRect().height);
    loose.forEach((row, i) => (row.style.height = `${heights[i]}px`));
  }

  function release() {
    isHeld = false;
    draw(false);
  }

  function hold() {
    clearTimeout(timer);
    timer = setTimeout(release, LEFT_LYING);
    if (isHeld) return;
    isHeld = true;
    fixHeights();
  }

  for (const kind of ["pointerenter", "pointermove", "pointerdown"]) {
    list.addEventListener(kind, hold);
  }
  list.addEventListener("scroll", () => isHeld && fixHeights());
  list.addEventListener("pointerleave", (event) => {
    clearTimeout(timer);
    timer = setTimeout(release, event.pointerType === "touch" ? AFTER_TOUCH : 0);
  });
  // A finger gives no warning of its approach, nor does a pointer that was left lying.
  list.addEventListener(
    "click",
    (event) => {
      const row = /** @type {Element} */ (event.target).closest("button.command")?.closest("li");
      const isTap = event instanceof PointerEvent && event.pointerType === "touch";
      const moved = row && places.get(row);
      if (moved && (isTap || moved.underPointer) && performance.now() - moved.since < REACTION) {
        event.stopPropagation();
        toast("Nothing was sent", "that row had just moved: try again");
      }
    },
    { capture: true },
  );
  return (items, view = "") => {
    const isStill = isHeld && view === shownView;
    [wanted, shownView] = [items, view];
    draw(isStill);
  };
}
