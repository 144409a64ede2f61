"""The parameters of the follower and of the Nav2 adapter."""

import dataclasses

from mapf_auction_ros.motion.settings import HullSettings
from mapf_auction_ros.ros.settings.planner import DEFAULT_ROBOTS
from mapf_auction_ros.ros.topics import check_topic_pattern
from mapf_auction_ros.settings import setting


@dataclasses.dataclass(frozen=True)
class DrivenRobots:
    robots: tuple[str, ...] = setting(DEFAULT_ROBOTS, "The robots that this node drives", live=True)


@dataclasses.dataclass(frozen=True)
class CmdVelSettings:
    cmd_vel_topic: str = setting("{robot}/cmd_vel", "Each robot's velocity topic")
    stamped_cmd_vel: bool = setting(False, "Send TwistStamped, as Nav2 does from Kilted on")

    def __post_init__(self) -> None:
        check_topic_pattern("cmd_vel_topic", self.cmd_vel_topic)


@dataclasses.dataclass(frozen=True)
class Nav2Settings(HullSettings):
    follow_path_action: str = setting("{robot}/follow_path", "Each robot's FollowPath action")
    controller_id: str = setting("", "Nav2's controller, if it has several", live=True)
    goal_checker_id: str = setting("", "Nav2's goal checker, if it has several", live=True)
    progress_checker_id: str = setting("", "Nav2's progress checker, if it has several", live=True)
    path_handler_id: str = setting("", "Nav2's path handler, after Kilted", live=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        check_topic_pattern("follow_path_action", self.follow_path_action)
