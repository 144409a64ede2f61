"""Write the coordinator's records on a thread, and tell who waits for them."""

import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait

from mapf_auction_ros.fleet.coordinator import Coordinator
from mapf_auction_ros.fleet.model.events import Recorded
from mapf_auction_ros.fleet.model.status import is_of_the_whole
from mapf_auction_ros.fleet.reporting.view import FleetView
from mapf_auction_ros.fleet.work.jobs.book import KEPT_WHOLE
from mapf_auction_ros.store.history.history import History
from mapf_auction_ros.store.history.job_log import StoredJobs
from mapf_auction_ros.store.history.settings import HistorySettings
from mapf_auction_ros.store.state_file import StateFile

PATIENCE = 2.0  # seconds after which a disk counts as not answering
NO_HISTORY = HistorySettings(history_days=0.0)

Waiter = Callable[[str], None]  # it gets why the state is not stored; nothing if it is


def with_caveat(answer: str, problem: str) -> str:
    """For a command that takes effect even if it is not stored."""
    caveat = problem and f"it is not stored, and a restart would undo it, as {problem}"
    return "; ".join(filter(None, [answer, caveat]))


class Store:
    """No robot is cleared for a new route, and no waiter is called, before that is on disk or has
    failed to get there. Call it from the coordinator's thread.
    """

    def __init__(
        self,
        state: StateFile,
        fleet: Coordinator,
        wake: Callable[[], None],
        history: HistorySettings = NO_HISTORY,
    ) -> None:
        """`wake` is called on the writer's thread when `poll` has something to do."""
        self.state, self._fleet, self._wake = state, fleet, wake
        self.history, self._history_settings = History(state.path, history), history
        self._record: Recorded | None = None  # that is being written
        self._writer = ThreadPoolExecutor(1)
        self._writing: Future[str] | None = None
        self._began = 0.0
        self._covered: list[Waiter] = []  # by the record that is being written
        self._waiting: list[Waiter] = []
        fleet.keep_records()

    @property
    def problem(self) -> str:
        if self._writing and time.monotonic() - self._began >= PATIENCE:
            return f"the disk of state_file {self.state.path} does not answer, so robots wait"
        return self.state.write_problem

    def turn_to(self, make_state: Callable[[], StateFile]) -> None:
        """Another world's state, with the history of that."""
        self.history.close()  # first, as its file may be deleted
        try:
            self.state = make_state()
        finally:
            self.history = History(self.state.path, self._history_settings)

    def note_view(self, view: FleetView, troubles: list[str]) -> None:
        self.history.note_view(view, list(filter(is_of_the_whole, troubles)))
        if self.history.wants_all_jobs and not (self._writing or self.problem):
            self._fleet.ask_for_record()

    def take(self, record: Recorded) -> None:
        self._record = record
        self._covered, self._waiting, self._began = self._waiting, [], time.monotonic()
        self._writing = self._writer.submit(self.state.write, record)
        self._writing.add_done_callback(lambda _: self._wake())

    def then(self, waiter: Waiter) -> None:
        """Call it once the state as it is now has been dealt with."""
        self._waiting.append(waiter)
        self._wake()

    def poll(self) -> None:
        if self._writing and self._writing.done():
            written, waiters, self._writing = self._writing, self._covered, None
            error = written.exception()
            problem = f"the state cannot be stored: {error!r}" if error else written.result()
            self._fleet.note_stored(problem)
            self._tell_history(problem)
            for waiter in waiters:
                waiter(problem)
        if self._waiting and not self._writing:
            self.take(self._fleet.record())

    def flush(self) -> str:
        """For a command that is answered at once. Returns what a waiter would get."""
        outcomes: list[str] = []
        self._waiting.append(outcomes.append)
        self.poll()
        while self._writing and not outcomes:
            if not wait([self._writing], max(self._began + PATIENCE - time.monotonic(), 0.0)).done:
                return self.problem
            self.poll()
        return outcomes[0]

    def close(self) -> None:
        self.flush()
        self._writer.shutdown(wait=False)
        self.history.close()

    def _tell_history(self, problem: str) -> None:
        history, record = self.history, self._record
        history.wants_all_jobs |= bool(problem)
        if record and not problem:
            is_whole = history.wants_all_jobs
            ended = self.state.ended_jobs if is_whole else record.ended
            views = filter(None, (self._fleet.job(job.id) for job in ended[-KEPT_WHOLE:]))
            last_views = {view.order.id: view for view in views if view.state.has_ended}
            history.note_stored(StoredJobs(record.jobs, ended, last_views, is_whole, record.time))
