import numpy as np
import pytest
from nav_msgs.msg import Path
from rclpy.serialization import deserialize_message

from mapf_auction_ros.poses import TimedPath
from mapf_auction_ros.ros.convert import path_message
from mapf_auction_ros.ros.path_bytes import path_bytes


@pytest.mark.parametrize("frame", [*("f" * size for size in range(9)), "étage/map"])
def test_the_bytes_are_read_as_the_message(frame):
    for poses in (0, 1, 2, 30):
        path = TimedPath.of(np.random.default_rng(poses).uniform(-9, 9, (poses, 4)))
        read = deserialize_message(path_bytes(frame, 1.8e9 + 0.25, path), Path)
        assert read == path_message(frame, 1.8e9 + 0.25, path)
