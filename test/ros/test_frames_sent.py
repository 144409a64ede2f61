"""tf2 rejects a frame that begins with a slash, so none may go out."""

import pytest

pytest.importorskip("rclpy")

from geometry_msgs.msg import PoseStamped, TwistStamped
from nav_msgs.msg import OccupancyGrid, Path

from mapf_auction_ros.ros.convert import LATCHED


def test_no_node_sends_a_frame_with_its_slash(ros):
    frames = {"map_frame": "/world", "base_frame": "/{robot}/base"}
    for node in ("planner", "simulator", "follower"):
        ros.start(node, robots=["a"], robot_radius=0.22, stamped_cmd_vel=True, **frames)
    topics = [
        (ros.record(OccupancyGrid, "map", LATCHED), "world"),
        (ros.record(PoseStamped, "a/pose"), "world"),
        (ros.record(Path, "a/cleared_path", LATCHED), "world"),
        (ros.record(TwistStamped, "a/cmd_vel"), "a/base"),
    ]
    ros.spin_until(lambda: all(messages for messages, _ in topics), "a message on each topic")
    for messages, frame in topics:
        assert {message.header.frame_id for message in messages} == {frame}
