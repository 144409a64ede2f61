"""Where a node gets its robots' poses."""

import dataclasses
import math

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.poses import Pose
from mapf_auction_ros.ros import interfaces
from mapf_auction_ros.ros.topics import check_topic_pattern
from mapf_auction_ros.settings import setting


@dataclasses.dataclass(frozen=True)
class PoseSourceSettings:
    pose_source: str = setting(
        "pose",
        "A PoseStamped, Odometry, AMCL's pose, or TF",
        choices=("pose", "odom", "amcl_pose", "tf"),
    )
    pose_topic: str = setting("", "Each robot's pose topic; empty means {robot}/<pose_source>")
    map_frame: str = setting("map", "The frame of the map, and of all paths")
    tf_topic: str = setting(
        "/tf", "/tf for one shared tree, {robot}/tf for a tree per robot, or empty to ignore TF"
    )
    base_frame: str = setting("{robot}/base_link", "Each robot's own frame, for pose_source tf")
    start_poses: tuple[str, ...] = setting(
        (),
        "For odometry without TF: 'robot x y yaw' of the place on the map where it reads zero",
        example=("robot0 1.0 2.0 0.0", "robot1 1.0 3.0 1.57"),
        live=True,
    )

    def __post_init__(self) -> None:
        for name in ("pose_topic", "tf_topic"):
            if getattr(self, name):
                check_topic_pattern(name, getattr(self, name))
        if self.pose_source == "tf" and not (self.tf_topic and self.base_frame):
            raise InputError("pose_source tf needs a tf_topic and a base_frame")
        if self.pose_source == "tf" and not interfaces.HAS_TF:
            raise InputError("pose_source tf needs tf2_msgs: apt install ros-$ROS_DISTRO-tf2-msgs")
        self.odometry_origins()

    def odometry_origins(self) -> dict[str, Pose]:
        origins = {}
        for entry in self.start_poses:
            try:
                robot, *words = entry.replace(",", " ").replace(":", " ").split()
                x, y, yaw = map(float, words)
            except ValueError:
                x = y = yaw = math.nan
            if not math.isfinite(x + y + yaw):
                raise InputError(f"start_poses: {entry!r} should read like 'robot0 1.5 -2 1.57'")
            if robot in origins:
                raise InputError(f"start_poses lists {robot!r} twice")
            origins[robot] = Pose(x, y, yaw)
        return origins
