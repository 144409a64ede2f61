"""A differential-drive base with a lidar and drifting odometry, as Nav2 expects to find one."""

import math
from collections import deque

import numpy as np
from geometry_msgs.msg import TransformStamped, Twist
from nav_msgs.msg import Odometry
from rclpy.node import Node
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import LaserScan
from tf2_msgs.msg import TFMessage

from mapf_auction_ros.arrays import Floats, Points
from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.poses import Pose
from mapf_auction_ros.ros.convert import set_pose, set_stamp
from mapf_auction_ros.sim.robot import SimRobot

LAG = 0.05  # seconds in which the wheels get most of the way to a new speed
SLIP, VEER = 0.02, 0.02  # the most by which odometry errs: a share, and radians a metre
COMMAND_LIFETIME = 0.5  # seconds
BEAMS, RANGE, RANGE_NOISE = 240, 8.0, 0.01
BEARINGS = np.linspace(-math.pi, math.pi, BEAMS, endpoint=False)


class LidarRobot:
    def __init__(self, node: Node, name: str, body: SimRobot, rng: np.random.Generator) -> None:
        self.body, self.turn_rate = body, 0.0
        self.scanned_at: deque[tuple[float, Pose]] = deque(maxlen=50)
        self._reckoned, self._rng = SimRobot(0.0, 0.0), rng
        self._slips, self._veer = 1 + rng.uniform(-SLIP, SLIP, 2), rng.uniform(-VEER, VEER)
        self._command, self._age = Twist(), math.inf
        self._odom = node.create_publisher(Odometry, f"{name}/odom", 10)
        self._tf = node.create_publisher(TFMessage, f"{name}/tf", 100)
        self._scan = node.create_publisher(LaserScan, f"{name}/scan", qos_profile_sensor_data)
        node.create_subscription(Twist, f"{name}/cmd_vel", self._take_command, 1)

    def roll(self, seconds: float, now: float) -> None:
        self._age += seconds
        wanted = self._command if self._age < COMMAND_LIFETIME else Twist()
        response = 1 - math.exp(-seconds / LAG)
        self.body.speed += (wanted.linear.x - self.body.speed) * response
        self.turn_rate += (wanted.angular.z - self.turn_rate) * response
        distance, angle = self.body.speed * seconds, self.turn_rate * seconds
        self.body.roll(distance, angle)
        self._reckoned.roll(
            distance * self._slips[0], angle * self._slips[1] + distance * self._veer
        )
        odom = Odometry(child_frame_id="base_link")
        odom.header.frame_id = "odom"
        set_stamp(odom.header.stamp, now)
        set_pose(odom.pose.pose, *self._reckoned.believed_pose)
        odom.twist.twist.linear.x, odom.twist.twist.angular.z = self.body.speed, self.turn_rate
        link = TransformStamped(header=odom.header, child_frame_id="base_link")
        link.transform.translation.x = odom.pose.pose.position.x
        link.transform.translation.y = odom.pose.pose.position.y
        link.transform.rotation = odom.pose.pose.orientation
        self._odom.publish(odom)
        self._tf.publish(TFMessage(transforms=[link]))

    def scan(self, floor: Floor, discs: Points, radii: Floats, now: float) -> None:
        """It sees the map's walls, and discs: the other robots and pallets."""
        place, yaw = np.array([self.body.x, self.body.y]), self.body.yaw
        ways = np.column_stack([np.cos(BEARINGS + yaw), np.sin(BEARINGS + yaw)])
        along = ways @ (discs - place).T
        inside = along**2 - ((discs - place) ** 2).sum(1) + radii**2
        hits = np.where((inside > 0) & (along > radii), along - np.sqrt(abs(inside)), math.inf)
        ranges = np.minimum(_ranges_to_walls(floor, place, ways), hits.min(1, initial=math.inf))
        message = LaserScan(angle_min=-math.pi, angle_max=float(BEARINGS[-1]), range_max=RANGE)
        message.angle_increment, message.range_min = math.tau / BEAMS, 0.1
        message.header.frame_id = "base_link"
        set_stamp(message.header.stamp, now)
        message.ranges.fromlist((ranges + self._rng.normal(0, RANGE_NOISE, BEAMS)).tolist())
        self.scanned_at.append((now, self.body.believed_pose))
        self._scan.publish(message)

    def _take_command(self, message: Twist) -> None:
        self._command, self._age = message, 0.0


def _ranges_to_walls(floor: Floor, place: Points, ways: Points) -> Floats:
    step = floor.grid.resolution / 2
    start = floor.to_cells(place)
    steps = np.arange(1, round(RANGE / step), dtype=np.float32)
    cells = start + (floor.to_cells(place + step * ways) - start)[:, None] * steps
    rows, columns = floor.blocked.shape
    is_wall = floor.blocked[
        cells.imag.astype(np.int32).clip(0, rows - 1),
        cells.real.astype(np.int32).clip(0, columns - 1),
    ]
    return np.where(is_wall.any(1), step * steps[is_wall.argmax(1)], math.inf)
