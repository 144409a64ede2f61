"""Keep accepted goals, closed areas and what robots are cleared for, across a restart.

The file is JSON: `version` 1, `paused`, and `goals`, each with `robot` (empty for a task), `x`,
`y`, `yaw` (null for any heading), `task`, `placed` and `reached`. The optional `ways` gives, by
robot, the [x, y] corners of a line that holds its clearance, and `longest_clearance` how much of
that line, in metres, a robot is cleared for at most. The optional `closed` gives, by name, the
corners of each closed area.
"""

import itertools
import json
import math
import os
from pathlib import Path
from typing import Any

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.fleet.coordinator import Coordinator
from mapf_auction_ros.fleet.obstacles.closures import MOST_AREAS, checked_outline
from mapf_auction_ros.fleet.robot import Goal
from mapf_auction_ros.fleet.view import GoalView
from mapf_auction_ros.maps.files.text import read_text
from mapf_auction_ros.poses import FARTHEST, GoalPose

VERSION = 1
_FIELDS = {"robot": (str,), "x": (int, float), "y": (int, float), "yaw": (int, float, type(None))}
_FIELDS |= dict.fromkeys(("task", "placed", "reached"), (bool,))


class StateFile:
    def __init__(self, path: Path, fleet: Coordinator) -> None:
        self.path, self._fleet = path, fleet
        self.problem = ""  # with the file as found; it stays for the operator to see
        self.write_problem = ""
        self._saved_changes = -1
        self._unlisted: list[dict[str, Any]] = []  # goals of robots that are not in the fleet now

    def restore(self) -> list[Goal]:
        """Load the goals. A file that cannot be read is renamed, and none of it is used."""
        if not self.path.exists():
            return []
        if not self.path.is_file():
            raise InputError(f"state_file {self.path} is not a file")
        try:
            state = _parse(read_text(self.path))
        except (ValueError, RecursionError, OverflowError) as error:
            names = (
                self.path.with_name(f"{self.path.name}.damaged-{n}") for n in itertools.count(1)
            )
            kept = next(name for name in names if not name.exists())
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
        self._unlisted = state["goals"]
        return self.hand_out()

    def hand_out(self) -> list[Goal]:
        """Give the stored goals to those of their robots that are in the fleet."""
        outcomes = [(entry, self._fleet.restore_goal(_goal(entry))) for entry in self._unlisted]
        self._unlisted = [entry for entry, goal in outcomes if goal is None]
        return [goal for _, goal in outcomes if goal]

    def save(self) -> None:
        """Write the state if the file no longer covers it. A crash leaves the old or the new."""
        fleet = self._fleet
        if self._saved_changes == fleet.goal_changes and not fleet.ledger.is_outrun():
            return
        self._saved_changes = -1
        entries = [_entry(goal) for goal in fleet.goals()] + self._unlisted
        state: dict[str, Any] = {"version": VERSION, "paused": fleet.is_paused, "goals": entries}
        if closed := fleet.closed_areas:
            state["closed"] = closed
        if ways := fleet.ledger.draw_up():
            state |= {"ways": ways, "longest_clearance": fleet.ledger.longest}
        text = json.dumps(state)
        draft = self.path.with_name(self.path.name + ".new")
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with draft.open("w", encoding="utf-8") as file:
                file.write(text)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(self.path)
            folder = os.open(self.path.parent, os.O_RDONLY)
            try:
                os.fsync(folder)
            finally:
                os.close(folder)
        except OSError as error:
            self.write_problem = f"state_file {self.path} cannot be written: {error.strerror}"
        else:
            self._saved_changes, self.write_problem = fleet.goal_changes, ""


def _entry(goal: GoalView) -> dict[str, Any]:
    return {
        "robot": goal.robot,
        "x": goal.asked.x,
        "y": goal.asked.y,
        "yaw": goal.asked.yaw,
        "task": goal.is_task,
        "placed": goal.is_accepted,
        "reached": goal.is_reached,
    }


def _goal(entry: dict[str, Any]) -> GoalView:
    asked = GoalPose(float(entry["x"]), float(entry["y"]), entry["yaw"])
    return GoalView(asked, None, entry["robot"], entry["task"], entry["placed"], entry["reached"])


def _parse(text: str) -> dict[str, Any]:
    state = json.loads(text)
    if not isinstance(state, dict) or "version" not in state:
        raise ValueError("it has no version")
    if state["version"] != VERSION:
        raise ValueError(f"its version is {state['version']!r}; this release reads {VERSION}")
    if not isinstance(state.get("paused"), bool) or not isinstance(state.get("goals"), list):
        raise ValueError("it lacks paused or goals")
    for number, entry in enumerate(state["goals"], 1):
        for key, kinds in _FIELDS.items():
            value: Any = entry.get(key, ...) if isinstance(entry, dict) else ...
            if type(value) not in kinds or (float in kinds and not math.isfinite(value or 0)):
                raise ValueError(f"goal {number} has no valid {key}")
    if not isinstance(ways := state.get("ways", {}), dict):
        raise ValueError("its ways are not listed by robot")
    for name, way in ways.items():
        if not (isinstance(way, list) and way and all(map(_is_point, way))):
            raise ValueError(f"the way of {name!r} is not a list of [x, y]")
    if not isinstance(closed := state.get("closed", {}), dict) or len(closed) > MOST_AREAS:
        raise ValueError(f"its closed areas are not listed by name, or are over {MOST_AREAS}")
    for name, outline in closed.items():
        if not (isinstance(outline, list) and all(map(_is_point, outline))):
            raise ValueError(f"area {name!r} is not a list of [x, y]")
        checked_outline(name, outline)
    longest = state.get("longest_clearance", 0)
    if type(longest) not in (int, float) or not 0 <= longest <= FARTHEST:
        raise ValueError("its longest_clearance is not a length")
    return state


def _is_point(value: Any) -> bool:
    is_pair = isinstance(value, list) and len(value) == 2
    return is_pair and all(type(n) in (int, float) and abs(n) < FARTHEST for n in value)
