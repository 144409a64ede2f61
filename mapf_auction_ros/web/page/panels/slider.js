// Move the fleet ahead along its timed paths, by hand or by playing them.

import { choose, data, isLive, listen, paths, ui } from "../link/store.js";
import { find, setAttribute, setText } from "../ui/dom.js";
import { icon, setIcon } from "../ui/icons.js";

const [SHORTEST, LONGEST] = [10, 600]; // seconds that the slider spans
const PLAY_RATE = 4; // seconds shown in one
/** @type {Record<string, number>} Seconds; with Shift, the slider's own fine step. */
const KEYS = { ArrowRight: 1, ArrowUp: 1, ArrowLeft: -1, ArrowDown: -1, PageUp: 10, PageDown: -10 };

/** Until the last robot arrives, in steps of ten seconds. */
function horizon() {
  const ends = Array.from(paths.values(), (path) => path.start + (path.poses.at(-1)?.[3] ?? 0));
  const seconds = Math.max(0, ...ends) - (data.fleet?.time ?? 0);
  return Math.min(Math.max(Math.ceil(seconds / 10) * 10, SHORTEST), LONGEST);
}

export function startSlider() {
  const slider = find("#ahead", HTMLInputElement);
  const [play, now] = ["#play", "#now"].map((id) => find(id, HTMLButtonElement));
  const [preview, sign] = [find("#preview"), icon("play")];
  /** @type {number | null} The pending frame, while it plays. */
  let playing = null;
  play.append(sign);

  function stop() {
    if (playing !== null) cancelAnimationFrame(playing);
    playing = null;
  }

  /** @param {number} since */
  function playOn(since) {
    playing = requestAnimationFrame((time) => {
      const ahead = ui.ahead + (Math.max(time - since, 1) / 1000) * PLAY_RATE;
      playOn(time);
      choose({ ahead: ahead < Number(slider.max) ? ahead : 0 });
    });
  }

  slider.addEventListener("input", () => {
    stop();
    choose({ ahead: slider.valueAsNumber, tool: "select" });
  });
  slider.addEventListener("keydown", (event) => {
    const seconds = KEYS[event.key];
    if (!seconds || event.shiftKey) return;
    event.preventDefault();
    slider.valueAsNumber += seconds;
    slider.dispatchEvent(new Event("input"));
  });
  now.addEventListener("click", () => choose({ ahead: 0 }));
  play.addEventListener("click", () => {
    if (playing === null) playOn(performance.now());
    else stop();
    choose({ ahead: ui.ahead || 0.01, tool: "select" });
  });
  listen(() => {
    if (ui.ahead && !isLive()) return choose({ ahead: 0 });
    if (!ui.ahead) {
      stop();
      slider.max = `${horizon()}`; // and never under the operator's finger
    }
    const text = ui.ahead ? `+${ui.ahead.toFixed(1)} s` : "now";
    slider.valueAsNumber = ui.ahead;
    slider.disabled = play.disabled = !isLive();
    now.disabled = preview.hidden = !ui.ahead;
    slider.style.setProperty("--share", `${(100 * ui.ahead) / Number(slider.max)}%`);
    setAttribute(slider, "aria-valuetext", text);
    setText(find("#ahead-text"), `${text} of ${slider.max} s`.replace(/^now.*/, "now"));
    setText(find("#preview span"), `Not live: the plan ${ui.ahead.toFixed(1)} s from now`);
    setIcon(sign, playing === null ? "play" : "pause");
    setAttribute(play, "aria-label", playing === null ? "Play the plan" : "Hold the plan");
    find("#stage").classList.toggle("ahead", ui.ahead > 0);
  });
}
