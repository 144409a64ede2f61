// The floor and Nav2's masks, each with an origin and a resolution of its own.

import { request } from "../link/api.js";
import { data } from "../link/store.js";
import { toScreen, toScreenAngle, view } from "./view.js";

/** @type {Map<string, {revision: string, image: ImageBitmap, layout: Picture}>} */
const loaded = new Map();
const fetching = new Set();
let version = 0;

export function picturesVersion() {
  return version;
}

/** One that fails is asked for again with the next message. */
export function fetchPictures() {
  for (const [name, layout] of Object.entries(data.map)) {
    const known = loaded.get(name);
    if (known?.revision === layout.revision) known.layout = layout;
    else if (!fetching.has(name))
      load(name, layout)
        .catch(() => {})
        .finally(() => fetching.delete(name));
  }
}

/** @param {string} name @param {Picture} layout */
async function load(name, layout) {
  fetching.add(name);
  const image = await createImageBitmap(await (await request(`map/${name}.png`)).blob());
  loaded.get(name)?.image.close();
  loaded.set(name, { revision: layout.revision, image, layout });
  version++;
}

/** @param {Pen} pen */
export function drawPictures(pen) {
  for (const name of ["floor", "speed", "keepout"]) {
    const picture = loaded.get(name);
    if (!picture || !data.map[name]) continue;
    const { origin, resolution } = picture.layout;
    const pixel = resolution * view.scale;
    pen.save();
    pen.translate(...toScreen(origin.x, origin.y));
    pen.rotate(toScreenAngle(origin.yaw ?? 0));
    pen.scale(pixel, -pixel);
    pen.imageSmoothingEnabled = pixel * devicePixelRatio < 1.5;
    pen.imageSmoothingQuality = "high";
    pen.drawImage(picture.image, 0, 0);
    pen.restore();
  }
}
