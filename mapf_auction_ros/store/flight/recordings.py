"""The folder of a planner's recordings. They are written on a thread."""

import math
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from datetime import datetime
from pathlib import Path

from mapf_auction_ros.errors import Code, InputError
from mapf_auction_ros.store.flight.recorder import FlightRecorder, Recording
from mapf_auction_ros.store.flight.recording_file import write_recording

KEPT = 5  # of each kind
ERROR_GAP = 60.0  # seconds between two that errors cause
PATIENCE = 1.0  # seconds for which a request holds up the fleet; then it is answered in advance


class Recordings:
    def __init__(
        self, recorder: FlightRecorder, folder: Path, tell: Callable[[str], object]
    ) -> None:
        """`tell` is called on the writer's thread."""
        self.recorder, self._folder, self._tell = recorder, folder.absolute(), tell
        self._writer = ThreadPoolExecutor(1)
        self._writing: tuple[Path, Future[str]] | None = None
        self._had_error, self._next_for_error = False, -math.inf

    def save_on_request(self) -> Path:
        """Raises InputError. While one is being written, that is the answer."""
        if not self._is_writing() and not self._save("asked", "it was asked for"):
            reason = self.recorder.problem or "nothing has been recorded yet"
            raise InputError(reason, Code.NOT_STORED)
        assert self._writing is not None
        path, writing = self._writing
        if wait([writing], PATIENCE).done and (problem := writing.result()):
            raise InputError(problem, Code.NOT_STORED)
        return path

    def note_error(self, words: str) -> None:
        """Call it with each report; with no words if that has no error."""
        is_due = time.monotonic() >= self._next_for_error and not self._is_writing()
        if words and not self._had_error and is_due and self._save("error", words):
            self._had_error, self._next_for_error = True, time.monotonic() + ERROR_GAP
        self._had_error &= bool(words)

    def close(self) -> None:
        self._writer.shutdown()

    def _is_writing(self) -> bool:
        return self._writing is not None and not self._writing[1].done()

    def _save(self, kind: str, cause: str) -> bool:
        if recording := self.recorder.recording():
            stamp = f"{datetime.now().astimezone():%Y%m%d-%H%M%S.%f}"[:-3]
            path = self._folder / f"{kind}-{stamp}.zip"
            self._writing = path, self._writer.submit(self._write, kind, path, recording, cause)
        return recording is not None

    def _write(self, kind: str, path: Path, recording: Recording, cause: str) -> str:
        """Returns why it failed."""
        try:
            write_recording(path, recording, cause)
            for old in sorted(set(self._folder.glob(f"{kind}-*.zip")) - {path})[: 1 - KEPT]:
                old.unlink()
        except Exception as error:  # on this thread nobody else would hear of it
            why = error.strerror if isinstance(error, OSError) else repr(error)
            self._tell(problem := f"the recording {path} cannot be written: {why}")
            return problem
        self._tell(f"a recording for `mapf-auction replay` is in {path}")
        return ""
