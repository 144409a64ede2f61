// The winning bids of the last auction, and below them in grey those of the ones before.

import { data, isLive, listen } from "../link/store.js";
import { find, make, setText } from "../ui/dom.js";
import { duration } from "../ui/words.js";

const FEWEST_ROWS = 6; // earlier auctions fill up to so many

export function startBids() {
  const list = find("#bids");
  let shown = data.auctions;
  listen(() => {
    const [last] = data.auctions;
    const age =
      last && isLive() && data.fleet ? `${duration(data.fleet.time - last.time)} ago · ` : "";
    setText(find("#auction-age"), last ? `${age}bids are seconds to arrive` : "none yet");
    if (shown === data.auctions) return;
    shown = data.auctions;
    const bids = shown.flatMap((auction) =>
      auction.bids.map((bid) => ({ ...bid, isLast: auction === last })),
    );
    bids.splice(Math.max(last?.bids.length ?? 0, FEWEST_ROWS));
    const longest = Math.max(...bids.map((bid) => bid.seconds), 1);
    const rows = bids.map(({ robot, seconds, isLast }, place) => {
      const bar = make("i");
      bar.style.setProperty("--share", `${(100 * seconds) / longest}%`);
      const rank = make("small", "", isLast ? `#${place + 1}` : "earlier");
      return make(
        "li",
        isLast ? "" : "earlier",
        rank,
        make("span", "", robot),
        bar,
        make("b", "", `${seconds.toFixed(1)} s`),
      );
    });
    list.replaceChildren(...rows);
  });
}
