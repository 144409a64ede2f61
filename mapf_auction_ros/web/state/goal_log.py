"""The goals that were given through this server, and what has become of each."""

import secrets
from dataclasses import dataclass

from mapf_auction_ros.web.state.frames import Json

OPEN = ("queued", "driving")
ENDED_KEPT = 200
SILENCE = 10.0  # seconds without word of an open goal, as after the planner was killed


@dataclass
class LoggedGoal:
    id: str
    robot: str
    target: Json
    heard: float
    state: str = "queued"
    reason: str = ""

    @property
    def is_open(self) -> bool:
        return self.state in OPEN

    def described(self) -> Json:
        own = {"id": self.id, "state": self.state, "robot": self.robot or None}
        return own | {"reason": self.reason} | self.target


class GoalLog:
    def __init__(self) -> None:
        self.goals: dict[str, LoggedGoal] = {}

    def add(self, robot: str, target: Json, now: float) -> LoggedGoal:
        goal = LoggedGoal(secrets.token_hex(6), robot, target, now)
        self.goals[goal.id] = goal
        return goal

    def described(self, now: float) -> list[Json]:
        """Oldest first. It also forgets all but the latest that have ended."""
        for goal in self.goals.values():
            if goal.is_open and now - goal.heard > SILENCE:
                goal.state, goal.reason = "unknown", "the planner no longer reports on it"
        for goal in [goal for goal in self.goals.values() if not goal.is_open][:-ENDED_KEPT]:
            del self.goals[goal.id]
        return [goal.described() for goal in self.goals.values()]
