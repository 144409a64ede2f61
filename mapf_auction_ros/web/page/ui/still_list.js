// A list whose rows hold still under the pointer, so that a click lands on what it was aimed at.

import { keyedList } from "./dom.js";
import { toast } from "./toasts.js";

const AFTER_TOUCH = 1500; // milliseconds for which a finger that has lifted may tap again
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
  /** @type {WeakMap<Element, {place: number, since: number}>} */
  const places = new WeakMap();
  let [wanted, shown] = /** @type {T[][]} */ ([[], []]);
  let [shownView, isHeld, timer] = ["", false, 0];

  /** @param {boolean} isStill */
  function draw(isStill) {
    const fresh = new Map(wanted.map((item) => [keyOf(item), item]));
    const old = isStill ? shown.map((item) => /** @type {const} */ ([keyOf(item), item])) : [];
    shown = Array.from(new Map([...old, ...fresh]).values());
    update(shown);
    rows().forEach((row, place) => {
      if (places.get(row)?.place !== place) places.set(row, { place, since: performance.now() });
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

  list.addEventListener("pointerenter", () => {
    clearTimeout(timer);
    isHeld = true;
    fixHeights();
  });
  list.addEventListener("scroll", () => isHeld && fixHeights());
  list.addEventListener("pointerleave", (event) => {
    timer = setTimeout(release, event.pointerType === "touch" ? AFTER_TOUCH : 0);
  });
  // A finger gives no warning of its approach.
  list.addEventListener(
    "click",
    (event) => {
      const row = /** @type {Element} */ (event.target).closest("button.command")?.closest("li");
      const isTap = event instanceof PointerEvent && event.pointerType === "touch";
      if (isTap && row && performance.now() - (places.get(row)?.since ?? 0) < REACTION) {
        event.stopPropagation();
        toast("Nothing was sent", "that row had just moved: tap again");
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
