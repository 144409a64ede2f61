"""Goals from topics. Until the map has come, nobody knows which frame is the map's."""

import time
from collections import defaultdict, deque
from collections.abc import Callable
from typing import NamedTuple

from geometry_msgs.msg import PoseStamped

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.fleet.coordinator import Coordinator
from mapf_auction_ros.fleet.model.robot import Goal, Outcome
from mapf_auction_ros.ros.goals.goal_record import GoalRecord
from mapf_auction_ros.ros.goals.goal_topics import GOAL_DEPTH, TASK_DEPTH, Delivery
from mapf_auction_ros.ros.goals.targets import place_named_by
from mapf_auction_ros.ros.poses.sources import PoseSources

MOST_EARLY = 10_000
OVERTAKING = 2 * 10**9  # nanoseconds by which a best-effort copy may outrun an earlier message


class _Early(NamedTuple):
    name: str
    message: PoseStamped
    sent: int
    goal: Goal | None


class GoalInput:
    """An empty name means any robot."""

    def __init__(
        self,
        fleet: Coordinator,
        poses: PoseSources,
        record: GoalRecord,
        warn: Callable[[str], object],
    ) -> None:
        self._fleet, self._poses, self._record, self._warn = fleet, poses, record, warn
        self._early: list[_Early] = []
        self._read: defaultdict[str, deque[int]] = defaultdict(deque)  # refused ones too
        self._last_unreliable: dict[str, int] = {}
        self._noted_changes = -1

    def take(self, name: str, message: PoseStamped, delivery: Delivery) -> bool:
        """Returns whether the message was news."""
        sent, reader, read = delivery.sent or time.time_ns(), delivery.reader, self._read[name]
        if reader.is_latched:
            self._record.note_latched(name)
        if sent in read or self._record.has(name, sent):
            return False
        # What a volatile reader gets is new, whatever its publisher's clock says.
        if reader.is_latched and self._record.is_obsolete(name, sent):
            self._warn(
                f"a goal latched on {name or 'fleet'}/goal is left out: by its publisher's clock, "
                "later orders have replaced it"
            )
            return False
        read.append(sent)
        if len(read) > 2 * (GOAL_DEPTH if name else TASK_DEPTH):
            read.popleft()
        if not reader.is_reliable:
            self._last_unreliable[name] = sent
        elif name and 0 < self._last_unreliable.get(name, 0) - sent < OVERTAKING:
            return False
        self._give(name, message, sent)
        return True

    def supersede(self, name: str) -> None:
        """The robot has an order from elsewhere, which no goal published before may undo."""
        self._early = [entry for entry in self._early if entry.name != name]
        self._record.supersede(name, time.time_ns())

    def read_again(self, frame_changed: bool) -> None:
        """Once the map is known, read the early goals that were refused or may be misread."""
        early, self._early = self._early, []
        replaced = {
            entry.name: i
            for i, entry in enumerate(early)
            if entry.name and entry.goal and not frame_changed
        }
        if frame_changed:  # all before any is read again, as repeated messages share a goal
            for name, _, sent, goal in early:
                if goal:
                    self._fleet.withdraw(goal, "the map is in another frame")
                    self._record.forget(name, sent)
        for i, (name, message, sent, goal) in enumerate(early):
            if (goal is None or frame_changed) and i > replaced.get(name, -1):
                self._give(name, message, sent)

    def save(self) -> None:
        """Before the state file: a goal that has left it must not be thought unfinished."""
        if self._noted_changes != self._fleet.goal_changes:
            self._noted_changes = self._fleet.goal_changes
            self._record.note_outcomes()
        self._record.save()

    def _give(self, name: str, message: PoseStamped, sent: int) -> None:
        fleet, goal = self._fleet, None
        if name and not fleet.has_robot(name):
            fleet.refuse_goal(name, "it has left the fleet")
            return
        is_early = fleet.lattice is None and len(self._early) < MOST_EARLY
        try:
            if (place := place_named_by(message)) is not None:
                goal = fleet.send(name, place)
            else:
                pose = self._record.pose_of(name, sent) or self._poses.to_map(message, name or None)
                goal = fleet.send(name, pose)
        except InputError as error:
            if not is_early:
                fleet.refuse_goal(name, str(error))
        if goal and goal.outcome is not Outcome.REFUSED:
            self._record.begin(name, sent, goal)
            self._noted_changes = -1  # it may be a goal that was reached before
        if is_early:
            self._early.append(_Early(name, message, sent, goal))
