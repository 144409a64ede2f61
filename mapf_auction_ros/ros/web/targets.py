"""Poses and goals, between messages and the API's form."""

from geometry_msgs.msg import Point, Pose, PoseStamped

from mapf_auction_ros.commands.catalogue import Destination
from mapf_auction_ros.ros.convert import pose_message, yaw_of
from mapf_auction_ros.ros.topics import PLACE_FRAME
from mapf_auction_ros.web.state.frames import Json


def target_message(target: Destination) -> PoseStamped:
    if target.pose:
        return pose_message("", *target.pose, 0.0)
    return pose_message(PLACE_FRAME + target.place, 0.0, 0.0, None, 0.0)


def target_json(target: Destination) -> Json:
    return {"place": target.place or None, "pose": target.pose and target.pose._asdict()}


def pose_json(pose: Pose) -> Json:
    q = pose.orientation
    yaw = round(yaw_of(q), 3) if q.w or q.z or q.x or q.y else None
    return {"x": round(pose.position.x, 3), "y": round(pose.position.y, 3), "yaw": yaw}


def outline_json(corners: list[Point]) -> list[list[float]]:
    return [[round(corner.x, 3), round(corner.y, 3)] for corner in corners]
