"""Keep a simulator that was started by hand from sending its map and goals to real robots."""

import random
import time
from collections.abc import Sequence

from rclpy.node import Node

from mapf_auction_ros.ros.ownership import presence
from mapf_auction_ros.ros.runner import MustEndError

DISCOVERY = 2.0  # seconds from a node's start until it knows the others
ROBOTS_OWN = ("pose", "odom", "amcl_pose", "tf", "scan")
AT_ONCE = 8  # robots


class RealRobotCheck:
    """Make it first, so that discovery runs while the simulator loads."""

    def __init__(self, node: Node) -> None:
        self._node, self._known_by = node, time.monotonic() + DISCOVERY
        self._are_elsewhere = False

    def before_publishing(self, robots: Sequence[str], are_elsewhere: bool) -> None:
        """Robots that `are_elsewhere`, as in Gazebo, have topics and a planner already."""
        time.sleep(max(self._known_by - time.monotonic(), 0.0))
        self._are_elsewhere = are_elsewhere
        if not are_elsewhere and presence.announcers(self._node, presence.REAL_ROBOTS):
            _refuse("a planner here has heard other robots")
        self._look(robots)

    def look_again(self, robots: Sequence[str]) -> None:
        """Real ones may be switched on later. Each look costs, so a large fleet's take turns."""
        self._look(random.sample(robots, min(len(robots), AT_ONCE)))

    def _look(self, robots: Sequence[str]) -> None:
        """A simulator of this name that was killed is still listed, and does not count."""
        node, robots = self._node, () if self._are_elsewhere else robots
        own = node.get_namespace(), node.get_name()
        for topic in ("map", *(f"{robot}/{name}" for robot in robots for name in ROBOTS_OWN)):
            for one in node.get_publishers_info_by_topic(name := node.resolve_topic_name(topic)):
                if (one.node_namespace, one.node_name) != own and "UNKNOWN" not in one.node_name:
                    _refuse(f"{one.node_name} publishes {name}")


def _refuse(sign: str) -> None:
    raise MustEndError(
        f"{sign}, so the simulator's map and goals could drive real robots: use sim.launch.py, "
        "or a ROS_DOMAIN_ID that none of them has"
    )
