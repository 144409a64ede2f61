"""A whole controller for one differential-drive robot, with standard messages alone.

It stops and turns at every corner, so it is slower than the package's follower.

    python controller.py --ros-args -r __ns:=/ada
"""

import contextlib
import math
from itertools import pairwise

import rclpy
from geometry_msgs.msg import PoseStamped, Quaternion, Twist
from nav_msgs.msg import Path
from rclpy.executors import ExternalShutdownException
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, qos_profile_sensor_data
from std_msgs.msg import Float64

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
NEAR, FACING = 0.02, 0.15  # metres from a corner, and radians from the way to it
GAIN, TURN_RATE = 2.0, 1.0  # per second, and radians a second
OLDEST_POSE = 0.5  # seconds


def yaw_of(q: Quaternion) -> float:
    return 2 * math.atan2(q.z, q.w)


def distance_to_leg(point: complex, start: complex, end: complex) -> float:
    share = ((point - start) / (end - start)).real if end != start else 0.0
    return abs(start + min(max(share, 0.0), 1.0) * (end - start) - point)


class Controller(Node):
    def __init__(self) -> None:
        super().__init__("controller")
        self.corners: list[complex] = []  # still to be passed; a point is x + iy
        self.last_yaw: float | None = None  # None is an order to stop
        self.place, self.yaw, self.heard, self.speed = 0j, 0.0, -math.inf, 0.0
        self.create_subscription(PoseStamped, "pose", self.take_pose, qos_profile_sensor_data)
        self.create_subscription(Path, "cleared_path", self.take_clearance, LATCHED)
        self.create_subscription(Float64, "cleared_speed", self.take_speed, LATCHED)
        self.commands = self.create_publisher(Twist, "cmd_vel", 1)
        self.create_timer(0.05, self.drive)

    @property
    def now(self) -> float:
        return float(self.get_clock().now().nanoseconds / 1e9)

    def take_pose(self, message: PoseStamped) -> None:
        self.place = complex(message.pose.position.x, message.pose.position.y)
        self.yaw, self.heard = yaw_of(message.pose.orientation), self.now

    def take_speed(self, message: Float64) -> None:
        self.speed = message.data

    def take_clearance(self, message: Path) -> None:
        points = [complex(one.pose.position.x, one.pose.position.y) for one in message.poses]
        self.last_yaw = yaw_of(message.poses[-1].pose.orientation) if points else None
        offsets = [distance_to_leg(self.place, *leg) for leg in pairwise(points)]
        is_placed = offsets and self.heard > -math.inf
        self.corners = points[offsets.index(min(offsets)) + 1 :] if is_placed else points[1:]

    def drive(self) -> None:
        while self.corners and abs(self.corners[0] - self.place) < NEAR:
            del self.corners[0]
        command = Twist()
        if self.last_yaw is not None and self.now - self.heard < OLDEST_POSE:
            way = self.corners[0] - self.place if self.corners else 0j
            wanted = math.atan2(way.imag, way.real) if self.corners else self.last_yaw
            error = math.remainder(wanted - self.yaw, math.tau)
            command.angular.z = min(max(2 * GAIN * error, -TURN_RATE), TURN_RATE)
            command.linear.x = min(GAIN * abs(way), self.speed) if abs(error) < FACING else 0.0
        self.commands.publish(command)


if __name__ == "__main__":
    rclpy.init()
    with contextlib.suppress(KeyboardInterrupt, ExternalShutdownException):
        rclpy.spin(Controller())
