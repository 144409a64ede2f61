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

const latest = { ...data };
/** @type {Map<string, Robot>} */
const latestRobots = new Map();
/** @type {Map<string, StandIn>} */
const standIns = new Map();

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
  /** The planner's time that is played back, if any is. @type {number | null} */
  past: null,
  editing: false,
  /** @type {User} */
  user: { name: "", role: "operator" },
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
  return ui.health === "live" && ui.past === null;
}

/** Whether the robots are shown as they are, or as they were at the time that is shown. */
export function isTrue() {
  return ui.health === "live" || ui.past !== null;
}

/** Whether the planner has ever reported. Until then, an empty list tells nothing. */
export function isKnown() {
  return typeof data.fleet?.age === "number";
}

export function mayCommand() {
  return isLive() && !isReadOnly();
}

export function isReadOnly() {
  return Boolean(data.fleet?.read_only) || ui.user.role === "viewer";
}

/** The planner's time now, whatever is shown. */
export function plannerTime() {
  return latest.fleet?.time ?? 0;
}

/**
 * Show something in place of what the server says, such as the past or a draft. Then `notify`.
 * @param {string} owner @param {StandIn | null} standIn null ends that
 */
export function showInstead(owner, standIn) {
  if (standIn) standIns.set(owner, standIn);
  else standIns.delete(owner);
  show();
}

function show() {
  const parts = Array.from(standIns.values(), (standIn) => standIn(latest));
  const { robots: others, ...sections } = Object.assign({}, latest, ...parts);
  Object.assign(data, sections);
  robots.clear();
  for (const robot of others ?? latestRobots.values()) robots.set(robot.name, robot);
}

/** @param {Changes} changes */
export function apply(changes) {
  Object.assign(
    latest,
    Object.fromEntries(Object.entries(changes).filter(([name]) => name in data)),
  );
  merge(latestRobots, changes.robots, changes.whole);
  merge(paths, changes.paths, changes.whole);
  merge(clearances, changes.clearances, changes.whole);
  show();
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
