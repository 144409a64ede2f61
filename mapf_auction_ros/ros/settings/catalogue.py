"""Which settings each node declares. All share one file, so each must know the others' names."""

from mapf_auction_ros.driving.follower import FollowingSettings
from mapf_auction_ros.fleet.model.settings import FleetSettings
from mapf_auction_ros.ros.settings.drivers import CmdVelSettings, DrivenRobots, Nav2Settings
from mapf_auction_ros.ros.settings.planner import PlannerSettings
from mapf_auction_ros.ros.settings.poses import PoseSourceSettings
from mapf_auction_ros.ros.settings.simulator import SimulatorSettings
from mapf_auction_ros.settings import ruled_fields
from mapf_auction_ros.store.history.settings import HistorySettings
from mapf_auction_ros.web.settings import WebSettings

SETTINGS = {
    "planner": (FleetSettings, PoseSourceSettings, PlannerSettings, HistorySettings),
    "follower": (DrivenRobots, PoseSourceSettings, FollowingSettings, CmdVelSettings),
    "nav2_adapter": (DrivenRobots, PoseSourceSettings, Nav2Settings),
    "simulator": (SimulatorSettings,),
    "web": (WebSettings,),
}
NAMES = {
    node: frozenset(name for settings in classes for name in ruled_fields(settings))
    for node, classes in SETTINGS.items()
}
KNOWN = frozenset[str]().union(*NAMES.values())
