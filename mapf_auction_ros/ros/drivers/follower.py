"""The follower node: `<robot>/cleared_path` in, `cmd_vel` out, for one robot or many."""

from geometry_msgs.msg import Twist, TwistStamped
from rclpy.duration import Duration
from rclpy.node import Node
from std_msgs.msg import Float64

from mapf_auction_ros.driving.follower import Follower, FollowingSettings
from mapf_auction_ros.driving.response_check import Command
from mapf_auction_ros.errors import InputError
from mapf_auction_ros.ros.convert import LATCHED, now_of, set_stamp
from mapf_auction_ros.ros.drivers.driver_node import DriverNode
from mapf_auction_ros.ros.parameters.declaring import declare
from mapf_auction_ros.ros.settings.drivers import CmdVelSettings
from mapf_auction_ros.ros.topics import for_robot

CONTROL_PERIOD = 0.05


class VelocityLink:
    def __init__(self, node: "FollowerNode", robot: str) -> None:
        self.driver = Follower(node.following.of(robot))
        self._node, self._stamped = node, node.output.stamped_cmd_vel
        self._clock = node.poses.clocks[robot]
        self._frame = node.poses.base_frame(robot)
        # Reliable, which suits a base that subscribes either way.
        self._publisher = node.create_publisher(
            TwistStamped if self._stamped else Twist, for_robot(node.output.cmd_vel_topic, robot), 1
        )
        self._limits = node.create_subscription(
            Float64,
            f"{robot}/cleared_speed",
            self._take_limit,
            LATCHED,
        )

    def update(self, now: float) -> None:
        self.driver.set_clock_offset(self._clock.offset)
        command = self.driver.command(now)
        if not self.driver.has_let_go:
            self._send(command)

    def stop(self) -> None:
        self._send(Command())

    def close(self) -> None:
        # Many bases drive on with their last command, so this one has to arrive.
        self._publisher.wait_for_all_acked(Duration(seconds=0.2))
        self._node.destroy_publisher(self._publisher)
        self._node.destroy_subscription(self._limits)

    def _take_limit(self, message: Float64) -> None:
        self.driver.set_speed_limit(message.data)

    def _send(self, command: Command) -> None:
        message = twist = Twist()
        twist.linear.x, twist.angular.z = command
        if self._stamped:
            message = TwistStamped(twist=twist)
            message.header.frame_id = self._frame
            set_stamp(message.header.stamp, now_of(self._node))
        self._publisher.publish(message)


class FollowerNode(DriverNode[VelocityLink]):
    def __init__(self) -> None:
        super().__init__("follower")
        if self.poses.settings.pose_source == "amcl_pose":
            raise InputError("amcl_pose is too rare to steer by: give the follower pose_source tf")
        self.output = declare(self, CmdVelSettings)
        self.following = declare(self, FollowingSettings, self._tune)
        self.start(CONTROL_PERIOD, "cmd_vel_topic")

    def connect(self, robot: str) -> VelocityLink:
        self._tune_clock(robot)
        return VelocityLink(self, robot)

    def _tune(self, settings: FollowingSettings) -> None:
        self.following = settings
        for robot, link in self.links.items():
            link.driver.settings = settings.of(robot)
            self._tune_clock(robot)

    def _tune_clock(self, robot: str) -> None:
        # The other half is for the time between two poses.
        self.poses.clocks[robot].tolerance = self.following.max_pose_age / 2


def create_node() -> Node:
    return FollowerNode()
