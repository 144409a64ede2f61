"""Where a message sends a robot: to a pose, or to the place that its frame names."""

from geometry_msgs.msg import PoseStamped

from mapf_auction_ros.poses import GoalPose
from mapf_auction_ros.ros.poses.sources import PoseSources
from mapf_auction_ros.ros.topics import PLACE_FRAME


def place_named_by(message: PoseStamped) -> str | None:
    frame: str = message.header.frame_id
    return frame[len(PLACE_FRAME) :] if frame.lower().startswith(PLACE_FRAME) else None


def target_of(message: PoseStamped, robot: str | None, poses: PoseSources) -> GoalPose | str:
    place = place_named_by(message)
    return poses.to_map(message, robot) if place is None else place
