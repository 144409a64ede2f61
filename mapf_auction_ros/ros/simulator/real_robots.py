"""Keep a simulator that was started by hand from sending its map and goals to real robots."""

import random
import time
from collections.abc import Sequence

from rclpy.node import Node

from mapf_auction_ros.ros.ownership import presence
from mapf_auction_ros.ros.runner import MustEndError

DISCOVERY = 3.5  # seconds until a node knows the others; Fast DDS repeats its news after 3
ROBOTS_OWN = ("pose", "odom", "amcl_pose", "tf", "scan")
AT_ONCE = 8  # robots


class RealRobotCheck:
    def __init__(self, node: Node, plays_robots: bool) -> None:
        """Make it early, so that discovery runs while the simulator loads.

        Robots that it does not play, as in Gazebo, have topics and a planner without it.
        """
        self._node, self._plays_robots = node, plays_robots
        self._known_by = time.monotonic() + DISCOVERY

    def before_publishing(self, robots: Sequence[str]) -> None:
        time.sleep(max(self._known_by - time.monotonic(), 0.0))
        self._look(robots)
        if self._plays_robots:
            presence.announce(self._node, presence.SIMULATOR)

    def look_again(self, robots: Sequence[str]) -> None:
        """Real ones may be switched on later. Each look costs, so a large fleet's take turns."""
        self._look(random.sample(robots, min(len(robots), AT_ONCE)))

    def _look(self, robots: Sequence[str]) -> None:
        """A simulator of this name that was killed is still listed, and does not count."""
        node, topics = self._node, ["map"]
        if self._plays_robots:
            topics += (f"{robot}/{name}" for robot in robots for name in ROBOTS_OWN)
            if presence.announcers(node, presence.REAL_ROBOTS):
                _refuse("a planner here has heard other robots")
        own = node.get_namespace(), node.get_name()
        for topic in map(node.resolve_topic_name, topics):
            for one in node.get_publishers_info_by_topic(topic):
                is_named = one.node_namespace.startswith("/")  # else discovery has yet to tell
                if is_named and (one.node_namespace, one.node_name) != own:
                    _refuse(f"{one.node_name} publishes {topic}")


def _refuse(sign: str) -> None:
    raise MustEndError(
        f"{sign}, so the simulator's map and goals could drive real robots: use sim.launch.py, "
        "or a ROS_DOMAIN_ID that none of them has"
    )
