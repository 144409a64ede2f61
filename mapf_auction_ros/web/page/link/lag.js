// How long the stream's messages have been on their way. A steady delay looks just like a clock
// that is behind, so the server's clock is judged by round trips, and never by messages alone.

import { request } from "./api.js";

const DRIFT = 1e-4; // seconds a message by which the two clocks may part
const DOUBT = 0.5; // seconds of lag, above which the clock is asked again

export const seconds = () => performance.now() / 1000;

/** For one stream, from when it is asked for. @returns {(sent: number) => number} at most */
export function lagMeter() {
  const opened = seconds();
  /** Our clock is at least this far ahead of the server's. @type {number | undefined} */
  let offset;
  let isAsking = false;

  async function askClock() {
    const asked = seconds();
    isAsking = true;
    const answer = await request("clock")
      .then((response) => response.json())
      .catch(() => null);
    isAsking = false;
    if (answer?.now) offset = Math.max(offset ?? -Infinity, asked - answer.now);
  }

  return (sent) => {
    offset = Math.min((offset ?? opened - sent) - DRIFT, seconds() - sent);
    const lag = seconds() - sent - offset;
    if (lag > DOUBT && !isAsking) askClock();
    return lag;
  };
}
