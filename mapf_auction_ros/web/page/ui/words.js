// Figures and states in plain words.

export const NOTHING = "–";
export const byName = new Intl.Collator("en", { numeric: true }).compare;

/** @param {string} text */
export function capitalised(text) {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** @param {string} state */
export function stateName(state) {
  return state === "unseen" ? "Not seen yet" : capitalised(state.replaceAll("_", " "));
}

/** @param {number} seconds */
export function duration(seconds) {
  const whole = Math.max(0, Math.round(seconds));
  if (whole < 60) return `${whole} s`;
  if (whole < 600) return `${Math.floor(whole / 60)} min ${whole % 60} s`;
  const minutes = Math.round(whole / 60);
  return minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

/** @param {number | null | undefined} share */
export function percent(share) {
  return typeof share === "number" ? `${Math.round(share * 100)}%` : NOTHING;
}

/** @param {number | null | undefined} value */
export function count(value) {
  return value?.toLocaleString("en") ?? NOTHING;
}

/** @param {number} x @param {number} y */
export function point(x, y) {
  return `(${x.toFixed(1)}, ${y.toFixed(1)})`;
}

/** From 0 to 359; empty for any heading. @param {number | null | undefined} yaw */
export function degrees(yaw) {
  return typeof yaw === "number"
    ? `${Math.round((((yaw * 180) / Math.PI) % 360) + 360) % 360}°`
    : "";
}

/** @param {Target} target */
export function describeTarget({ place, pose }) {
  return place ?? (pose ? point(pose.x, pose.y) : NOTHING);
}

/** The planner's words, which continue the state's name. @param {Robot} robot */
export function why({ detail }) {
  return capitalised(detail);
}
