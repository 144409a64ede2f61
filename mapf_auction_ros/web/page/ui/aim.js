// A button whose command changes with the fleet must do only what the operator has seen on it.

import { isLive } from "../link/store.js";

const REACTION = 800; // milliseconds in which a click may still be meant for what was there before

/**
 * It is disabled while the page is not live, and for a moment after its command has changed.
 * @param {HTMLButtonElement} button
 * @returns {(command: string, isHarmless?: boolean) => void} names the command; empty for none
 */
export function aimed(button) {
  let [shown, isAlwaysOn, timer] = [/** @type {string | null} */ (null), false, 0];
  function show() {
    const isOff = !isAlwaysOn && (!shown || timer !== 0 || !isLive());
    if (button.disabled === isOff) return;
    if (isOff && button === document.activeElement) keepFocusNear(button);
    button.disabled = isOff;
  }
  button.classList.add("aimed");
  return (command, isHarmless = false) => {
    if (shown !== null && command !== shown) {
      clearTimeout(timer);
      timer = setTimeout(() => {
        timer = 0;
        show();
      }, REACTION);
    }
    [shown, isAlwaysOn] = [command, isHarmless];
    show();
  };
}

/** A button that is disabled or hidden would drop the focus. @param {HTMLElement} button */
function keepFocusNear(button) {
  const holder = button.closest("ul, article, header");
  if (!(holder instanceof HTMLElement)) return;
  if (!holder.hasAttribute("tabindex")) holder.tabIndex = -1;
  holder.focus({ preventScroll: true });
}

/** The second click of a double one gives no second command, whatever it lands on. */
export function ignoreDoubleClicks() {
  /** @param {MouseEvent} event */
  function check(event) {
    const button = event.target instanceof Element && event.target.closest("button.command");
    if (event.detail > 1 && button && !button.matches("#stop, #pause:not(.resume)")) {
      event.stopPropagation();
    }
  }
  document.addEventListener("click", check, { capture: true });
}
