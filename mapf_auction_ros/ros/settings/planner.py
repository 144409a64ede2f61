"""The planner node's parameters beyond those of the coordinator and the pose sources."""

from dataclasses import dataclass

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.ros.topics import check_robot_names, check_topic_pattern
from mapf_auction_ros.settings import setting

DEFAULT_ROBOTS = tuple(f"robot{i}" for i in range(8))


@dataclass(frozen=True)
class PlannerSettings:
    robots: tuple[str, ...] = setting(DEFAULT_ROBOTS, "Names of the robots", live=True)
    map_topic: str = setting("map", "The OccupancyGrid of the floor; its _updates are followed too")
    map_file: str = setting("", "A map_server YAML file to publish there, if no map server does")
    occupied_threshold: int = setting(
        65, "Map cells of this value or more are obstacles", low=1, high=100
    )
    unknown_is_free: bool = setting(False, "Whether robots may drive over unknown cells")
    map_is_costmap: bool = setting(
        False, "The map is an inflated Nav2 costmap: only its lethal cells are obstacles"
    )
    obstacle_topic: str = setting(
        "{robot}/local_costmap/costmap",
        "Each robot's OccupancyGrid of what it sees, in which 100 is an obstacle; empty for none",
    )
    site_file: str = setting(
        "", "The YAML file of zones and places, which is read again when saved", live=True
    )
    keepout_mask_file: str = setting("", "A keep-out mask's map_server YAML file; empty for none")
    speed_mask_file: str = setting("", "A speed mask's map_server YAML file; empty for none")
    speed_mask_unit: str = setting(
        "percent", "Of a speed mask's limits", choices=("percent", "m/s")
    )
    speed_mask_base: float = setting(100.0, "A limit is this, plus the multiplier times the cell")
    speed_mask_multiplier: float = setting(-1.0, "See speed_mask_base")
    navigate_action: str = setting(
        "", "Each robot's NavigateToPose action, such as {robot}/navigate_to_pose; empty for none"
    )
    lattice_pitch: float = setting(
        0.0, "Distance between lanes, in metres; 0 fits the lanes to the map", low=0.0, high=100.0
    )
    lattice_origin: tuple[float, ...] = setting(
        (), "[x, y] of one vertex, in the map's frame, with lattice_pitch", example=(0.0, 0.0)
    )
    state_file: str = setting(
        "", "File that keeps work across a restart; empty for one in ROS_HOME"
    )
    activate_itself: bool = setting(True, "Activate itself; false waits for a lifecycle manager")
    time_height: float = setting(
        0.0,
        "Metres of height per second at which markers draw paths; 0 is flat",
        low=0.0,
        high=10.0,
        live=True,
    )
    label_height: float = setting(
        0.0,
        "Height of the markers' text, in metres; 0 suits a view of the whole map",
        low=0.0,
        high=100.0,
        live=True,
    )

    def __post_init__(self) -> None:
        check_robot_names(self.robots)
        if "{robot}" in self.map_topic:
            raise InputError("map_topic is the whole fleet's, so it cannot hold {robot}")
        check_topic_pattern("map_topic", self.map_topic)
        for name in ("obstacle_topic", "navigate_action"):
            if pattern := getattr(self, name):
                check_topic_pattern(name, pattern)
                if len(self.robots) > 1 and "{robot}" not in pattern:
                    raise InputError(f"{name} needs {{robot}} to serve several robots")
        if len(self.lattice_origin) not in (0, 2):
            raise InputError("lattice_origin must be [x, y]")
