"""Keep goals, jobs, closed areas and what robots are cleared for, across a restart."""

import json
from pathlib import Path
from typing import Any

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.fleet.coordinator import Coordinator
from mapf_auction_ros.fleet.robot import Goal
from mapf_auction_ros.fleet.state.disk import damaged_path, replace_file
from mapf_auction_ros.fleet.state.entries import goal_entry, goal_of, job_entry, job_of
from mapf_auction_ros.fleet.state.history_file import HistoryFile, history_path
from mapf_auction_ros.fleet.state.versions import VERSION, parse
from mapf_auction_ros.fleet.work.job_book import Job
from mapf_auction_ros.maps.files.text import read_text
from mapf_auction_ros.poses import FARTHEST


class StateFile:
    def __init__(self, path: Path, fleet: Coordinator) -> None:
        self.path, self._fleet = path, fleet
        self.problem = ""  # with the file as found; it stays for the operator to see
        self.write_problem = ""
        self._history = HistoryFile(history_path(path), fleet.job_history)
        self._saved_changes = -1
        self._unlisted: list[dict[str, Any]] = []  # goals of robots that are not in the fleet now

    def restore(self) -> list[Goal]:
        """Returns the goals. A file that cannot be read is renamed, and none of it is used."""
        if self.path.exists() and not self.path.is_file():
            raise InputError(f"state_file {self.path} is not a file")
        self.problem = self._history.restore()
        if not self.path.exists():
            return []
        try:
            state = parse(read_text(self.path))
        except (ValueError, RecursionError, OverflowError) as error:
            kept = damaged_path(self.path)
            try:
                self.path.rename(kept)
            except OSError as failure:
                raise InputError(f"state_file {self.path}: {error}; {failure.strerror}") from None
            self.problem = (
                f"state_file {self.path} is unusable ({error}); it is kept as {kept.name}"
            )
            return []
        self._fleet.pause(state["paused"])
        self._fleet.ledger.inherit(state.get("ways", {}), state.get("longest_clearance", FARTHEST))
        for name, outline in state.get("closed", {}).items():
            self._fleet.restore_area(name, outline)
        for entry in state["jobs"]:
            self._fleet.restore_job(job_of(entry))
        self._unlisted = state["goals"]
        return self.hand_out()

    def hand_out(self) -> list[Goal]:
        """Give the stored goals to those of their robots that are in the fleet."""
        outcomes = [(entry, self._fleet.restore_goal(goal_of(entry))) for entry in self._unlisted]
        self._unlisted = [entry for entry, goal in outcomes if goal is None]
        return [goal for _, goal in outcomes if goal]

    def save(self) -> None:
        """Write the state if the file no longer covers it. A crash leaves the old or the new."""
        fleet = self._fleet
        if self._saved_changes == fleet.goal_changes and not fleet.ledger.is_outrun():
            return
        self._saved_changes = -1
        entries = [goal_entry(goal) for goal in fleet.goals()] + self._unlisted
        state: dict[str, Any] = {"version": VERSION, "paused": fleet.is_paused, "goals": entries}
        history_problem = self._save_history()  # first, as the state then lets go of ended jobs
        jobs = [*map(Job.of, self._history.unsaved()), *fleet.jobs_to_store()]
        state["jobs"] = [job_entry(job) for job in jobs]
        if closed := fleet.closed_areas:
            state["closed"] = closed
        if ways := fleet.ledger.draw_up():
            state |= {"ways": ways, "longest_clearance": fleet.ledger.longest}
        try:
            replace_file(self.path, json.dumps(state))
        except OSError as error:
            self.write_problem = f"state_file {self.path} cannot be written: {error.strerror}"
        else:
            self._saved_changes, self.write_problem = fleet.goal_changes, history_problem

    def _save_history(self) -> str:
        try:
            self._history.save()
        except OSError as error:
            return f"{self._history.path} cannot be written: {error.strerror}"
        return ""
