// The side panel's tabs.

import { choose, isKnown, listen, ui } from "../link/store.js";
import { find, findAll, setAttribute, setText } from "../ui/dom.js";

/** @param {string} tab @param {number} number */
export function setCount(tab, number) {
  setText(find(`#tab-${tab} b`), !isKnown() ? "?" : number ? `${number}` : "");
}

export function startTabs() {
  const tabs = findAll("[role=tab]");
  const panelOf = (/** @type {HTMLElement} */ tab) => tab.getAttribute("aria-controls") ?? "";
  for (const tab of tabs) {
    tab.addEventListener("click", () => choose({ tab: panelOf(tab) }));
    tab.addEventListener("keydown", (event) => {
      const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
      const shown = tabs.filter((other) => other.offsetParent);
      const next = step && shown.at((shown.indexOf(tab) + step) % shown.length);
      if (!next) return;
      next.focus();
      next.click();
    });
  }
  listen(() => {
    for (const tab of tabs) {
      const isChosen = panelOf(tab) === ui.tab;
      setAttribute(tab, "aria-selected", isChosen);
      setAttribute(tab, "tabindex", isChosen ? 0 : -1);
      find(`#${panelOf(tab)}`).hidden = !isChosen;
    }
  });
}
