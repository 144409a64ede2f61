import struct

import pytest
from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped
from nav_msgs.msg import Odometry
from rclpy.serialization import serialize_message

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.ros.convert import pose_message
from mapf_auction_ros.ros.poses.pose_bytes import read_pose

KINDS = [PoseStamped, PoseWithCovarianceStamped, Odometry]


def serialised(kind, frame="map", child="base_link", x=1.5):
    message = stamped = pose_message(frame, x, -2.0, 0.7, 1000.25)
    if kind is not PoseStamped:
        message = kind(header=stamped.header)
        message.pose.pose = stamped.pose
    if kind is Odometry:
        message.child_frame_id = child
    return serialize_message(message)


@pytest.mark.parametrize("kind", KINDS)
def test_a_pose_is_read_after_names_of_any_length(kind):
    names = [*("f" * size for size in range(9)), "étage/map"]
    for frame in names:
        for child in names:
            read = read_pose(serialised(kind, frame, child), kind)
            assert (read.stamp, read.frame) == (1000.25, frame)
            assert read.pose.on_floor() == pytest.approx((1.5, -2.0, 0.7))


def test_a_pose_from_a_big_endian_robot_is_read():
    data = bytes(4) + struct.pack(">iII4s7d", 7, 500_000_000, 4, b"map", 1, 2, 0, 0, 0, 0, 1)
    read = read_pose(data, PoseStamped)
    assert (read.stamp, read.frame, read.pose.on_floor()) == (7.5, "map", (1.0, 2.0, 0.0))


@pytest.mark.parametrize("kind", KINDS)
def test_a_message_that_is_cut_short_or_holds_nan_is_refused(kind):
    for size in range(2, 76):
        with pytest.raises(InputError, match=f"not a whole {kind.__name__}"):
            read_pose(serialised(kind)[:size], kind)
    with pytest.raises(InputError, match="NaN"):
        read_pose(serialised(kind, x=float("nan")), kind)
