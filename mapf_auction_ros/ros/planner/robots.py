"""Open and close each robot's topics and services as it joins and leaves the fleet."""

import json
from typing import Protocol

from nav_msgs.msg import Path
from rclpy.node import Node
from std_msgs.msg import Float64, String

from mapf_auction_ros.fleet.coordinator import Coordinator
from mapf_auction_ros.fleet.model.duty import Member
from mapf_auction_ros.fleet.reporting.view import FleetView
from mapf_auction_ros.ros.commands.server import CommandServer
from mapf_auction_ros.ros.convert import LATCHED
from mapf_auction_ros.ros.goals.goal_topics import GoalTopics
from mapf_auction_ros.ros.poses.sources import PoseSources
from mapf_auction_ros.ros.topics import MEMBERS, is_a_robot_name
from mapf_auction_ros.store.entries import member_entry


class RobotChannel:
    """The planner's outputs for one robot."""

    def __init__(self, node: Node, name: str) -> None:
        self._node = node
        self.path = node.create_publisher(Path, f"{name}/path", LATCHED)
        self.cleared_path = node.create_publisher(Path, f"{name}/cleared_path", LATCHED)
        self.cleared_speed = node.create_publisher(Float64, f"{name}/cleared_speed", LATCHED)

    def close(self) -> None:
        self._node.destroy_publisher(self.path)
        self._node.destroy_publisher(self.cleared_path)
        self._node.destroy_publisher(self.cleared_speed)


class Input(Protocol):
    def add(self, name: str) -> None: ...
    def remove(self, name: str) -> None: ...


class RobotConnections:
    def __init__(
        self,
        node: Node,
        fleet: Coordinator,
        poses: PoseSources,
        commands: CommandServer,
        goals: GoalTopics,
        inputs: tuple[Input, ...],
    ) -> None:
        self._node, self._fleet, self._poses = node, fleet, poses
        self._commands, self._goals, self._inputs = commands, goals, inputs
        self.channels: dict[str, RobotChannel] = {}  # also of robots that are still leaving
        self._listed: list[str] = []
        self._members: dict[str, Member] = {}
        self._members_out = node.create_publisher(String, MEMBERS, LATCHED)

    def follow_fleet(self) -> None:
        """Call it after whatever may have changed who is in the fleet, and before any event."""
        if (members := self._fleet.members) != self._members:
            self._members = members
            entries = {name: member_entry(one) for name, one in members.items()}
            self._members_out.publish(String(data=json.dumps(entries)))
        if (names := self._fleet.robots) == self._listed:
            return
        before, self._listed = set(self._listed), names
        for name in before.difference(names):
            for part in self._inputs:
                part.remove(name)
        for name in (name for name in names if name not in before):
            if name in self._poses.clocks:
                self._poses.remove(name)  # so that a latched pose comes again
            for part in self._inputs:
                part.add(name)
            if name not in self.channels:
                self.channels[name] = RobotChannel(self._node, name)
                self._commands.add_robot(name)
                self._goals.add(name)
        self.listen_for_poses()

    def listen_for_poses(self) -> None:
        wanted = [*self._listed, *filter(is_a_robot_name, self._fleet.unlisted_robots)]
        for name in self._poses.clocks.keys() - set(wanted):
            self._poses.remove(name)
        for name in wanted:
            if name not in self._poses.clocks:
                self._poses.add(name)

    def note_readers(self) -> None:
        for name in self._listed:
            readers = self.channels[name].cleared_path.get_subscription_count()
            self._fleet.note_readers(name, readers > 0)

    def close_those_gone(self, view: FleetView) -> None:
        for name in self.channels.keys() - {*view.robots, *view.leaving}:
            self.channels.pop(name).close()
            self._commands.remove_robot(name)
            self._goals.remove(name)
