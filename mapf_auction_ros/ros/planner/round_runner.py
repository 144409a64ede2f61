"""Run the coordinator's rounds on a worker thread, and keep count of how they go."""

import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from statistics import fmean

from rclpy.node import Node

from mapf_auction_ros.fleet.planners.round import Result, Round

# A round that shares the GIL with a large fleet's poses takes well over twice as long. So the
# executor stands back this many seconds for a new goal, for at most this share of its time.
HEAD_START, HEAD_START_SHARE = 0.06, 0.4
TIMED = 100  # of the latest rounds


class RoundRunner:
    def __init__(self, node: Node, wake: Callable[[object], None]) -> None:
        """`wake` is called on the worker's thread when a round has ended."""
        self._log, self._wake = node.get_logger(), wake
        self._worker = ThreadPoolExecutor(2)  # a replaced round takes a moment to stop
        self._running: Future[Result] | None = None
        self._seconds: deque[float] = deque(maxlen=TIMED)
        self._rounds = self._failures = 0
        self._began = self._next_head_start = 0.0

    @property
    def figures(self) -> dict[str, object]:
        return {
            "rounds": self._rounds,
            "failed_rounds": self._failures,
            "round_ms": f"{1000 * fmean(self._seconds or [0]):.1f}",
            "longest_round_ms": f"{1000 * max(self._seconds, default=0):.1f}",
        }

    def start(self, round_: Round) -> None:
        """It replaces one that is running."""
        self._began = time.monotonic()
        self._running = self._worker.submit(round_.run, time.perf_counter)
        self._running.add_done_callback(self._wake)

    def give_head_start(self) -> None:
        began = time.monotonic()
        if self._running and began >= self._next_head_start:
            wait([self._running], HEAD_START)
            self._next_head_start = began + (time.monotonic() - began) / HEAD_START_SHARE

    def take_result(self) -> Result | None:
        """Of the latest round, once."""
        if not self._running or not self._running.done():
            return None
        finished, self._running = self._running, None
        if error := finished.exception():
            self._log.error(f"a round of planning failed: {error!r}", throttle_duration_sec=1.0)
        result = Result(None, crash=repr(error)[:200]) if error else finished.result()
        self._rounds += 1
        self._failures += bool(error) or any(
            not wait.cause.is_a_turn for wait in result.failures.values()
        )
        self._seconds.append(time.monotonic() - self._began)
        return result

    def close(self) -> None:
        self._worker.shutdown()
