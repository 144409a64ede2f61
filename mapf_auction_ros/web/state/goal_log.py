"""The goals that were given through this server, and what has become of each."""

import math
import secrets
from dataclasses import dataclass

from mapf_auction_ros.maps.site.site import folded
from mapf_auction_ros.poses import Point
from mapf_auction_ros.web.state.frames import Json
from mapf_auction_ros.web.state.reports import Report

OPEN = ("queued", "driving")
ENDED_KEPT = 200
SILENCE = 10.0  # seconds without word of an open goal, as after the planner was killed
MOVED = 0.5  # metres by which the planner may have moved a goal off a wall


@dataclass
class LoggedGoal:
    id: str
    robot: str
    target: Json
    heard: float
    is_task: bool
    state: str = "queued"
    reason: str = ""
    # Once its request is lost, it is followed by the planner's reports.
    is_inherited: bool = False
    is_withdrawn: bool = False
    reported_at: Point | None = None
    reached_before: int = 0  # by its robot, while that had it

    @property
    def is_open(self) -> bool:
        return self.state in OPEN

    def follow(self, report: Report) -> None:
        """A task may have gone to any robot, or back to the queue."""
        mine = [robot for robot in report.robots if robot["name"] == self.robot]
        takers = [*mine, *report.robots] if self.is_task else mine
        holder = next((r for r in takers if not r["job"] and self._is(r["place"], r["goal"])), None)
        queued = (t for t in report.tasks if self.is_task and self._is(t["place"], t["pose"]))
        has_arrived = mine and mine[0]["goals_reached"] > self.reached_before
        if self.reported_at and has_arrived:
            self.state = "reached"
        elif holder:
            self.state = "reached" if holder["state"] == "arrived" else "driving"
            self.robot, self.reached_before = holder["name"], holder["goals_reached"]
            self.reported_at = holder["goal"]["x"], holder["goal"]["y"]
        elif task := next(queued, None):
            self.state, self.robot = "queued", ""
            self.reported_at = task["pose"]["x"], task["pose"]["y"]
        elif self.is_withdrawn:
            self.state, self.reason = "cancelled", "cancelled"
        else:
            self.state, self.reason = "unknown", "the planner has restarted, and it has ended since"

    def _is(self, place: str | None, pose: Json | None) -> bool:
        own = self.target["pose"]
        if not (own and pose):
            return bool(place) and folded(place or "") == folded(self.target["place"] or "")
        return not place and math.hypot(own["x"] - pose["x"], own["y"] - pose["y"]) <= MOVED

    def described(self) -> Json:
        own = {"id": self.id, "state": self.state, "robot": self.robot or None}
        return own | {"reason": self.reason} | self.target


class GoalLog:
    def __init__(self) -> None:
        self.goals: dict[str, LoggedGoal] = {}

    def add(self, robot: str, target: Json, now: float) -> LoggedGoal:
        goal = LoggedGoal(secrets.token_hex(6), robot, target, now, is_task=not robot)
        self.goals[goal.id] = goal
        return goal

    def described(self, report: Report, now: float) -> list[Json]:
        """Oldest first. It also forgets all but the latest that have ended."""
        for goal in self.goals.values():
            goal.is_inherited |= now - goal.heard > SILENCE
            if goal.is_open and goal.is_inherited:
                goal.follow(report)
        for goal in [goal for goal in self.goals.values() if not goal.is_open][:-ENDED_KEPT]:
            del self.goals[goal.id]
        return [goal.described() for goal in self.goals.values()]
