// What the server has said, what the operator has chosen, and who wants to hear of a change.

/** @type {Sections} A section is replaced and never edited, so `!==` tells that it has changed. */
export const data = {
  fleet: null,
  areas: [],
  jobs: [],
  goals: [],
  auctions: [],
  map: {},
  site: { zones: [], places: [] },
  statistics: null,
  heat: { cell: 1, cells: [] },
};
/** @type {Map<string, Robot>} */
export const robots = new Map();
/** @type {Map<string, TimedPath>} */
export const paths = new Map();
/** @type {Map<string, XY[]>} */
export const clearances = new Map();

export const ui = {
  /** @type {Health} */
  health: "connecting",
  /** Why the server turned the stream down, if it did. */
  refusal: "",
  /** When the fleet was last known to be as shown, by `Date.now()`. */
  liveAt: 0,
  selected: "",
  tool: "select",
  tab: "robots",
  /** Seconds by which the map is ahead of now. */
  ahead: 0,
  paths: true,
  names: true,
  heat: false,
};

/** @type {(() => void)[]} */
const listeners = [];

/** @param {() => void} listener */
export function listen(listener) {
  listeners.push(listener);
}

export function notify() {
  for (const listener of listeners) listener();
}

/** @param {Partial<typeof ui>} choices */
export function choose(choices) {
  Object.assign(ui, choices);
  notify();
}

export function isLive() {
  return ui.health === "live";
}

/** Whether the planner has ever reported. Until then, an empty list tells nothing. */
export function isKnown() {
  return typeof data.fleet?.age === "number";
}

export function mayCommand() {
  return isLive() && !data.fleet?.read_only;
}

/** @param {Changes} changes */
export function apply(changes) {
  Object.assign(data, Object.fromEntries(Object.entries(changes).filter(([name]) => name in data)));
  merge(robots, changes.robots, changes.whole);
  merge(paths, changes.paths, changes.whole);
  merge(clearances, changes.clearances, changes.whole);
}

/**
 * @template T
 * @param {Map<string, T>} known @param {Record<string, T | null> | undefined} news
 * @param {boolean} isWhole
 */
function merge(known, news, isWhole) {
  if (isWhole) known.clear();
  for (const [name, value] of Object.entries(news ?? {})) {
    if (value) known.set(name, value);
    else known.delete(name);
  }
}
