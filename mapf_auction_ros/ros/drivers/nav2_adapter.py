"""The Nav2 adapter node: `<robot>/cleared_path` in, FollowPath goals out."""

import importlib.util
import math

from rcl_interfaces.msg import ParameterEvent
from rclpy.node import Node
from rclpy.qos import qos_profile_parameter_events
from std_msgs.msg import Float64, String

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.ros.convert import LATCHED
from mapf_auction_ros.ros.drivers.driver_node import DriverNode
from mapf_auction_ros.ros.drivers.follow_path_link import FollowPathLink
from mapf_auction_ros.ros.parameters.declaring import declare
from mapf_auction_ros.ros.parameters.named_robots import require_sizes
from mapf_auction_ros.ros.settings.drivers import Nav2Settings
from mapf_auction_ros.ros.topics import ABORTS, COLLISION_AHEAD, MAP_YAW

UPDATE_PERIOD = 0.05


class Nav2AdapterNode(DriverNode[FollowPathLink]):
    def __init__(self) -> None:
        super().__init__("nav2_adapter")
        require_sizes(self)
        self.settings = declare(self, Nav2Settings, self._tune)
        self._collisions = self.create_publisher(String, COLLISION_AHEAD, 100)
        self._aborts = self.create_publisher(String, ABORTS, 100)
        self.create_subscription(
            ParameterEvent, "/parameter_events", self._take_event, qos_profile_parameter_events
        )
        self._map_yaw = 0.0
        self.create_subscription(Float64, MAP_YAW, self._take_map_yaw, LATCHED)
        self.start(UPDATE_PERIOD, "follow_path_action")

    def connect(self, robot: str) -> FollowPathLink:
        link = FollowPathLink(self, robot, self.settings, self.poses, self._report_abort)
        link.map_yaw = self._map_yaw
        return link

    def remarks_on(self, robot: str) -> list[str]:
        return self.links[robot].remarks

    def _tune(self, settings: Nav2Settings) -> None:
        self.settings = settings
        for link in self.links.values():
            link.map_yaw = self._map_yaw
            link.tune(settings)

    def _take_map_yaw(self, message: Float64) -> None:
        self._map_yaw = message.data if math.isfinite(message.data) else 0.0
        self._tune(self.settings)

    def _report_abort(self, robot: str, reason: str, is_blocked: bool) -> None:
        self._aborts.publish(String(data=f"{robot}: {reason}"))
        if is_blocked:
            self._collisions.publish(String(data=robot))

    def _take_event(self, event: ParameterEvent) -> None:
        for link in self.links.values():
            link.reader.refresh(event.node)


def create_node() -> Node:
    if importlib.util.find_spec("nav2_msgs") is None:
        raise InputError("the Nav2 adapter needs nav2_msgs: apt install ros-$ROS_DISTRO-nav2-msgs")
    return Nav2AdapterNode()
