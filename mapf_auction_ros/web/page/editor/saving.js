// Read the site file, save the draft into it, and go back to an earlier version.

import { answerTo, withQuery } from "../link/api.js";
import { choose, showInstead } from "../link/store.js";
import { find, make } from "../ui/dom.js";
import { ask, tellInDialog } from "../ui/form.js";
import { toast } from "../ui/toasts.js";
import { capitalised } from "../ui/words.js";
import { begin, changeCount, changes, draft, rebase } from "./draft.js";
import { findings, freshVerdict, PATIENCE } from "./verdict.js";

const NAMED = 6; // findings, in the question before a save

/** @param {string} title @param {string} why */
function refuse(title, why) {
  if (!tellInDialog(`${title}: ${why}`)) toast(title, why);
  return false;
}

/** @param {string} [version] @returns {Promise<SiteFile | undefined>} */
async function read(version) {
  const { value, error } = await answerTo(withQuery("site/file", { version }));
  if (!value) refuse("The site cannot be edited", error);
  return value;
}

export async function openEditor() {
  const file = await read();
  if (!file) return;
  begin(file);
  choose({ editing: true, tool: "select", ahead: 0, past: null, selected: "", heat: false });
  find("#map").focus();
}

export function closeEditor() {
  async function act() {
    showInstead("draft", null);
    choose({ editing: false });
    find("#map").focus();
    return true;
  }
  if (!changeCount()) return act();
  ask(
    "Leave without saving?",
    "Your changes are not in the site file.",
    [],
    [{ label: "Discard them", look: "danger", isLocal: true, act }],
  );
}

function askToMerge() {
  async function act() {
    const file = await read();
    if (file?.fault) return refuse("The file now has a fault", file.fault);
    const clashes = file && rebase(file);
    if (clashes?.length)
      toast("Look at these before you save", `you both changed ${clashes.join(", ")}`);
    return Boolean(file);
  }
  const loss = draft.version ? " The earlier version that you chose is dropped." : "";
  const note = `Nothing was saved. Load that file, with your changes on top, and then save again.${loss}`;
  ask(
    "Somebody else has changed the site file",
    note,
    [],
    [{ label: "Load and keep my changes", act }],
  );
}

/** @param {object} body */
async function write(body) {
  const sent = draft.items;
  const { value, error, code } = await answerTo("site/save", body, PATIENCE);
  if (code === "site_changed") askToMerge();
  else if (!value)
    refuse(code && code !== "no_answer" ? "It is not saved" : "The save is in doubt", error);
  if (!value) return false;
  toast("The site is saved, and takes effect now");
  const file = await read();
  if (file && sent === draft.items) begin(file);
  return true;
}

export async function save() {
  const [items, { error, code, of }] = [draft.items, await freshVerdict()];
  if (of !== items || items !== draft.items) return; // it has been changed meanwhile
  if (code === "site_changed") return askToMerge();
  if (code === "invalid") return refuse("It is not saved", error);
  const [found, body] = [findings(), changes()];
  if (!found.length) return write(body);
  const rows = found
    .slice(0, NAMED)
    .map(({ title, detail }) =>
      make("p", "", make("strong", "", `${title}. `), capitalised(detail)),
    );
  const more = found.length > NAMED ? ` The first ${NAMED} of ${found.length} findings:` : "";
  ask("Save in spite of this?", `The fleet obeys the saved site at once.${more}`, rows, [
    { label: "Save anyway", look: "danger", act: () => write(body) },
  ]);
}

export async function askForVersion() {
  const versions = (await read())?.versions;
  if (!versions) return;
  if (!versions.length) return toast("There is no earlier version yet: each save keeps one");
  const choice = make("select");
  choice.append(
    ...versions.map(
      ({ name, saved }) =>
        new Option(`Version ${name}, of ${new Date(saved * 1000).toLocaleString()}`, name),
    ),
  );
  async function act() {
    const file = await read(choice.value);
    if (file) begin(file, choice.value);
    return Boolean(file);
  }
  const loss = changeCount() ? " Your unsaved changes are dropped." : "";
  const note = `It is shown and checked first, and takes effect only when you save.${loss}`;
  ask(
    "Restore an earlier version",
    note,
    [make("label", "", "Version", choice)],
    [{ label: "Show it", act }],
  );
}
