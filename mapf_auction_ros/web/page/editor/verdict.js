// What the planner says of the draft. It is asked after each change, one question at a time.

import { answerTo } from "../link/api.js";
import { isLive, listen, notify, ui } from "../link/store.js";
import { show as showOnMap } from "../map/view.js";
import { find, make, setText } from "../ui/dom.js";
import { LOOKS } from "../ui/looks.js";
import { makeButton, makeRow } from "../ui/rows.js";
import { capitalised } from "../ui/words.js";
import { changes, draft, isZone, select } from "./draft.js";
import { middleOf } from "./geometry.js";

export const PATIENCE = 65000; // milliseconds; longer than the server waits for the planner
const [QUIET, RETRY] = [350, 3000]; // milliseconds
const MOST_ROWS = 50;

export const verdict = {
  /** @type {SiteVerdict | null} */
  value: null,
  error: "",
  code: "",
  /** @type {Item[] | null} The draft that it is about. */
  of: null,
  /** @type {Map<string, XY>} Where its places were. */
  spots: new Map(),
};
/** @type {Promise<void> | null} */
let asking = null;

/** @returns {Promise<typeof verdict>} of the draft as it is, even if the last answer was lost */
export async function freshVerdict() {
  await asking;
  await (asking ??= check());
  return verdict;
}

async function check() {
  const { items } = draft;
  const { value = null, error, code = "" } = await answerTo("site/check", changes(), PATIENCE);
  const spots = new Map(
    items.filter((item) => !isZone(item)).map((item) => [item.name, middleOf(item)]),
  );
  Object.assign(verdict, { value, error, code, of: items, spots });
  asking = null;
  showFindings();
  notify();
}

/** @returns {{look: Look, title: string, detail: string}[]} */
export function findings() {
  const { unreachable = [], faults = [], jobs = [] } = verdict.value ?? {};
  const title = verdict.code === "invalid" ? "This cannot be saved" : "It is not checked";
  return [
    ...(verdict.error ? [{ look: LOOKS.error, title, detail: verdict.error }] : []),
    ...unreachable.map(({ name, why }) => ({
      look: LOOKS.error,
      title: `${name} cannot be reached`,
      detail: why,
    })),
    ...faults.map((detail) => ({
      look: LOOKS.warning,
      title: "Robots may block each other",
      detail,
    })),
    ...jobs.map(({ name, why }) => ({
      look: { ...LOOKS.warning, icon: "box" },
      title: `This touches job ${name}`,
      detail: why,
    })),
  ];
}

/** @param {ReturnType<typeof findings>[number]} finding */
function findingRow({ look, title, detail }) {
  const item = draft.items.find(
    ({ name }) => title === `${name} cannot be reached` || detail.includes(`'${name}'`),
  );
  const locate =
    item &&
    makeButton("Show", "", () => {
      showOnMap(...middleOf(item));
      select(item.key);
    });
  const { element, fill } = makeRow(make("span", "actions", locate ?? ""));
  fill({ look, title, detail: capitalised(detail) });
  return element;
}

function showFindings() {
  find("#findings").replaceChildren(...findings().slice(0, MOST_ROWS).map(findingRow));
}

export function startVerdict() {
  let [seen, timer] = [draft.items, 0];
  listen(() => {
    if (!ui.editing) return Object.assign(verdict, { value: null, error: "", of: null });
    const [isCurrent, count] = [verdict.of === draft.items, findings().length];
    const wasLost = verdict.error && !["invalid", "site_changed"].includes(verdict.code);
    if (seen !== draft.items) {
      clearTimeout(timer);
      [seen, timer] = [draft.items, 0];
    }
    if ((!isCurrent || wasLost) && !timer && !asking && isLive()) {
      timer = setTimeout(
        () => {
          timer = 0;
          if (ui.editing) asking ??= check();
        },
        isCurrent ? RETRY : QUIET,
      );
    }
    const well = "Every place can be reached, the site is well formed, and no open job is touched.";
    const found = count > MOST_ROWS ? `The first ${MOST_ROWS} of ${count} findings:` : "";
    setText(find("#verdict"), isCurrent ? (count ? found : well) : "Checking…");
    find("#verdict").classList.toggle("well", isCurrent && !count);
    find("#findings").classList.toggle("outdated", !isCurrent);
  });
}
