// The buttons over the map, and the tool in hand. A plain click on the map never moves a robot.

import { editTool } from "../editor/tool.js";
import { change } from "../link/commands.js";
import { choose, data, listen, mayCommand, ui } from "../link/store.js";
import { repaint } from "../map/painter.js";
import { caption, circle, INK, stroke } from "../map/shapes.js";
import { centre, fit, toMap, view, zoom } from "../map/view.js";
import { find, findAll, setAttribute } from "../ui/dom.js";
import { areaTool } from "./area.js";
import { selectTool } from "./select.js";
import { sendTool } from "./send.js";

/** @type {Record<string, Tool>} */
const TOOLS = { select: selectTool, send: sendTool, area: areaTool };
export const ZOOM_STEP = 1.5;

/** @type {XY | "crosshair" | null} */
let cursor = null;

export function toolInHand() {
  return ui.editing ? editTool : TOOLS[ui.tool];
}

/** A command is given on the floor as it is now. @param {string} tool */
export function takeTool(tool) {
  if (tool !== "select" && (!mayCommand() || (tool === "area" && !data.fleet?.typed))) return;
  choose({ tool, ahead: 0, past: null });
  TOOLS[tool].take?.();
  find("#map").focus();
}

/** @param {typeof cursor} at */
export function setCursor(at) {
  cursor = at;
  repaint();
}

export function startToolbox() {
  const map = find("#map");
  const [tools, layers] = [findAll("[data-tool]"), findAll("[data-layer]")];
  const layerOf = (/** @type {HTMLElement} */ button) =>
    /** @type {"paths"} */ (button.dataset.layer);
  for (const button of tools)
    button.addEventListener("click", () => takeTool(button.dataset.tool ?? ""));
  for (const button of layers) {
    button.addEventListener("click", () => choose({ [layerOf(button)]: !ui[layerOf(button)] }));
  }
  for (const bar of findAll(".prompt")) bar.addEventListener("reset", () => takeTool("select"));
  const demo = find("#simulated-work");
  demo.addEventListener("click", () =>
    change("simulate_work", { on: !data.fleet?.simulated_work }),
  );
  find("#zoom-in").addEventListener("click", () => zoom(ZOOM_STEP));
  find("#zoom-out").addEventListener("click", () => zoom(1 / ZOOM_STEP));
  find("#zoom-fit").addEventListener("click", fit);
  listen(() => {
    if (ui.tool !== "select" && !mayCommand()) return choose({ tool: "select" });
    demo.hidden = typeof data.fleet?.simulated_work !== "boolean";
    setAttribute(demo, "aria-pressed", Boolean(data.fleet?.simulated_work));
    setAttribute(map, "data-holds", ui.tool);
    for (const button of tools)
      setAttribute(button, "aria-pressed", button.dataset.tool === ui.tool);
    for (const button of layers) setAttribute(button, "aria-pressed", ui[layerOf(button)]);
  });
}

/** @param {Pen} pen */
export function drawTool(pen) {
  const at = cursor === "crosshair" ? centre() : cursor;
  toolInHand().draw?.(pen, at);
  if (!at || !data.map.floor) return;
  const [x, y] = toMap(at);
  caption(
    pen,
    `x ${x.toFixed(2)}   y ${y.toFixed(2)}`,
    [view.width / 2, view.height - 16],
    "#475569",
  );
  if (cursor !== "crosshair") return;
  circle(pen, at, 9);
  for (const [dx, dy] of [
    [1, 0],
    [0, 1],
    [-1, 0],
    [0, -1],
  ]) {
    pen.moveTo(at[0] + 4 * dx, at[1] + 4 * dy);
    pen.lineTo(at[0] + 16 * dx, at[1] + 16 * dy);
  }
  stroke(pen, "#ffffff", 4);
  stroke(pen, INK, 1.5);
}
