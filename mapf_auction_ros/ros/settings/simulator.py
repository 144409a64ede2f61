"""The simulator's parameters."""

from dataclasses import dataclass

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.fleet.model.settings import FleetSettings
from mapf_auction_ros.motion.own_values import FleetWide
from mapf_auction_ros.ros.settings.drivers import CmdVelSettings
from mapf_auction_ros.ros.settings.planner import DEFAULT_ROBOTS
from mapf_auction_ros.ros.settings.poses import PoseSourceSettings
from mapf_auction_ros.ros.topics import check_robot_names
from mapf_auction_ros.settings import fixed_as_in, setting


@dataclass(frozen=True)
class SimulatorSettings(FleetWide):
    robots: tuple[str, ...] = setting(DEFAULT_ROBOTS, "Names of the robots", live=True)
    robot_radius: float = fixed_as_in(FleetSettings, "robot_radius")
    speed: float = fixed_as_in(FleetSettings, "speed")
    turn_rate: float = fixed_as_in(FleetSettings, "turn_rate")
    acceleration: float = fixed_as_in(FleetSettings, "acceleration")
    turn_acceleration: float = fixed_as_in(FleetSettings, "turn_acceleration")
    margin: float = fixed_as_in(FleetSettings, "margin")
    battery_runtime: float = fixed_as_in(FleetSettings, "battery_runtime")
    map: str = setting("", "A map_server YAML file; empty for a generated warehouse")
    map_frame: str = fixed_as_in(PoseSourceSettings, "map_frame")
    site_file: str = setting("", "Its gates, chargers and stations are played; empty for none")
    seed: int = setting(0, "Seed for starts, goals and faults", low=0, high=2**30)
    drive: str = setting(
        "cleared",
        "What the robots obey; odom only watches robots that move elsewhere",
        choices=("cleared", "stamps", "cmd_vel", "odom"),
    )
    stamped_cmd_vel: bool = fixed_as_in(CmdVelSettings, "stamped_cmd_vel")
    goals: int = setting(-1, "Goals for each robot; -1 is without end", low=-1, high=10**9)
    pose_rate: float = setting(20.0, "Poses and steps per second", low=1.0, high=200.0)
    publish_clock: bool = setting(False, "Publish /clock, for nodes with use_sim_time")
    clock_rate: float = setting(
        1.0, "Speed of that clock; 0 pauses it", low=0.0, high=10.0, live=True
    )
    slow: tuple[str, ...] = setting(
        (), "Fault: robots that drive at 30% speed", example=("robot0",), live=True
    )
    stalled: tuple[str, ...] = setting(
        (), "Fault: robots that do not move", example=("robot0",), live=True
    )
    silent: tuple[str, ...] = setting(
        (), "Fault: robots that send no pose", example=("robot0",), live=True
    )
    pose_noise: float = setting(
        0.0, "Fault: largest pose error, in metres", low=0.0, high=10.0, live=True
    )
    pose_loss: float = setting(0.0, "Fault: share of poses lost", low=0.0, high=1.0, live=True)
    pallets: int = setting(0, "Fault: pallets that are not on the map", low=0, high=200, live=True)
    people: int = setting(0, "Fault: people who cross the floor", low=0, high=50, live=True)
    death_period: float = setting(
        0.0,
        "Fault: mean seconds between robots dying for 30 s; 0 is never",
        low=0.0,
        high=1e6,
        live=True,
    )
    map_noise_period: float = setting(
        0.0, "Fault: seconds between noisy maps; 0 is never", low=0.0, high=1e6, live=True
    )

    def __post_init__(self) -> None:
        check_robot_names(self.robots)
        if self.drive == "odom" and (self.pallets or self.people or self.death_period):
            raise InputError(
                "pallets, people and death_period must be 0 with drive odom: "
                "its robots move elsewhere"
            )
