// The site as it is being drawn. Nothing in it is edited in place, so each step can be undone.

import { notify, showInstead } from "../link/store.js";

const SECTIONS = /** @type {const} */ (["zones", "places"]);

export const draft = {
  /** @type {SiteFile | null} As it was read. */
  file: null,
  /** The earlier version that the draft starts from, if any. */
  version: "",
  /** @type {Item[]} */
  base: [],
  /** @type {Item[]} */
  items: [],
  /** The key of an item. */
  selected: 0,
  /** @type {"" | "place" | "zone"} What a click on the map adds. */
  adding: "",
};
/** @type {{done: Item[][], undone: Item[][]}} */
export const steps = { done: [], undone: [] };
let [lastKey, lastGesture] = [0, ""];

/** @param {Item} item @returns {item is Item & Zone} */
export const isZone = (item) => "outline" in item;
const sectionOf = (/** @type {Item} */ item) => (isZone(item) ? "zones" : "places");

/** @param {unknown} a @param {unknown} b */
const isSame = (a, b) => a === b || JSON.stringify(a) === JSON.stringify(b);

export function selection() {
  return draft.items.find((item) => item.key === draft.selected);
}

/** @param {number} key 0 for none */
export function select(key) {
  [draft.selected, draft.adding, lastGesture] = [key, "", ""];
  notify();
}

/** @param {Item[]} items */
function show(items) {
  draft.items = items;
  const [zones, places] = SECTIONS.map((name) => items.filter((item) => sectionOf(item) === name));
  const site = /** @type {Sections["site"]} */ ({ zones, places });
  showInstead("draft", () => ({ site }));
  notify();
}

/** @param {SiteFile} file @param {string} version */
export function begin(file, version = "") {
  const entries = [...(file.site?.zones ?? []), ...(file.site?.places ?? [])];
  const base = entries.map((entry) => ({ ...entry, key: ++lastKey, was: entry.name }));
  Object.assign(draft, { file, version, base, selected: 0, adding: "" });
  Object.assign(steps, { done: [], undone: [] });
  show(base);
}

/** @param {Item[]} items @param {string} gesture steps of the same one are undone together */
function take(items, gesture = "") {
  if (!gesture || gesture !== lastGesture) steps.done.push(draft.items);
  [steps.undone, lastGesture] = [[], gesture];
  show(items);
}

/** @param {Item} changed @param {string} [gesture] */
export function update(changed, gesture) {
  if (
    isSame(
      changed,
      draft.items.find((item) => item.key === changed.key),
    )
  )
    return notify();
  take(
    draft.items.map((item) => (item.key === changed.key ? changed : item)),
    gesture,
  );
}

/** @param {Zone | Place} entry */
export function add(entry) {
  [draft.selected, draft.adding] = [++lastKey, ""];
  take([...draft.items, { ...entry, key: lastKey, was: null }]);
}

export function remove() {
  if (selection()) take(draft.items.filter((item) => item.key !== draft.selected));
}

/** @param {boolean} isRedo */
export function undo(isRedo = false) {
  const [from, to] = isRedo ? [steps.undone, steps.done] : [steps.done, steps.undone];
  const items = from.pop();
  if (!items) return;
  to.push(draft.items);
  lastGesture = "";
  show(items);
}

/** @param {string} stem */
export function freeName(stem) {
  const taken = new Set(draft.items.map((item) => item.name.toLowerCase()));
  let number = 1;
  while (taken.has(`${stem}${number}`)) number++;
  return `${stem}${number}`;
}

function differences() {
  const [old, left] = [draft.base, draft.items].map(
    (items) => new Map(items.map((i) => [i.key, i])),
  );
  const changed = draft.items.filter((item) => !isSame(item, old.get(item.key)));
  return { old, changed, deleted: draft.base.filter((item) => !left.has(item.key)) };
}

export function changeCount() {
  const { changed, deleted } = differences();
  return changed.length + deleted.length + Number(Boolean(draft.version));
}

/** As the server takes them. */
export function changes() {
  const { changed, deleted } = differences();
  /** @type {Record<string, unknown>} */
  const body = { revision: draft.file?.revision, version: draft.version || null };
  for (const section of SECTIONS) {
    const isOwn = (/** @type {Item} */ item) => sectionOf(item) === section;
    body[section] = changed.filter(isOwn).map((item) => ({ ...item, key: undefined }));
    body[`deleted_${section}`] = deleted.filter(isOwn).map((item) => item.was);
  }
  return body;
}

/**
 * Make the same changes, field by field, to the file as it is now.
 * @param {SiteFile} file @returns {string[]} the names of what was changed there too
 */
export function rebase(file) {
  const { old, changed, deleted } = differences();
  const idOf = (/** @type {Item} */ item) => `${sectionOf(item)} ${item.was ?? item.key}`;
  begin(file);
  const items = new Map(draft.items.map((item) => [idOf(item), item]));
  const clashes = [];
  for (const item of [...changed, ...deleted]) {
    const [theirs, before] = /** @type {any[]} */ ([items.get(idOf(item)), old.get(item.key)]);
    if (before && !isSame({ ...theirs, key: 0 }, { ...before, key: 0 })) clashes.push(item.name);
    const own = Object.entries(item).filter(([name, value]) => !isSame(value, before?.[name]));
    if (deleted.includes(item)) items.delete(idOf(item));
    else
      items.set(
        idOf(item),
        theirs ? { ...theirs, ...Object.fromEntries(own) } : { ...item, was: null },
      );
  }
  take(Array.from(items.values()));
  return clashes;
}
