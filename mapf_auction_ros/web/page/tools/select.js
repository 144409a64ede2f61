// Choose the robot under the pointer, or none.

import { choose } from "../link/store.js";
import { figuresAt } from "../map/motion.js";
import { radiusOf } from "../map/robots.js";
import { toScreen } from "../map/view.js";

const FINGER = 16; // pixels by which a robot may be missed

/** @type {Tool} */
export const selectTool = {
  click([left, top]) {
    let [selected, least] = ["", FINGER];
    for (const { robot, x, y } of figuresAt(performance.now()).values()) {
      const at = toScreen(x, y);
      const miss = Math.hypot(at[0] - left, at[1] - top) - radiusOf(robot);
      if (miss < least) [selected, least] = [robot.name, miss];
    }
    choose(selected ? { selected, tab: "robots" } : { selected });
  },
};
