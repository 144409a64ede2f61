"""The topics of one simulated robot."""

import math
from collections.abc import Callable

from geometry_msgs.msg import PoseStamped, Twist, TwistStamped
from nav_msgs.msg import Odometry, Path
from rclpy.node import Node
from std_msgs.msg import Float64

from mapf_auction_ros.ros.convert import LATCHED, path_from_message
from mapf_auction_ros.sim.robot import SimRobot


class SimulatedChannel:
    def __init__(
        self,
        node: Node,
        name: str,
        robot: SimRobot,
        drive: str,
        stamped: bool,
        clock: Callable[[], float],
    ) -> None:
        self._node, self._robot, self._drive, self._clock = node, robot, drive, clock
        self.is_served = False  # a planner has answered
        self.pose = node.create_publisher(PoseStamped, f"{name}/pose", 1)
        self.goal = node.create_publisher(PoseStamped, f"{name}/goal", 10)
        topic = "path" if drive == "stamps" else "cleared_path"
        self._inputs = [
            node.create_subscription(Path, f"{name}/{topic}", self._on_path, LATCHED),
            node.create_subscription(PoseStamped, f"{name}/carry_to", self._on_carry, 1),
        ]
        if drive == "cleared":
            self._inputs.append(
                node.create_subscription(Float64, f"{name}/cleared_speed", self._on_limit, LATCHED)
            )
        if drive == "odom":
            self._inputs.append(
                node.create_subscription(Odometry, f"{name}/odom", self._on_carry, 1)
            )
        if drive == "cmd_vel":
            kind = TwistStamped if stamped else Twist
            self._inputs.append(
                node.create_subscription(kind, f"{name}/cmd_vel", self._on_command, 1)
            )

    def close(self) -> None:
        for subscription in self._inputs:
            self._node.destroy_subscription(subscription)
        self._node.destroy_publisher(self.pose)
        self._node.destroy_publisher(self.goal)

    def _on_path(self, message: Path) -> None:
        path = path_from_message(message)
        if not path.is_finite:
            return
        self.is_served = self.is_served or len(path) > 0
        (self._robot.take_timed_path if self._drive == "stamps" else self._robot.take_clearance)(
            path
        )

    def _on_limit(self, message: Float64) -> None:
        self._robot.take_speed_limit(message.data)

    def _on_carry(self, message: PoseStamped | Odometry) -> None:
        position = getattr(message.pose, "pose", message.pose).position
        if math.isfinite(position.x + position.y):
            self._robot.carry_to(position.x, position.y)

    def _on_command(self, message: Twist | TwistStamped) -> None:
        twist = getattr(message, "twist", message)
        self._robot.take_command(twist.linear.x, twist.angular.z, self._clock())
