// Keep the stream of changes open, and judge whether what it has brought is still true.

import { answerTo, reasonOf, request, token } from "./api.js";
import { lagMeter, seconds } from "./lag.js";
import { apply, choose, data, ui } from "./store.js";

const RETRY = 1000; // milliseconds
const LOOK = 250; // milliseconds between looks at a silent stream
const OPENING = 10; // seconds for a stream to bring its first message

/** @type {WebSocket | null} */
let socket = null;
let heard = 0;
let patience = OPENING;
let wasSilent = false;
let retry = 0;

export function connect() {
  hangUp();
  const address = new URL("api/stream", location.href);
  address.protocol = address.protocol.replace("http", "ws");
  const hex = Array.from(token(), (letter) => letter.charCodeAt(0).toString(16)).join("");
  const lagOf = lagMeter();
  socket = new WebSocket(address, ["mapf-auction", ...(hex ? [`token.${hex}`] : [])]);
  socket.onopen = () => answerTo("me").then(({ value }) => value && choose({ user: value }));
  socket.onmessage = (event) => {
    const changes = JSON.parse(event.data);
    take(changes, lagOf(changes.sent));
  };
  socket.onclose = lose;
  [heard, patience] = [seconds(), OPENING];
}

function hangUp() {
  clearTimeout(retry);
  if (!socket) return;
  socket.onopen = socket.onmessage = socket.onclose = null;
  socket.close();
  socket = null;
}

/** @param {Changes} changes @param {number} lag */
function take(changes, lag) {
  apply(changes);
  if (!data.fleet) return;
  [heard, patience] = [seconds(), Math.max(2, data.fleet.timeout)];
  const health = lag > patience ? "lagging" : data.fleet.live ? "live" : "no-planner";
  const liveAt = data.fleet.age === null ? 0 : Date.now() - (data.fleet.age + lag) * 1000;
  choose({ health, refusal: "", liveAt: health === "live" || !ui.liveAt ? liveAt : ui.liveAt });
  if (lag > OPENING + patience) connect(); // a new stream is quicker than this backlog
}

/** A WebSocket does not say why it was refused, but the same route asked plainly does. */
async function lose() {
  hangUp();
  if (ui.health !== "connecting" && ui.health !== "locked") choose({ health: "offline" });
  const response = await request("stream").catch(() => null);
  const refusal = response && response.status !== 426 ? await reasonOf(response) : "";
  if (socket) return; // a token has been given meanwhile
  if (response?.status === 401) return choose({ health: "locked" });
  choose({ health: "offline", refusal });
  retry = setTimeout(connect, RETRY);
}

// It takes two looks, since after a pause of the browser's own a message may be next in line.
setInterval(() => {
  const isSilent = socket !== null && seconds() - heard > patience;
  if (isSilent && wasSilent) lose();
  wasSilent = isSilent;
}, LOOK);
