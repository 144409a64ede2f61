"""The Nav2 adapter's parameters."""

import dataclasses

from mapf_auction_ros.motion.settings import HullSettings
from mapf_auction_ros.ros.topics import check_topic_pattern
from mapf_auction_ros.settings import setting


@dataclasses.dataclass(frozen=True)
class Nav2Settings(HullSettings):
    follow_path_action: str = setting("{robot}/follow_path", "Each robot's FollowPath action")
    controller_id: str = setting("", "Nav2's controller, if it has several", live=True)
    goal_checker_id: str = setting("", "Nav2's goal checker, if it has several", live=True)
    progress_checker_id: str = setting("", "Nav2's progress checker, if it has several", live=True)
    path_handler_id: str = setting("", "Nav2's path handler, if it has several", live=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        check_topic_pattern("follow_path_action", self.follow_path_action)
