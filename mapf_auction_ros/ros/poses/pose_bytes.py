"""Read a pose from a message that is still serialised.

That takes 2 µs, where rclpy takes 16 for a PoseStamped and 35 for an Odometry, thousands of times
a second.
"""

import struct
from typing import Any, NamedTuple

from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Odometry
from rclpy.serialization import deserialize_message

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.ros.convert import seconds
from mapf_auction_ros.ros.path_bytes import LITTLE_ENDIAN_CDR
from mapf_auction_ros.ros.poses.frames import Transform
from mapf_auction_ros.ros.poses.tf_listener import transform_of

_HEADER, _LENGTH = struct.Struct("<iII"), struct.Struct("<I")  # the stamp, and a name's length
_POSE = struct.Struct("<7d")
ALL_ZEROS = "it is all zeros, as from a tracker that has lost its robot"


class StampedPose(NamedTuple):
    stamp: float
    frame: str
    pose: Transform


def read_pose(data: bytes, kind: Any) -> StampedPose:
    """`kind` is PoseStamped, PoseWithCovarianceStamped or Odometry. Raises InputError."""
    try:
        if data[:2] == LITTLE_ENDIAN_CDR[:2]:
            return _from_plain_cdr(data[len(LITTLE_ENDIAN_CDR) :], kind is Odometry)
        message = deserialize_message(data, kind)
    except (struct.error, UnicodeDecodeError, RuntimeError):
        raise InputError(f"it is not a whole {kind.__name__}") from None
    pose, header = message.pose if kind is PoseStamped else message.pose.pose, message.header
    p, q = pose.position, pose.orientation
    if not any((p.x, p.y, p.z, q.x, q.y, q.z, q.w)):
        raise InputError(ALL_ZEROS)
    return StampedPose(
        seconds(header.stamp), header.frame_id, transform_of(pose.position, pose.orientation)
    )


def _from_plain_cdr(body: bytes, has_child_frame: bool) -> StampedPose:
    """A number begins at a multiple of its size, and a name's length counts its final zero."""
    whole, nanoseconds, length = _HEADER.unpack_from(body)
    at = _HEADER.size + length
    frame = body[_HEADER.size : at].rstrip(b"\0").decode()
    if has_child_frame:
        at += -at % _LENGTH.size
        at += _LENGTH.size + _LENGTH.unpack_from(body, at)[0]
    numbers = _POSE.unpack_from(body, at + -at % 8)
    if not any(numbers):
        raise InputError(ALL_ZEROS)
    return StampedPose(
        whole + nanoseconds * 1e-9, frame, Transform.checked(numbers[:3], numbers[3:])
    )
