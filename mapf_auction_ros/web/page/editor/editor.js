// The site editor's buttons, keys and panel.

import { data, isLive, listen, mayCommand, ui } from "../link/store.js";
import { isOnScreen, show as showOnMap, toScreen } from "../map/view.js";
import { find, findAll, setAttribute, setText } from "../ui/dom.js";
import { byName, capitalised, stateName } from "../ui/words.js";
import { changeCount, draft, select, selection, steps, undo } from "./draft.js";
import { middleOf } from "./geometry.js";
import { startItemForm } from "./item_form.js";
import { askForVersion, closeEditor, openEditor, save } from "./saving.js";
import { editTool, startAdding } from "./tool.js";
import { startVerdict } from "./verdict.js";

const HINTS = {
  "": "Click a place or a zone to choose it, then drag it or its handles.",
  place: "Click where the robot is to stand. Drag to give it a heading.",
  zone: "Drag over the floor, or click two opposite corners.",
};

const button = (/** @type {string} */ id) => find(id, HTMLButtonElement);

/** @param {typeof draft.adding} what */
function takeUp(what) {
  startAdding(what);
  find("#map").focus();
}

/** @param {KeyboardEvent} event */
function onKey(event) {
  if (!ui.editing || document.querySelector("dialog[open]")) return;
  const key = event.key.toLowerCase();
  if (key === "escape") {
    editTool.abandon?.();
    find("#map").focus();
    return select(0);
  }
  if (event.target instanceof Element && event.target.matches("input, select")) return;
  if (event.ctrlKey || event.metaKey) {
    if (key === "z" || key === "y") undo(key === "y" || event.shiftKey);
  } else if (key === "p" || key === "z") takeUp(key === "p" ? "place" : "zone");
}

function startChooser() {
  const chooser = find("#chooser", HTMLSelectElement);
  let listed = "";
  chooser.addEventListener("change", () => {
    select(Number(chooser.value));
    const item = selection();
    if (item && !isOnScreen(toScreen(...middleOf(item)), -60)) showOnMap(...middleOf(item));
  });
  listen(() => {
    if (!ui.editing) return;
    const names = draft.items.map(({ key, name, kind }) => key + name + kind).join();
    if (names !== listed || !chooser.length) {
      listed = names;
      const items = [...draft.items].sort((a, b) => byName(a.name, b.name));
      const options = items.map(
        ({ key, name, kind }) => new Option(`${name} · ${stateName(kind).toLowerCase()}`, `${key}`),
      );
      chooser.replaceChildren(
        new Option(`Choose among ${items.length} places and zones…`, "0"),
        ...options,
      );
    }
    const chosen = `${selection()?.key ?? 0}`;
    if (chooser.value !== chosen) chooser.value = chosen;
  });
}

export function startEditor() {
  let [isSaving, isWanted] = [false, location.hash === "#edit"];
  startItemForm();
  startVerdict();
  startChooser();
  button("#edit-site").addEventListener("click", openEditor);
  button("#editor-close").addEventListener("click", closeEditor);
  button("#editor-versions").addEventListener("click", askForVersion);
  button("#undo").addEventListener("click", () => undo());
  button("#redo").addEventListener("click", () => undo(true));
  button("#editor-save").addEventListener("click", async () => {
    if (isSaving) return;
    isSaving = true;
    await save();
    isSaving = false;
  });
  const adders = findAll("[data-adds]");
  for (const adder of adders)
    adder.addEventListener("click", () => takeUp(/** @type {any} */ (adder.dataset.adds)));
  document.addEventListener("keydown", onKey);
  addEventListener(
    "beforeunload",
    (event) => ui.editing && changeCount() && event.preventDefault(),
  );
  listen(() => {
    const mayEdit = ui.user.role === "editor" && Boolean(data.fleet?.typed);
    button("#edit-site").hidden = !mayEdit;
    document.body.classList.toggle("editing", ui.editing);
    if (isWanted && mayEdit && mayCommand()) {
      isWanted = false;
      openEditor();
    }
    if (!ui.editing) return;
    const count = changeCount();
    for (const adder of adders)
      setAttribute(adder, "aria-pressed", adder.dataset.adds === draft.adding);
    setAttribute(find("#map"), "data-adding", draft.adding);
    [button("#undo").disabled, button("#redo").disabled] = [
      !steps.done.length,
      !steps.undone.length,
    ];
    button("#editor-save").disabled = !count || !isLive();
    setText(
      button("#editor-save"),
      count ? `Save ${count} change${count > 1 ? "s" : ""}` : "Saved",
    );
    setText(
      find("#editor-file"),
      (draft.version && `Version ${draft.version} of `) + draft.file?.file,
    );
    const empty =
      !draft.items.length && !draft.adding && "This site is empty. Begin with Add a place.";
    const fault =
      draft.file?.fault && `${capitalised(draft.file.fault)}. Mend that, or restore a version.`;
    setText(find("#editor-hint"), fault || empty || (selection() ? "" : HINTS[draft.adding]));
  });
}
