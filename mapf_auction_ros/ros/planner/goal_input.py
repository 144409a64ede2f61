"""Goals from topics. Until the map has come, nobody knows which frame is the map's."""

from geometry_msgs.msg import PoseStamped

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.fleet.coordinator import Coordinator
from mapf_auction_ros.fleet.robot import Goal
from mapf_auction_ros.ros.poses.sources import PoseSources

MOST_EARLY = 10_000


class GoalInput:
    def __init__(self, fleet: Coordinator, poses: PoseSources) -> None:
        self._fleet, self._poses = fleet, poses
        self._early: list[tuple[str, PoseStamped, Goal | None]] = []

    def take(self, name: str, message: PoseStamped) -> None:
        """An empty name means any robot."""
        fleet, goal = self._fleet, None
        if name and not fleet.has_robot(name):
            fleet.refuse_goal(name, "it has left the fleet")
            return
        is_early = fleet.lattice is None and len(self._early) < MOST_EARLY
        try:
            goal = fleet.set_goal(name, *self._poses.to_map(message, name or None))
        except InputError as error:
            if not is_early:
                fleet.refuse_goal(name, str(error))
        if is_early:
            self._early.append((name, message, goal))

    def cancel(self, name: str) -> bool:
        """Returns whether the robot had a goal."""
        self._early = [entry for entry in self._early if entry[0] != name]
        return self._fleet.cancel(name)

    def read_again(self, frame_changed: bool) -> None:
        """Once the map is known, read the early goals that were refused or may be misread."""
        early, self._early = self._early, []
        replaced = {
            name: i
            for i, (name, _, goal) in enumerate(early)
            if name and goal and not frame_changed
        }
        for i, (name, message, goal) in enumerate(early):
            if goal and frame_changed:
                self._fleet.withdraw(goal, "the map is in another frame")
            if (goal is None or frame_changed) and i > replaced.get(name, -1):
                self.take(name, message)
