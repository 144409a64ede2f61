"""A long call, made in slices. It has a thread, but never runs at the same time as its caller."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from threading import Semaphore
from typing import Generic, TypeVar

Result = TypeVar("Result")


class _Abandoned(Exception):
    pass


class Sliced(Generic[Result]):
    """`work` is given a clock that counts its own readings, and may be paused at any of them."""

    def __init__(self, work: Callable[[Callable[[], float]], Result]) -> None:
        self._looks, self._is_abandoned = 0, False
        self._may_go_on: Callable[[], bool] = lambda: False
        self._resumed, self._paused = Semaphore(0), Semaphore(0)
        self._thread = ThreadPoolExecutor(1)
        self._future = self._thread.submit(self._run, work)
        self._future.add_done_callback(lambda _: self._paused.release())

    def go_on(self, may_go_on: Callable[[], bool]) -> Result | None:
        """Work until `may_go_on` says no. Returns the result, if that is there by then."""
        self._may_go_on = may_go_on
        self._resumed.release()
        self._paused.acquire()
        return self._future.result() if self._future.done() else None

    def abandon(self) -> None:
        """End the thread, at its next look at the clock."""
        self._is_abandoned = True
        self._resumed.release()
        self._thread.shutdown()

    def _run(self, work: Callable[[Callable[[], float]], Result]) -> Result:
        self._wait()
        return work(self._look)

    def _look(self) -> float:
        if self._is_abandoned or not self._may_go_on():
            self._paused.release()
            self._wait()
        self._looks += 1
        return self._looks

    def _wait(self) -> None:
        self._resumed.acquire()
        if self._is_abandoned:
            raise _Abandoned
