"""Poses and states to play back. A reel has a frame a second, for half a minute."""

from typing import Any

import numpy as np

from mapf_auction_ros.fleet.model.clock import LONGEST_STEP
from mapf_auction_ros.fleet.reporting.view import FleetView, RobotView
from mapf_auction_ros.maps.site.entries import site_entries
from mapf_auction_ros.maps.site.site import Site
from mapf_auction_ros.store.history.database import Database, Json, packed, scalar, unpacked
from mapf_auction_ros.store.history.events import Event, add_event

FRAME_PERIOD, REEL_LENGTH = 0.9, 30.0  # seconds, at least
POSE_UNIT = 0.01  # metres and radians


class Reels:
    """Poses are kept as whole steps from one frame to the next, which compress best."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._site: Site | None = None
        self._site_number = self.number = scalar(database, "SELECT max(number) FROM reels") or 0
        self._written = 0  # frames
        self._begin()

    def follow(self, fleet: FleetView, troubles: list[str]) -> None:
        step = fleet.time - self._times[-1] if self._times else FRAME_PERIOD
        robots = [robot for robot in fleet.robots.values() if robot.pose]
        if 0 <= step < FRAME_PERIOD or not (robots or self._times):
            return
        is_same_fleet = [robot.name for robot in robots] == list(self._states)
        if not (is_same_fleet and 0 < step <= LONGEST_STEP and fleet.site is self._site):
            self._turn_over()
            self._note_site(fleet.site, fleet.time)
        if robots:
            self._add(fleet, robots, troubles)
        if robots and fleet.time - self._times[0] >= REEL_LENGTH:
            self._turn_over()
            self._add(fleet, robots, troubles)  # in both, so that playback does not stutter

    def write(self) -> None:
        """The open reel too, so that a crash loses little."""
        if len(self._times) == self._written:
            return
        start, self._written = self._times[0], len(self._times)
        units = np.rint(np.nan_to_num(self._poses) / POSE_UNIT).astype(np.int64)
        frames = {
            "times": [round(time - start, 2) for time in self._times],
            "steps": np.diff(units, axis=0, prepend=0).transpose(1, 2, 0).tolist(),
            "states": {name: states.changes for name, states in self._states.items()},
            "fleet": self._fleet.changes,
        }
        row = self.number, start, self._times[-1], self._site_number, packed(frames)
        self._database.execute("REPLACE INTO reels VALUES (?, ?, ?, ?, ?)", row)

    def _turn_over(self) -> None:
        self.write()
        self._begin()

    def _begin(self) -> None:
        self._times: list[float] = []
        self._poses: list[list[Any]] = []
        self._states: dict[str, _Changes] = {}
        self._fleet, self._written = _Changes(), 0
        self.number += 1

    def _add(self, fleet: FleetView, robots: list[RobotView], troubles: list[str]) -> None:
        frame = len(self._times)
        self._times.append(round(fleet.time, 3))
        self._poses.append([robot.pose for robot in robots])
        self._states = self._states or {robot.name: _Changes() for robot in robots}
        for robot in robots:
            self._states[robot.name].note(frame, _robot_state(robot))
        self._fleet.note(frame, _fleet_state(fleet, troubles))

    def _note_site(self, site: Site, time: float) -> None:
        if site is self._site:
            return
        self._site, blob = site, packed(site_entries(site))
        last = self._database.execute("SELECT * FROM sites ORDER BY number DESC LIMIT 1").fetchone()
        if last and last["site"] == blob:
            self._site_number = last["number"]
        else:
            added = self._database.execute("INSERT INTO sites (site) VALUES (?)", [blob])
            self._site_number = added.lastrowid or 0
            words = f"it has {len(site.zones)} zones and {len(site.places)} places"
            if last:
                add_event(self._database, Event(time, "planner", "site", words))


class _Changes:
    """Each has its frame, and the fields that differ from before. The first has all."""

    def __init__(self) -> None:
        self.changes: list[Json] = []
        self._last: Json = {}

    def note(self, frame: int, state: Json) -> None:
        if state != (last := self._last):
            news = {name: value for name, value in state.items() if last.get(name, ()) != value}
            self.changes.append({"frame": frame} | news)
            self._last = state


def _robot_state(robot: RobotView) -> Json:
    status, goal = robot.status, robot.goal
    return {
        "state": status.state,
        "detail": status.detail if status.level else status.detail.partition("; ")[0],
        "level": status.level.name.lower(),
        "waiting_for": status.waiting_for or None,
        "job": robot.job or None,
        "goal": goal and [round(goal.asked.x, 2), round(goal.asked.y, 2)],
        "place": (goal and goal.place) or None,
        "radius": robot.radius,
        "battery": None if robot.battery is None else round(robot.battery, 2),
    }


def _fleet_state(fleet: FleetView, troubles: list[str]) -> Json:
    return {
        "paused": fleet.is_paused,
        "problems": troubles,
        "open_gates": sorted(fleet.open_gates),
        "closed_places": list(fleet.closed_places),
        "areas": [
            {"name": a.name, "closed": a.is_closed, "outline": a.outline} for a in fleet.areas
        ],
    }


def find_reel(database: Database, *, at: float, site: int = 0) -> Json:
    """The one that has this moment, or else the next. If the clock was set back, the latest."""
    covering = "start <= ?1 AND start > ?1 - ?2 AND end > ?1 ORDER BY number DESC"
    row = database.execute(
        f"SELECT * FROM reels WHERE {covering}", (at, 2 * REEL_LENGTH)
    ).fetchone()
    following = "SELECT * FROM reels WHERE start >= ? AND end > start ORDER BY start LIMIT 1"
    if not (row := row or database.execute(following, [at]).fetchone()):
        return {"times": [], "robots": {}, "fleet": [], "site_number": None, "site": None}
    frames, query = unpacked(row["frames"]), "SELECT site FROM sites WHERE number = ?"
    poses = (np.cumsum(frames["steps"], axis=2).transpose(0, 2, 1) * POSE_UNIT).round(2).tolist()
    times = [round(row["start"] + time, 3) for time in frames["times"][:-1]]
    return {
        "times": [*times, row["end"]],
        "robots": {
            name: {"poses": own, "states": states}
            for (name, states), own in zip(frames["states"].items(), poses)
        },
        "fleet": frames["fleet"],
        "site_number": row["site"],
        "site": None if site == row["site"] else unpacked(scalar(database, query, row["site"])),
    }
