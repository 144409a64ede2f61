"""The jobs that have ended, beside the state file: a line of JSON with the version, then one each.

Lines are appended, so that a save costs the same however many there are.
"""

import contextlib
import json
from collections.abc import Iterable
from pathlib import Path

from mapf_auction_ros.disk import append_to_file, damaged_path, replace_file
from mapf_auction_ros.errors import InputError
from mapf_auction_ros.fleet.model.jobs import EndedJob
from mapf_auction_ros.fleet.work.jobs.ended import EndedJobs
from mapf_auction_ros.maps.files.text import read_text
from mapf_auction_ros.schema import parse_json
from mapf_auction_ros.store.entries import ended_entry, ended_of

VERSION = 1
HEADER = {"version": VERSION}


def ended_path(state_file: Path) -> Path:
    return Path(f"{state_file}.ended")


class EndedFile:
    def __init__(self, path: Path, ended: Iterable[EndedJob]) -> None:
        """It keeps a list of its own, which only the thread that writes touches."""
        self.path, self._ended = path, EndedJobs()
        self.add(ended)
        self._saved = 0  # of those that were added
        self._lines: int | None = None  # None while the file cannot be appended to

    @property
    def jobs(self) -> list[EndedJob]:
        return list(self._ended.jobs.values())

    def add(self, ended: Iterable[EndedJob]) -> None:
        for job in ended:
            if self._ended.jobs.get(job.id) != job:
                self._ended.add(job)
        self._ended.pass_time(0.0)

    def restore(self) -> str:
        """Takes every line that can be read. Returns the problem with the others, if any."""
        if not self.path.exists():
            return ""
        if not self.path.is_file():
            raise InputError(f"{self.path}, which is for the jobs that have ended, is not a file")
        try:
            self._read()
        except InputError as error:
            kept = damaged_path(self.path)
            with contextlib.suppress(OSError):  # then the next save fails too, and says why
                self.path.rename(kept)
            return (
                f"{self.path} is damaged ({error}), so a job that is sent again may run twice; "
                f"it is kept as {kept.name}"
            )
        self._saved = self._ended.added
        return ""

    def unsaved(self) -> list[EndedJob]:
        return self._ended.latest(self._ended.added - self._saved)[::-1]

    def save(self) -> None:
        """Raises OSError."""
        if not (news := self.unsaved()):
            return
        jobs, lines, self._lines = self._ended.jobs, self._lines, None
        if lines is None or lines > 2 * len(jobs):  # most of it has expired
            replace_file(self.path, json.dumps(HEADER) + "\n" + "".join(map(_line, jobs.values())))
            self._lines = len(jobs)
        else:
            append_to_file(self.path, "".join(map(_line, news)))
            self._lines = lines + len(news)
        self._saved = self._ended.added

    def _read(self) -> None:
        header, *lines = read_text(self.path).split("\n")
        if parse_json(header) != HEADER:
            raise InputError(f"it does not begin with version {VERSION}, which this release reads")
        is_torn, fault = not lines or lines.pop() != "", ""  # a crash may cut the last line short
        for number, line in enumerate(lines, 2):
            try:
                self._ended.add(ended_of(parse_json(line)))
            except InputError:
                fault = fault or f"line {number} is not a job that has ended"
        if fault:
            raise InputError(fault)
        self._lines = None if is_torn else len(lines)


def _line(job: EndedJob) -> str:
    return json.dumps(ended_entry(job)) + "\n"
