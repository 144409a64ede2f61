// Three canvases, one over the other. Each is drawn again only when what it shows has changed.

import { data, isLive, isTrue, listen, robots, ui } from "../link/store.js";
import { find } from "../ui/dom.js";
import { drawHeat } from "./heat.js";
import { drawNames } from "./labels.js";
import { figuresAt, isGliding, noteReports } from "./motion.js";
import { drawPictures, fetchPictures, picturesVersion } from "./pictures.js";
import { drawPlaces, drawTasks } from "./places.js";
import { drawRobots } from "./robots.js";
import { drawScale } from "./scale.js";
import { fit, toMap, toScreen, view } from "./view.js";
import { drawPastGoal, drawWaits, drawWays } from "./ways.js";
import { drawAreas, drawZones } from "./zones.js";

// Beyond so many robots, paths are drawn with each report rather than with each frame.
const LARGE_FLEET = 60;
const LARGE_SITE = 300; // places and zones
const REST = 120; // milliseconds

let news = 0;

/** Draw the robots and the tool again at the next frame. */
export function repaint() {
  news++;
}

/**
 * A heavy one is shifted as a picture while the view moves, and drawn again when that rests.
 * @param {string} selector
 * @returns {(causes: unknown[], draw: (pen: Pen) => void, isHeavy?: boolean) => void}
 */
function layer(selector) {
  const canvas = find(selector, HTMLCanvasElement);
  const pen = /** @type {Pen} */ (canvas.getContext("2d"));
  /** @type {unknown[]} */
  let drawn = [];
  let [seen, movedAt] = [0, 0];
  let drawnIn = { version: -1, scale: 1, corner: toMap([0, 0]) };
  return (causes, draw, isHeavy = false) => {
    const all = [view.width, view.height, view.angle, devicePixelRatio, ...causes];
    const isSame = all.every((cause, i) => cause === drawn[i]);
    if (seen !== view.version) [seen, movedAt] = [view.version, performance.now()];
    if (isSame && drawnIn.version === view.version) return;
    if (isSame && isHeavy && performance.now() - movedAt < REST) {
      const [left, top] = toScreen(...drawnIn.corner);
      canvas.style.transform = `translate(${left}px, ${top}px) scale(${view.scale / drawnIn.scale})`;
      return;
    }
    [drawn, canvas.style.transform] = [all, ""];
    drawnIn = { version: view.version, scale: view.scale, corner: toMap([0, 0]) };
    const [width, height] = [view.width, view.height].map((n) => Math.round(n * devicePixelRatio));
    if (canvas.width !== width || canvas.height !== height)
      Object.assign(canvas, { width, height });
    pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    pen.clearRect(0, 0, view.width, view.height);
    pen.lineCap = pen.lineJoin = "round";
    draw(pen);
  };
}

/** @param {(pen: Pen) => void} drawTool */
export function startPainter(drawTool) {
  const [ground, ways, fleet] = ["#ground", "#ways", "#fleet"].map(layer);
  const [map, noMap] = [find("#map"), find("#no-map")];
  let [fitted, changes, outlines] = ["", 0, ""];

  /** Never while a command is being aimed. */
  function refit() {
    const wanted = JSON.stringify([data.map.floor, view.covered]);
    if (wanted === fitted || ui.tool !== "select") return;
    fitted = wanted;
    if (view.isFitted) fit();
  }

  listen(() => {
    changes++;
    noteReports(performance.now());
    fetchPictures();
    refit();
    noMap.hidden = Boolean(data.map.floor) || !isLive();
    // An area's age changes every second, and is not drawn.
    const areas = data.areas.map((area) => [area.name, area.closed, area.outline]);
    outlines = JSON.stringify([areas, data.fleet?.open_gates, data.fleet?.closed_places]);
  });
  new ResizeObserver(() => {
    Object.assign(view, { width: map.clientWidth, height: map.clientHeight });
    view.version++;
    if (view.isFitted) fit();
  }).observe(map);
  new ResizeObserver(([top]) => {
    view.covered = top.contentRect.height;
    refit();
  }).observe(find("#top"));

  /** @param {number} now */
  function frame(now) {
    requestAnimationFrame(frame);
    const moment = isGliding(now) ? now : 0;
    /** @type {Map<string, Figure> | undefined} */
    let known;
    const figures = () => (known ??= figuresAt(now));
    ground(
      [picturesVersion(), data.map, data.site, outlines, ui.names, ui.heat && data.heat],
      (pen) => {
        drawPictures(pen);
        drawZones(pen);
        if (ui.heat) drawHeat(pen);
        drawAreas(pen);
        drawPlaces(pen);
      },
      data.site.places.length + data.site.zones.length > LARGE_SITE,
    );
    ways([changes, robots.size > LARGE_FLEET || moment], (pen) => {
      if (ui.past !== null) return drawPastGoal(pen);
      if (!isLive()) return;
      drawWays(pen, figures(), robots.size > LARGE_FLEET);
      drawTasks(pen);
    });
    fleet([changes, news, moment], (pen) => {
      if (isTrue() && !ui.ahead) drawWaits(pen, figures());
      drawRobots(pen, figures());
      drawNames(pen, figures());
      drawScale(pen);
      drawTool(pen);
    });
  }
  requestAnimationFrame(frame);
}
