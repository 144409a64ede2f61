"""Which goal messages have been dealt with. A latching publisher offers them to every new planner.

A message is known by when it was sent. The file is JSON, with a TopicRecord for each robot, and one
under an empty name for tasks.
"""

import contextlib
import json
import math
import os
import time
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from mapf_auction_ros.disk import replace_file
from mapf_auction_ros.errors import InputError
from mapf_auction_ros.fleet.model.robot import Goal, Outcome
from mapf_auction_ros.maps.files.text import read_text
from mapf_auction_ros.poses import GoalPose
from mapf_auction_ros.ros.goals.goal_topics import GOAL_DEPTH, TASK_DEPTH
from mapf_auction_ros.schema import (
    by_name,
    checker,
    listed,
    number,
    or_null,
    parse_json,
    record,
    row,
    whole,
)

VERSION = 1
RETRY_PERIOD = 1.0  # seconds between attempts to write where that has failed
_SENT = whole(-(2**63), 2**63)
_UNFINISHED = listed(row(_SENT, number(), number(), or_null(number())))
_TOPIC = record({"done": listed(_SENT), "unfinished": _UNFINISHED, "horizon": _SENT})
_check = checker(record({"version": {"enum": [VERSION]}, "topics": by_name(_TOPIC)}), "it")


@dataclass
class TopicRecord:
    """The messages of one topic."""

    done: dict[int, None] = field(default_factory=dict)  # the latest, in order
    unfinished: dict[int, GoalPose] = field(default_factory=dict)  # with the pose on the map
    horizon: int = 0  # whatever else was latched by then is obsolete
    is_latched: bool = False  # only then does it have to outlast the planner


class GoalRecord:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._read_problem = self._write_problem = ""
        self._topics = self._read()
        self._goals: dict[tuple[str, int], Goal] = {}  # of the unfinished messages that are in hand
        self._is_saved, self._next_try = True, -math.inf

    @property
    def problem(self) -> str:
        return self._write_problem or self._read_problem

    def note_latched(self, name: str) -> None:
        if not (topic := self._topic(name)).is_latched:
            topic.is_latched, self._is_saved = True, False

    def has(self, name: str, sent: int) -> bool:
        """Whether the message is done, or its goal is in force."""
        return sent in self._topic(name).done or (name, sent) in self._goals

    def is_obsolete(self, name: str, sent: int) -> bool:
        topic = self._topic(name)
        return sent <= topic.horizon and sent not in topic.unfinished

    def pose_of(self, name: str, sent: int) -> GoalPose | None:
        """Where an unfinished goal lay when it was first read: its frame may have moved since."""
        return self._topic(name).unfinished.get(sent)

    def begin(self, name: str, sent: int, goal: Goal) -> None:
        topic = self._topic(name)
        if name:
            self.supersede(name, sent)
        for repeated in [s for s in topic.unfinished if self._goals.get((name, s)) is goal]:
            self._finish(name, repeated)
        topic.done.pop(sent, None)
        topic.unfinished[sent], self._goals[name, sent] = GoalPose(*goal.asked, goal.yaw), goal
        self._note_change(name)

    def supersede(self, name: str, moment: int) -> None:
        """A robot got an order at this moment, which ends all that it got before."""
        topic = self._topic(name)
        topic.horizon = max(topic.horizon, moment)
        for sent in list(topic.unfinished):
            self._finish(name, sent)
        self._note_change(name)

    def forget(self, name: str, sent: int) -> None:
        """The message came to nothing. A later planner, with another map perhaps, may try it."""
        self._goals.pop((name, sent), None)
        if self._topic(name).unfinished.pop(sent, None):
            self._note_change(name)

    def adopt(self, restored: Iterable[Goal]) -> None:
        """Know the goals from the state file for those of unfinished messages."""
        for goal in restored:
            name = "" if goal.is_task else goal.robot
            for sent, pose in self._topic(name).unfinished.items():
                if pose == (*goal.asked, goal.yaw) and (name, sent) not in self._goals:
                    self._goals[name, sent] = goal
                    break

    def note_outcomes(self) -> None:
        for (name, sent), goal in [item for item in self._goals.items() if item[1].outcome]:
            (self.forget if goal.outcome is Outcome.REFUSED else self._finish)(name, sent)

    def save(self) -> None:
        if self._is_saved or time.monotonic() < self._next_try:
            return
        topics = {
            name: {
                "done": list(topic.done),
                "unfinished": [[sent, *pose] for sent, pose in topic.unfinished.items()],
                "horizon": topic.horizon,
            }
            for name, topic in self._topics.items()
            if topic.is_latched
        }
        try:
            # A sync would hold up the goal's path, and this has to outlast only the process.
            replace_file(self._path, json.dumps({"version": VERSION, "topics": topics}), sync=False)
        except OSError as error:
            self._next_try = time.monotonic() + RETRY_PERIOD
            self._write_problem = (
                f"{self._path} cannot be written ({error.strerror}), so a restart may repeat "
                "latched goals: set state_file or ROS_HOME to a writable place"
            )
        else:
            self._is_saved, self._write_problem = True, ""

    def _topic(self, name: str) -> TopicRecord:
        return self._topics.setdefault(name, TopicRecord())

    def _note_change(self, name: str) -> None:
        self._is_saved &= not self._topic(name).is_latched

    def _finish(self, name: str, sent: int) -> None:
        self.forget(name, sent)
        topic = self._topic(name)
        topic.done[sent] = None
        if len(topic.done) > 2 * (GOAL_DEPTH if name else TASK_DEPTH):
            oldest = next(iter(topic.done))
            del topic.done[oldest]
            topic.horizon = max(topic.horizon, oldest)

    def _read(self) -> dict[str, TopicRecord]:
        if not os.path.isfile(self._path):
            return {}
        try:
            _check(stored := parse_json(read_text(self._path)))
            return {name: _topic_of(topic) for name, topic in stored["topics"].items()}
        except InputError as error:
            self._read_problem = f"{self._path} is unusable ({error}): latched goals may repeat"
            with contextlib.suppress(OSError):
                self._path.replace(self._path.with_name(self._path.name + ".damaged"))
            return {}


def _topic_of(stored: dict[str, Any]) -> TopicRecord:
    unfinished = {sent: GoalPose(*pose) for sent, *pose in stored["unfinished"]}
    return TopicRecord(dict.fromkeys(stored["done"]), unfinished, stored["horizon"], True)
