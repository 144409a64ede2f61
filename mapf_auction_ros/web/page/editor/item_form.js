// The exact values of the chosen place or zone. A field counts once it is left, or on Enter.

import { listen, ui } from "../link/store.js";
import { find, make } from "../ui/dom.js";
import { input } from "../ui/form.js";
import { icon } from "../ui/icons.js";
import { makeButton } from "../ui/rows.js";
import { stateName } from "../ui/words.js";
import { freeName, isZone, remove, selection, update } from "./draft.js";
import { RADIANS, sideMiddle, turned, withNewCorner } from "./geometry.js";

/** @type {Record<string, Record<string, string>>} By kind, what it means. */
const KINDS = {
  place: {
    station: "Jobs stop here.",
    charger: "Robots charge here.",
    parking: "An idle robot waits here.",
    holding: "A robot waits here for its turn.",
  },
  zone: {
    keep_out: "No robot enters.",
    slow: "Robots keep to this speed.",
    one_way: "No robot drives against the heading.",
    no_stopping: "A robot enters only if it can drive through.",
    capacity: "At most so many robots are inside.",
    gate: "A door: robots enter once its controller grants that.",
  },
};

/** @typedef {{row: HTMLElement, show?: (item: any) => void}} Part */

/** @param {(item: any) => object} change gives the fields that change */
function edit(change) {
  const item = selection();
  if (item) update({ ...item, ...change(item) });
}

/**
 * @param {string} label @param {Partial<HTMLInputElement>} properties
 * @param {(item: any) => string | number | null} read @param {(item: any, value: any) => object} write
 * @returns {Part}
 */
function field(label, properties, read, write) {
  const { field: box, row } = input(label, properties);
  let [key, shown] = [0, /** @type {string | null} */ (null)];
  box.addEventListener("change", () => {
    const text = box.value.trim();
    const value = text === "" ? null : box.type === "number" ? box.valueAsNumber : text;
    if (selection()?.key === key && box.reportValidity()) edit((item) => write(item, value));
  });
  /** What is being typed stays, until the value itself changes. @param {Item} item */
  function show(item) {
    const text = `${read(item) ?? ""}`;
    if (text !== shown || (box !== document.activeElement && box.value !== text)) box.value = text;
    [key, shown] = [item.key, text];
  }
  return { row, show };
}

const NUMBER = { type: "number", step: "any", required: true };
const OPTIONAL = { ...NUMBER, required: false };
const toDegrees = (/** @type {number | null} */ angle) =>
  angle && Number((angle / RADIANS).toFixed(2));
const toRadians = (/** @type {number | null} */ degrees) => degrees && degrees * RADIANS;

/** @param {string} label @param {string} name @param {Partial<HTMLInputElement>} properties */
function plain(label, name, properties) {
  return field(
    label,
    properties,
    (item) => item[name],
    (_, value) => ({ [name]: value }),
  );
}

/** @param {Item} chosen @returns {Part[]} */
function kindParts(chosen) {
  const [kinds, choice] = [KINDS[isZone(chosen) ? "zone" : "place"], make("select")];
  choice.append(...Object.keys(kinds).map((kind) => new Option(stateName(kind), kind)));
  choice.value = chosen.kind;
  choice.addEventListener("change", () =>
    edit((item) => {
      const kind = choice.value;
      const isUnnamed = !item.was && new RegExp(`^${item.kind}\\d+$`).test(item.name);
      const own = { slow: { speed: 0.3 }, one_way: { heading: 0 }, capacity: { robots: 1 } }[kind];
      const values = isZone(item) && { speed: null, heading: null, robots: null, ...own };
      return { kind, name: isUnnamed ? freeName(kind) : item.name, ...values };
    }),
  );
  return [
    { row: make("label", "", "Kind", choice) },
    { row: make("p", "wide", kinds[chosen.kind]) },
  ];
}

/** @returns {Part[]} */
function placeParts() {
  /** @param {string} label @param {"x" | "y"} axis */
  const coordinate = (label, axis) =>
    field(
      label,
      NUMBER,
      (item) => item.pose[axis],
      (item, value) => ({ pose: { ...item.pose, [axis]: value } }),
    );
  return [
    coordinate("x, in m", "x"),
    coordinate("y, in m", "y"),
    field(
      "Heading, in °",
      { ...OPTIONAL, min: "-360", max: "360", placeholder: "any" },
      (item) => toDegrees(item.pose.yaw),
      (item, value) => ({ pose: { ...item.pose, yaw: toRadians(value) } }),
    ),
    field(
      "Straight approach, in m",
      { ...OPTIONAL, min: "0", placeholder: "none" },
      (item) => item.approach || null,
      (_, value) => ({ approach: value ?? 0 }),
    ),
    plain("Group", "group", { maxLength: 100, placeholder: "none" }),
    plain("Dock's name", "dock", { maxLength: 100, placeholder: "none" }),
    field(
      "Only for these robots",
      { placeholder: "any" },
      (item) => item.robots.join(", "),
      (_, value) => ({ robots: (value ?? "").split(/[\s,;]+/).filter(Boolean) }),
    ),
  ];
}

/** @param {number} index @param {number} corners @returns {Part[]} */
function cornerParts(index, corners) {
  const fields = ["x", "y"].map((name, axis) =>
    field(
      `Corner ${index + 1}, ${name}`,
      NUMBER,
      (item) => item.outline[index][axis],
      ({ outline }, value) => ({
        outline: outline.with(index, outline[index].with(axis, value)),
      }),
    ),
  );
  const drop = makeButton("", "", () =>
    edit(({ outline }) => ({ outline: outline.toSpliced(index, 1) })),
  );
  const more = makeButton("", "", () =>
    edit(({ outline }) => ({ outline: withNewCorner(outline, index, sideMiddle(outline, index)) })),
  );
  drop.append(icon("minus"));
  more.append(icon("plus"));
  drop.setAttribute("aria-label", `Delete corner ${index + 1}`);
  more.setAttribute("aria-label", `Add a corner after ${index + 1}`);
  drop.disabled = corners <= 3;
  const row = make("div", "corner wide", ...fields.map((one) => one.row), more, drop);
  return [{ row, show: (item) => fields.forEach((one) => one.show?.(item)) }];
}

/** @param {Zone} zone @returns {Part[]} */
function zoneParts({ kind, outline }) {
  const value = {
    slow: () => plain("Speed, in m/s", "speed", { ...NUMBER, min: "0.01" }),
    capacity: () => plain("Robots at most", "robots", { ...NUMBER, min: "1", step: "1" }),
    one_way: () =>
      field(
        "Heading, in °",
        { ...NUMBER, min: "-360", max: "360" },
        (item) => toDegrees(item.heading),
        (_, degrees) => ({ heading: toRadians(degrees) }),
      ),
  }[kind];
  const turn = field(
    "Turn it by, in °",
    OPTIONAL,
    () => null,
    (item, degrees) => turned(item, (degrees ?? 0) * RADIANS),
  );
  return [
    ...(value ? [value()] : []),
    turn,
    ...outline.flatMap((_, i) => cornerParts(i, outline.length)),
  ];
}

export function startItemForm() {
  const form = find("#item");
  let [built, parts] = ["", /** @type {Part[]} */ ([])];
  listen(() => {
    const item = ui.editing ? selection() : undefined;
    const shape = item ? [item.key, item.kind, isZone(item) && item.outline.length].join() : "";
    if (shape !== built) {
      const controls = () => Array.from(form.querySelectorAll("input, select, button"));
      const focused = controls().indexOf(/** @type {Element} */ (document.activeElement));
      built = shape;
      parts = item
        ? [
            plain("Name", "name", { required: true, maxLength: 100 }),
            ...kindParts(item),
            ...(isZone(item) ? zoneParts(item) : placeParts()),
            { row: makeButton("Delete", "", remove) },
          ]
        : [];
      form.replaceChildren(...parts.map((part) => part.row));
      if (focused >= 0) /** @type {HTMLElement} */ (controls()[focused] ?? find("#map")).focus();
    }
    form.hidden = !item;
    for (const part of parts) part.show?.(item);
  });
}
