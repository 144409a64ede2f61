"""The time that a run may take. Kernels work in short slices, and this is asked in between."""

from collections.abc import Callable

from mapf_auction_ros.planning.solution import Unsolved

SLICE = 60_000  # units of work between looks at the clock: about a millisecond


class Budget:
    def __init__(
        self,
        timeout: float,
        clock: Callable[[], float],
        stop: Callable[[], bool] | None,
        started: float | None,
    ) -> None:
        self._timeout, self._clock, self._stop = timeout, clock, stop
        self._start = clock() if started is None else started

    def elapsed(self) -> float:
        return self._clock() - self._start

    def stopped(self) -> bool:
        return self._stop is not None and self._stop()

    def remains(self) -> bool:
        return not self.stopped() and self.elapsed() <= self._timeout

    def check(self, robot: int | None = None) -> None:
        """End the search for a first plan if its time is up, naming the robot that was stuck."""
        if self.stopped():
            raise Unsolved("out_of_time", "interrupted before a plan was found", robot)
        if self.elapsed() > self._timeout:
            reason = f"no plan was found in {self._timeout:g} s, though one may exist"
            blame = "" if robot is None else f"; the auction left robot {robot} with no path"
            raise Unsolved("out_of_time", reason + blame, robot)
