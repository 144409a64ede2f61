"""Keep the history on a thread of its own. No call waits for it, and none fails because of it."""

import contextlib
import math
import queue
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from pathlib import Path

from mapf_auction_ros.disk import damaged_path
from mapf_auction_ros.errors import Code, InputError
from mapf_auction_ros.fleet.reporting.view import FleetView
from mapf_auction_ros.store.history.chronicle import Chronicle
from mapf_auction_ros.store.history.database import Database, Json, history_files, is_damage
from mapf_auction_ros.store.history.events import Event
from mapf_auction_ros.store.history.job_log import StoredJobs
from mapf_auction_ros.store.history.settings import HistorySettings

COMMIT_PERIOD, RETRY, FAREWELL = 2.0, 5.0, 3.0  # seconds
# The disk counts as not answering after so many seconds, or with so much waiting to be written.
PATIENCE, MOST_WAITING = 30.0, 5000
MOST_QUESTIONS = 8
REST = 2.0  # times as long as an answer took, so that no export takes the GIL from the fleet

Work = Callable[[Chronicle], None]


class History:
    def __init__(self, state_file: Path, settings: HistorySettings) -> None:
        self._files, self._settings = history_files(state_file), settings
        self.path = self._files[0]
        self.wants_all_jobs = True  # with the next state that is stored
        self._work = queue.Queue[tuple[Work, Future[Json] | None] | None]()
        self._busy_since = math.inf  # with one piece of work
        self._questions = threading.Semaphore(MOST_QUESTIONS)
        self._chronicle: Chronicle | None = None
        self._fault = self._loss = ""
        self._is_behind, self._retry_at, self._commit_at = False, 0.0, 0.0
        self._thread = threading.Thread(target=self._run, name="history", daemon=True)
        if settings.history_days:
            self._thread.start()

    @property
    def problem(self) -> str:
        is_short = (chronicle := self._chronicle) and chronicle.is_short_of_room
        problems = [
            self._fault,
            self._loss,
            self._is_behind and "its disk does not answer, so events are lost",
            is_short and "its disk is nearly full, so its oldest part goes early: make room",
        ]
        return "; ".join(f"history {self.path}: {problem}" for problem in problems if problem)

    def note_view(self, fleet: FleetView, troubles: list[str]) -> None:
        self._is_behind = time.monotonic() - self._busy_since > PATIENCE
        self._write(lambda chronicle: chronicle.follow(fleet, troubles))

    def note_event(self, event: Event) -> None:
        self._write(lambda chronicle: chronicle.add(event))

    def note_stored(self, stored: StoredJobs) -> None:
        self.wants_all_jobs &= not stored.is_whole
        self._write(lambda chronicle: chronicle.jobs.take_stored(stored))

    def ask(self, question: Callable[[Database], Json]) -> Future[Json]:
        """The answer covers all that was noted before. Raises InputError, as the future may."""
        if not self._settings.history_days:
            raise InputError("the planner keeps no history, as history_days is 0", Code.NO_HISTORY)
        if not self._questions.acquire(blocking=False):
            raise InputError(f"{MOST_QUESTIONS} questions to the history are open", Code.TOO_MANY)
        answer = Future[Json]()
        answer.add_done_callback(lambda _: self._questions.release())

        def look_up(chronicle: Chronicle) -> None:
            chronicle.commit()  # nobody is told of an id that a crash could take back
            try:
                answer.set_result(question(chronicle.database))
            except InputError as refusal:
                answer.set_exception(refusal)

        self._work.put((look_up, answer))
        return answer

    def close(self) -> None:
        if self._thread.is_alive():
            self._work.put(None)
            self._thread.join(FAREWELL)

    def _write(self, work: Work) -> None:
        if self._is_behind or self._work.qsize() >= MOST_WAITING:
            self._is_behind = self.wants_all_jobs = True
        elif self._settings.history_days:
            self._work.put((work, None))

    def _run(self) -> None:
        while item := self._work.get():
            (work, answer), self._busy_since = item, time.monotonic()
            used = time.thread_time()
            self._try(work)
            self._busy_since = math.inf
            if answer and not answer.done():
                reason = self.problem or "the history cannot be read"
                answer.set_exception(InputError(reason, Code.NO_HISTORY))
            if answer:
                time.sleep(REST * (time.thread_time() - used))
        if self._chronicle:
            self._try(Chronicle.close, commits=False)

    def _try(self, work: Work, commits: bool = True) -> None:
        now = time.monotonic()
        if not self._chronicle and now < self._retry_at:
            return
        try:
            if not self._chronicle:
                self._chronicle = Chronicle(self.path, self._settings)
                self.wants_all_jobs |= bool(self._retry_at)
            work(self._chronicle)
            if commits and now >= self._commit_at and self._chronicle.has_begun:
                self._chronicle.commit()
                self._fault, self._commit_at = "", now + COMMIT_PERIOD
        except Exception as error:  # whatever it is, the fleet goes on
            self._give_up(error)
            self._retry_at, self._commit_at = now + RETRY, 0.0

    def _give_up(self, error: Exception) -> None:
        """What is not committed is lost, but for jobs, which are read from the state again."""
        if chronicle := self._chronicle:
            self._chronicle = None
            chronicle.database.close()
        cause = getattr(error, "strerror", None) or str(error) or repr(error)
        self._fault = f"it cannot be written ({cause}), so nothing is recorded"
        if is_damage(error):
            with contextlib.suppress(OSError):
                kept = damaged_path(self.path)
                for file in filter(Path.exists, self._files[::-1]):
                    file.rename(f"{kept}{file.name.removeprefix(self.path.name)}")
                self._fault = ""
                self._loss = f"it was damaged ({cause}) and begins anew; the old is {kept.name}"
