// Build and update elements. Whatever the fleet says enters the page here, and only as text.

/**
 * @template {HTMLElement} [T=HTMLElement]
 * @param {string} selector @param {new () => T} [kind] @param {ParentNode} [within]
 * @returns {T}
 */
export function find(selector, kind, within = document) {
  const found = within.querySelector(selector);
  if (!(found instanceof (kind ?? HTMLElement))) throw new Error(`the page lacks ${selector}`);
  return /** @type {T} */ (found);
}

/** @param {string} selector @returns {HTMLElement[]} */
export function findAll(selector) {
  return Array.from(document.querySelectorAll(selector));
}

/**
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag @param {string} [className] @param {(Node | string)[]} children
 */
export function make(tag, className = "", ...children) {
  const element = document.createElement(tag);
  if (className) element.className = className;
  element.append(...children);
  return element;
}

/** To write the same again would cost a layout. @param {Node} node @param {string} text */
export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

/** @param {Element} element @param {string} name @param {string | number | boolean} value */
export function setAttribute(element, name, value) {
  if (element.getAttribute(name) !== `${value}`) element.setAttribute(name, `${value}`);
}

/**
 * A list whose rows last from one update to the next, and so keep their focus and their clicks.
 * @template T
 * @param {HTMLElement} list @param {(item: T) => string} keyOf
 * @param {(key: string) => {element: HTMLElement, show: (item: T) => void}} makeRow
 * @returns {(items: T[]) => void}
 */
export function keyedList(list, keyOf, makeRow) {
  /** @type {Map<string, ReturnType<typeof makeRow>>} */
  const rows = new Map();
  return (items) => {
    const wanted = new Map(items.map((item) => [keyOf(item), item]));
    const focused = document.activeElement;
    for (const [key, row] of rows) {
      if (!wanted.has(key) && rows.delete(key)) row.element.remove();
    }
    let next = list.firstElementChild;
    for (const [key, item] of wanted) {
      const row = rows.get(key) ?? makeRow(key);
      rows.set(key, row);
      row.show(item);
      if (row.element === next) next = next.nextElementSibling;
      else list.insertBefore(row.element, next);
    }
    if (focused instanceof HTMLElement && focused !== document.activeElement) {
      focused.focus({ preventScroll: true });
    }
  };
}

/** It keeps its choice. @param {HTMLSelectElement} select @param {string[]} names @param {string} [none] */
export function setOptions(select, names, none) {
  const values = none ? ["", ...names] : names;
  const { options, value } = select;
  if (options.length === values.length && values.every((v, i) => options[i].value === v)) return;
  select.replaceChildren(...values.map((name) => new Option(name || none, name)));
  // If what was chosen has gone, nothing else may silently take its place.
  if (value) select.value = value;
}
