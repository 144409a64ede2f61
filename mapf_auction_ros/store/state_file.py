"""Keep goals, jobs, closed areas and what robots are cleared for, across a restart."""

import json
import math
from pathlib import Path
from typing import Any

from mapf_auction_ros.disk import damaged_path, replace_file
from mapf_auction_ros.errors import InputError
from mapf_auction_ros.fleet.coordinator import Coordinator
from mapf_auction_ros.fleet.model.events import Recorded
from mapf_auction_ros.fleet.model.jobs import EndedJob, StoredJob
from mapf_auction_ros.fleet.model.robot import Goal
from mapf_auction_ros.fleet.tracking.whereabouts import DECIMALS
from mapf_auction_ros.fleet.traffic.schedule import corners
from mapf_auction_ros.maps.files.text import read_text
from mapf_auction_ros.maps.sketch import Sketch
from mapf_auction_ros.poses import FARTHEST
from mapf_auction_ros.store.ended_file import EndedFile, ended_path
from mapf_auction_ros.store.entries import (
    goal_entry,
    goal_of,
    job_entry,
    job_of,
    member_entry,
    member_of,
    robot_entry,
    robot_of,
)
from mapf_auction_ros.store.versions import VERSION, parse
from mapf_auction_ros.store.worlds import REAL, path_for


class StateFile:
    def __init__(self, path: Path, fleet: Coordinator, world: str = REAL) -> None:
        self.path, self._fleet, self.world = path_for(world, path), fleet, world
        self._map: Sketch | None = None  # that the state belongs to
        self._is_map_stored = False
        self._pause_cause = ""
        self.problem = ""  # with the file as found; it stays for the operator to see
        self.write_problem = ""
        self._ended = EndedFile(ended_path(self.path), fleet.ended_jobs())
        self._texts: dict[int, tuple[StoredJob, str]] = {}  # by the id of the job, which it keeps
        fleet.ask_for_record()
        self._unlisted: list[dict[str, Any]] = []  # goals of robots that are not in the fleet now

    def restore(self) -> list[Goal]:
        """Returns the goals. A file that cannot be read is renamed, and pauses the fleet."""
        if self.path.exists() and not self.path.is_file():
            raise InputError(f"state_file {self.path} is not a file")
        self.problem = self._ended.restore()
        self._fleet.restore_ended(tuple(self._ended.jobs))
        if not self.path.exists():
            return []
        try:
            state = parse(read_text(self.path))
        except InputError as error:
            kept = damaged_path(self.path)
            try:
                self.path.rename(kept)
            except OSError as failure:
                raise InputError(f"state_file {self.path}: {error}; {failure.strerror}") from None
            self.problem = (
                f"state_file {self.path} is unusable ({error}); it is kept as {kept.name}"
            )
            self._pause("its jobs and closed areas are lost: give them again, and resume it")
            return []
        self._fleet.pause(state["paused"])
        if "map" in state:
            self._map, self._is_map_stored = Sketch(*state["map"]), True
        self._fleet.restore_members(
            {n: member_of(n, e) for n, e in state.get("members", {}).items()}
        )
        self._fleet.inherit(
            state.get("ways", {}), state.get("longest_clearance", FARTHEST), state.get("places", {})
        )
        for name, outline in state.get("closed", {}).items():
            self._fleet.restore_area(name, outline)
        closed = state.get("closed_places", {}).items()
        self._fleet.restore_closed_places({name: until or math.inf for name, until in closed})
        for name, entry in state.get("robots", {}).items():
            self._fleet.restore_robot(name, robot_of(name, entry))
        for entry in state["jobs"]:
            self._fleet.restore_job(job_of(entry))
        self._unlisted = state["goals"]
        return self.hand_out()

    @property
    def ended_jobs(self) -> list[EndedJob]:
        """As of the latest write, oldest first. Not while one is under way."""
        return self._ended.jobs

    @property
    def why_paused(self) -> str:
        """Until a person resumes the fleet."""
        self._pause_cause = self._pause_cause if self._fleet.is_paused else ""
        return self._pause_cause

    def note_map(self, sketch: Sketch) -> None:
        """Call it with each map, before any route is planned on it."""
        stored = self._map if self._is_map_stored else None
        if stored and self._has_work() and not stored.resembles(sketch):
            self._pause(
                f"the state in {self.path} belongs to another map: check its goals, jobs and "
                "closed areas, cancel those that are wrong here, and resume it"
            )
        if sketch != self._map:
            self._fleet.ask_for_record()
        self._map, self._is_map_stored = sketch, False

    def _has_work(self) -> bool:
        fleet = self._fleet
        return bool(fleet.goals() or self._unlisted or fleet.stored_jobs() or fleet.closed_areas)

    def _pause(self, cause: str) -> None:
        self._fleet.pause(True)
        self._pause_cause = f"the fleet is paused, as {cause}"

    def hand_out(self) -> list[Goal]:
        """Give the stored goals to those of their robots that are in the fleet."""
        outcomes = [(entry, self._fleet.restore_goal(goal_of(entry))) for entry in self._unlisted]
        self._unlisted = [entry for entry, goal in outcomes if goal is None]
        return [goal for _, goal in outcomes if goal]

    def save(self) -> None:
        """Write the state now, if the file no longer covers it."""
        if self._fleet.has_news or self.write_problem:
            self._fleet.note_stored(self.write(self._fleet.record()))

    def write(self, record: Recorded) -> str:
        """Any one thread may call it. A crash leaves the old or the new. Returns why it failed."""
        self._ended.add(record.ended)
        ended_problem = self._save_ended()  # first, as the state then lets go of ended jobs
        jobs = [*(job.stored for job in self._ended.unsaved()), *record.jobs]
        state: dict[str, Any] = {"version": VERSION, "paused": record.is_paused}
        state |= {"goals": [*map(goal_entry, record.goals), *self._unlisted]}
        state |= {"simulation": self.world, "places": record.places}
        if self._map:
            state["map"] = self._map
        if record.closed:
            state["closed"] = record.closed
        state |= {
            "members": {name: member_entry(one) for name, one in record.members.items()},
            "robots": {name: robot_entry(one) for name, one in record.robots.items()},
            "closed_places": {
                name: until if until < math.inf else None
                for name, until in record.closed_places.items()
            },
        }
        if record.ways:
            ways = {
                name: way[corners(way)].round(DECIMALS).tolist()
                for name, way in record.ways.items()
            }
            state |= {"ways": ways, "longest_clearance": record.longest_clearance}
        try:
            replace_file(self.path, f'{json.dumps(state)[:-1]}, "jobs": [{self._texts_of(jobs)}]}}')
        except OSError as error:
            self.write_problem = f"state_file {self.path} cannot be written: {error.strerror}"
            return self.write_problem
        self.write_problem = ended_problem
        return ""

    def _texts_of(self, jobs: list[StoredJob]) -> str:
        """Only those that have changed are turned into JSON again."""
        known = self._texts.get
        self._texts = {id(j): known(id(j)) or (j, json.dumps(job_entry(j))) for j in jobs}
        return ", ".join([text for _, text in self._texts.values()])

    def _save_ended(self) -> str:
        try:
            self._ended.save()
        except OSError as error:
            return f"{self._ended.path} cannot be written: {error.strerror}"
        return ""
