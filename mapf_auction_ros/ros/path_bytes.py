"""A nav_msgs/Path, already serialised.

20 poses take 28 µs here and 184 through rclpy, which was a quarter of a large fleet's planner.
"""

import math
import struct

from mapf_auction_ros.poses import TimedPath

LITTLE_ENDIAN_CDR = b"\x00\x01\x00\x00"
_STAMP, _LENGTH = struct.Struct("<iI"), struct.Struct("<I")
_POSE = struct.Struct("<7d")  # x, y, z, and the quaternion


def path_bytes(frame: str, now: float, path: TimedPath) -> bytes:
    """What `convert.path_message` gives, in the form that a publisher also takes."""
    name = frame.encode() + b"\0"
    name = _LENGTH.pack(len(name)) + name
    # In CDR, a number begins at a multiple of its size.
    body = bytearray(_stamp(now) + name + bytes(-len(name) % 4) + _LENGTH.pack(len(path)))
    for x, y, yaw, time in path:
        body += _stamp(time) + name
        body += bytes(-len(body) % 8)
        body += _POSE.pack(x, y, 0.0, 0.0, 0.0, math.sin(yaw / 2), math.cos(yaw / 2))
    return LITTLE_ENDIAN_CDR + body


def _stamp(time: float) -> bytes:
    return _STAMP.pack(*divmod(max(0, round(time * 1e9)), 10**9))
