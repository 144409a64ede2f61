"""Between standard messages and plain numbers."""

import array
import math
from time import monotonic

import numpy as np
from builtin_interfaces.msg import Time
from geometry_msgs.msg import Pose, PoseStamped, Quaternion
from nav_msgs.msg import OccupancyGrid, Path
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.maps.grid import OccupancyMap, check_size
from mapf_auction_ros.poses import TimedPath

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
# A service keeps ten requests by default, and loses the rest of a burst without a word.
BURSTS = QoSProfile(depth=2000)


def yaw_of(q: Quaternion) -> float:
    """The heading of a quaternion of any length."""
    return math.atan2(2 * (q.w * q.z + q.x * q.y), q.w * q.w + q.x * q.x - q.y * q.y - q.z * q.z)


def set_yaw(q: Quaternion, yaw: float) -> None:
    q.z, q.w = math.sin(yaw / 2), math.cos(yaw / 2)


def seconds(stamp: Time) -> float:
    return float(stamp.sec + stamp.nanosec * 1e-9)


def now_of(node: Node) -> float:
    return float(node.get_clock().now().nanoseconds * 1e-9)


def is_simulated(node: Node) -> bool:
    """Whether its time is."""
    return bool(node.get_parameter("use_sim_time").value)


def steady_time_of(node: Node) -> float:
    """Seconds that setting the system's clock does not move."""
    return now_of(node) if is_simulated(node) else monotonic()


def set_stamp(stamp: Time, time: float) -> None:
    stamp.sec, stamp.nanosec = divmod(round(min(max(time, 0.0), 2**31 - 1) * 1e9), 10**9)


def to_stamp(time: float) -> Time:
    stamp = Time()
    set_stamp(stamp, time)
    return stamp


def set_pose(pose: Pose, x: float, y: float, yaw: float | None) -> None:
    """A yaw of None becomes the all-zero orientation, which means any heading."""
    position = pose.position
    position.x, position.y = float(x), float(y)
    if yaw is None:
        pose.orientation.z = pose.orientation.w = 0.0
    else:
        set_yaw(pose.orientation, yaw)


def pose_message(frame: str, x: float, y: float, yaw: float | None, time: float) -> PoseStamped:
    message = PoseStamped()
    message.header.frame_id = frame
    set_stamp(message.header.stamp, time)
    set_pose(message.pose, x, y, yaw)
    return message


def path_message(frame: str, now: float, path: TimedPath) -> Path:
    message = Path()
    message.header.frame_id = frame
    set_stamp(message.header.stamp, now)
    message.poses = [pose_message(frame, *pose) for pose in path]
    return message


def path_from_message(message: Path) -> TimedPath:
    return TimedPath.of(
        (p.pose.position.x, p.pose.position.y, yaw_of(p.pose.orientation), seconds(p.header.stamp))
        for p in message.poses
    )


def map_from_message(message: OccupancyGrid) -> OccupancyMap:
    info = message.info
    check_size(info.width, info.height)
    if len(message.data) != info.width * info.height:
        raise InputError(
            f"the map has {len(message.data)} cells of data, not {info.width} x {info.height}"
        )
    cells = np.array(message.data, np.int8).reshape(info.height, info.width)
    origin = info.origin
    # The message holds a float32: 0.05 arrives as 0.0500000007.
    resolution = float(f"{info.resolution:.7g}")
    return OccupancyMap(
        cells, resolution, (origin.position.x, origin.position.y, yaw_of(origin.orientation))
    )


def map_to_message(grid: OccupancyMap, frame: str = "map") -> OccupancyGrid:
    message = OccupancyGrid()
    message.header.frame_id = frame
    info = message.info
    info.height, info.width = grid.cells.shape
    info.resolution = float(grid.resolution)
    info.origin = pose_message(frame, *grid.origin, 0.0).pose
    message.data = array.array("b", grid.cells.tobytes())
    return message
