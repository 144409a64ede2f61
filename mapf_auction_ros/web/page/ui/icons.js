// Line drawings on a square of 24, for the panels and the map alike.

import { findAll } from "./dom.js";

const SVG = "http://www.w3.org/2000/svg";
const RING = "M12 3a9 9 0 1 0 0 18a9 9 0 1 0 0-18";

/** @type {Record<string, string>} */
export const ICONS = {
  alert: "M12 5v9M12 19v.01",
  area: "M4 4h16v16H4zM4 13l9-9M4 20L20 4M11 20l9-9",
  arrow: "M5 12h14M13 6l6 6-6 6",
  back: "M4 5v5h5M4.6 10A8 8 0 1 1 4.6 15M12 8v4l3 2",
  bolt: "M13.5 3L6 13.5h5.5l-1 7.5L18 10.5h-5.5z",
  box: "M4 8l8-4 8 4v8l-8 4-8-4zM4 8l8 4 8-4M12 12v8",
  check: "M5 12.5l5 5L19 7",
  clock: `${RING}M12 7.5V12l3 2`,
  cross: "M6 6l12 12M18 6L6 18",
  dot: "M12 9a3 3 0 1 0 0 6a3 3 0 1 0 0-6",
  dots: "M5.5 12h.01M12 12h.01M18.5 12h.01",
  download: "M12 4v11M7 10.5l5 5 5-5M5 20h14",
  fit: "M4 9V4h5M15 4h5v5M20 15v5h-5M9 20H4v-5",
  flame: "M12 3c1 4 6 6 6 12a6 6 0 0 1-12 0c0-2 1-3.5 2.5-5c.5 1.5 1 2 2 2.5C11.5 9 10 6 12 3z",
  help: `${RING}M9.5 9.5a2.5 2.5 0 1 1 3.5 2.3c-.7.4-1 .9-1 1.7M12 17v.01`,
  lock: "M6 11h12v9H6zM8.5 11V8a3.5 3.5 0 0 1 7 0v3",
  minus: "M5 12h14",
  parking: "M8.5 19V5H13a4 4 0 0 1 0 8H8.5",
  pause: "M8.5 6v12M15.5 6v12",
  pencil: "M4 20l1-4.5L16.5 4 20 7.5 8.5 19zM14 6.5l3.5 3.5",
  person: "M12 4a3.5 3.5 0 1 0 0 7a3.5 3.5 0 1 0 0-7M5 20c0-8 14-8 14 0",
  pin: "M12 21c-4-4.5-6.5-7.5-6.5-11a6.5 6.5 0 0 1 13 0c0 3.5-2.5 6.5-6.5 11zM12 10v.01",
  play: "M8 5v14l11-7z",
  plus: "M5 12h14M12 5v14",
  pointer: "M6 4l13 7-6 2-2 6z",
  redo: "M15 5l5 5-5 5M20 10H9a4.5 4.5 0 0 0 0 9h3",
  route: "M4 19h5c6 0 0-14 6-14h5M17 2l3 3-3 3",
  tag: "M4 4h8l8 8-8 8-8-8zM8.5 8.5v.01",
  undo: "M9 5l-5 5 5 5M4 10h11a4.5 4.5 0 0 1 0 9h-3",
  warning: "M12 4l9.5 16h-19zM12 10.5v4M12 17.3v.01",
};

/** @param {string} name */
export function icon(name) {
  const svg = document.createElementNS(SVG, "svg");
  svg.setAttribute("viewBox", "0 0 24 24");
  svg.setAttribute("aria-hidden", "true");
  svg.append(document.createElementNS(SVG, "path"));
  setIcon(svg, name);
  return svg;
}

/** @param {SVGElement} svg @param {string} name */
export function setIcon(svg, name) {
  if (svg.dataset.name === name) return;
  svg.dataset.name = name;
  svg.firstElementChild?.setAttribute("d", ICONS[name]);
}

export function fillIcons() {
  for (const element of findAll("[data-icon]")) element.prepend(icon(element.dataset.icon ?? ""));
}
