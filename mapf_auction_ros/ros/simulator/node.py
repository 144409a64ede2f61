"""The simulator node: a stub fleet with a referee, and faults on demand."""

import contextlib
import math
import time
import warnings
from pathlib import Path

from diagnostic_msgs.msg import DiagnosticArray
from nav_msgs.msg import OccupancyGrid
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rosgraph_msgs.msg import Clock as ClockMessage
from std_msgs.msg import String
from std_srvs.srv import Trigger
from visualization_msgs.msg import MarkerArray

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.fleet.model.duty import Member
from mapf_auction_ros.fleet.model.status import Level
from mapf_auction_ros.fleet.roster import Roster
from mapf_auction_ros.maps.files.map_server import load_map
from mapf_auction_ros.maps.files.watched_site import WatchedSite
from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.maps.generate import warehouse_map
from mapf_auction_ros.motion.profile import limits_of
from mapf_auction_ros.ros.convert import (
    LATCHED,
    is_simulated,
    map_to_message,
    now_of,
    pose_message,
    to_stamp,
)
from mapf_auction_ros.ros.diagnostics import Diagnostics
from mapf_auction_ros.ros.parameters.declaring import declare
from mapf_auction_ros.ros.parameters.fleet_node import FleetNode
from mapf_auction_ros.ros.poses.tf_listener import frame_name
from mapf_auction_ros.ros.settings.simulator import SimulatorSettings
from mapf_auction_ros.ros.simulator.map_anchor import anchor_map
from mapf_auction_ros.ros.simulator.markers import obstacle_markers
from mapf_auction_ros.ros.simulator.real_robots import RealRobotCheck
from mapf_auction_ros.ros.simulator.robot_topics import SimulatedChannel
from mapf_auction_ros.ros.simulator.site_topics import SimulatedSite
from mapf_auction_ros.ros.simulator.work_switch import WorkSwitch
from mapf_auction_ros.ros.topics import MEMBERS, check_robot_names
from mapf_auction_ros.schema import by_name, checker, parse_json
from mapf_auction_ros.sim.errands import Errands
from mapf_auction_ros.sim.gazebo.solid_referee import SolidReferee
from mapf_auction_ros.sim.hazards.deaths import Deaths
from mapf_auction_ros.sim.hazards.map_noise import MapNoise
from mapf_auction_ros.sim.hazards.pallets import Pallets
from mapf_auction_ros.sim.hazards.people import People
from mapf_auction_ros.sim.world import World
from mapf_auction_ros.store.entries import MEMBER, member_of

LONGEST_STEP = 0.25  # seconds; a longer gap is the clock being set, or this process starved
SLOW = 0.3
PALLET_STAY = (30.0, 180.0)  # seconds; short enough to watch
DEAD_TIME = 30.0  # seconds
MARKER_PERIOD = 0.1  # seconds
_check_members = checker(by_name(MEMBER), "it")


class Simulator(FleetNode):
    def __init__(self) -> None:
        super().__init__("simulator")
        settings = self._settings = declare(self, SimulatorSettings, self._on_settings)
        if settings.drive == "odom" and not is_simulated(self):
            raise InputError("drive odom sends goals to robots elsewhere, so it needs use_sim_time")
        self._real_robots = RealRobotCheck(self, plays_robots=settings.drive != "odom")
        self._frame = frame_name(settings.map_frame)
        with warnings.catch_warnings(record=True) as remarks:
            grid = load_map(Path(settings.map)) if settings.map else warehouse_map()
        for remark in remarks:
            self.get_logger().warning(str(remark.message))
        floor = Floor(grid, settings.robot_radius)
        self._world = World(floor, limits_of(settings), settings.seed, settings.drive)
        self._world.fit_out(settings)
        if settings.drive == "odom":
            self._world.referee = SolidReferee(floor)
        self._errands = Errands(self._world, settings.goals)
        self._site_file, self._members = WatchedSite(settings.site_file), dict[str, Member]()
        self._real_robots.before_publishing(settings.robots)
        self._site = SimulatedSite(
            self, self._world, self._site_file.site, settings.battery_runtime, settings.goals
        )
        self._switch = WorkSwitch(self) if settings.goals else None
        self._withheld: set[str] = set()  # robots that a person keeps, or has taken out
        if settings.goals:
            self.create_subscription(DiagnosticArray, "/diagnostics", self._on_diagnostics, 10)
        self._channels: dict[str, SimulatedChannel] = {}
        self._pallets = Pallets(self._world, settings.seed, 0, PALLET_STAY)
        self._people = People(self._world, settings.seed, 0)
        self._deaths = Deaths(self._world, settings.seed, 0.0, revive_after=DEAD_TIME)
        self._map_noise = MapNoise(grid, settings.seed, 0.0)
        self._on_settings(settings)
        if settings.drive != "odom":
            self.create_subscription(String, MEMBERS, self._on_members, LATCHED)
        self._map_out = self.create_publisher(OccupancyGrid, "map", LATCHED)
        self._map_out.publish(map_to_message(grid, self._frame))
        anchor_map(self, self._frame)
        self._markers_out = self.create_publisher(MarkerArray, "~/obstacles", LATCHED)
        self._drawn: list[list[float]] = []
        self._diagnostics, self._logged = Diagnostics(self), ""
        self._stepped = time.monotonic()
        self._time = 0.0 if settings.publish_clock else now_of(self)
        if settings.publish_clock:
            self._clock_out = self.create_publisher(ClockMessage, "/clock", 10)
            self.create_service(Trigger, "~/reset_clock", self._reset_clock)
        steady = Clock(clock_type=ClockType.STEADY_TIME)
        self.create_timer(1 / settings.pose_rate, self._step, clock=steady)
        self.create_timer(0.5, self._report, clock=steady)
        self.create_timer(MARKER_PERIOD, self._draw, clock=steady)

    def close(self) -> None:
        self.get_logger().info(self._verdict())

    def _on_settings(self, settings: SimulatorSettings) -> None:
        self._settings = settings
        self._pallets.count, self._people.count = settings.pallets, settings.people
        self._deaths.period = settings.death_period
        self._map_noise.period = settings.map_noise_period
        if not settings.death_period:
            self._deaths.clear()
        roster = Roster(settings)
        roster.listed, roster.members = settings.robots, self._members
        self._world.fit_out(roster.settings)
        for name in self._channels.keys() - set(roster.names):
            self._channels.pop(name).close()
            del self._world.robots[name]
            self._errands.goals.pop(name, None)
        for name in roster.names:
            if name not in self._channels:
                self._world.add(name)
                self._channels[name] = SimulatedChannel(
                    self,
                    name,
                    self._world.robots[name],
                    settings.drive,
                    settings.stamped_cmd_vel,
                    lambda: self._time,
                )
            self._world.robots[name].effort = (
                0.0 if name in settings.stalled else SLOW if name in settings.slow else 1.0
            )

    def _on_members(self, message: String) -> None:
        """Robots that are added to the fleet appear, and those that are removed vanish."""
        before = self._members
        try:
            _check_members(entries := parse_json(message.data))
            check_robot_names(list(entries))
            self._members = {name: member_of(name, entry) for name, entry in entries.items()}
            self._on_settings(self._settings)
        except InputError as error:
            self._members = before
            self.get_logger().warning(f"the fleet's change of robots is not played: {error}")

    def _on_diagnostics(self, report: DiagnosticArray) -> None:
        """Unlike fleet/status, these need no messages of our own."""
        planner = f"{self.get_namespace()}/planner".lstrip("/")
        for entry in report.status:
            if entry.name == f"{planner}: {entry.hardware_id}":
                has_arrived = entry.message.startswith("arrived:")
                self._errands.planner_says_arrived[entry.hardware_id] = has_arrived
                is_withheld = any(pair.key == "service" for pair in entry.values)
                (self._withheld.add if is_withheld else self._withheld.discard)(entry.hardware_id)

    def _reset_clock(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        self._time, response.success = 0.0, True
        return response

    def _step(self) -> None:
        settings, before, rng = self._settings, self._time, self._world.rng
        if settings.publish_clock:
            stepped, self._stepped = self._stepped, time.monotonic()
            self._time += min(self._stepped - stepped, LONGEST_STEP) * settings.clock_rate
            self._clock_out.publish(ClockMessage(clock=to_stamp(self._time)))
        else:
            self._time = now_of(self)
        now = self._time
        duration = min(max(now - before, 0.0), LONGEST_STEP)
        for hazard in (self._pallets, self._people, self._deaths):
            hazard.step(duration)
        if grid := self._map_noise.step(duration):
            self._map_out.publish(map_to_message(grid, self._frame))
        self._world.step(duration, now)
        self._site.step(duration, now)
        gives_work = self._switch is not None and self._switch.is_on
        if gives_work and any(channel.is_served for channel in self._channels.values()):
            self._site.send_task(self._frame, now)
        for name, channel in self._channels.items():
            robot = self._world.robots[name]
            reports = name not in settings.silent and settings.drive != "odom"
            if reports and not robot.is_dead and rng.random() >= settings.pose_loss:
                dx, dy = (
                    rng.uniform(-1, 1, 2) * settings.pose_noise / math.sqrt(2)
                    if settings.pose_noise
                    else (0, 0)
                )
                channel.pose.publish(
                    pose_message(self._frame, robot.x + dx, robot.y + dy, robot.yaw, now)
                )
            # Goals are not latched: wait for a first path, which shows that a planner listens.
            if self._site.tasks or not channel.is_served or not gives_work:
                continue
            if name in self._withheld:
                self._errands.goals.pop(name, None)
                continue
            if goal := self._errands.next_goal(name, now):
                channel.goal.publish(pose_message(self._frame, *goal, None, now))

    def _draw(self) -> None:
        drawn, self._drawn = self._drawn, self._world.discs().tolist()
        if drawn != self._drawn:
            self._markers_out.publish(
                obstacle_markers(self._world.obstacles, self._people, self._frame)
            )

    def _goals_reached(self) -> int:
        return self._site.tasks.reached if self._site.tasks else self._errands.reached.total()

    def _verdict(self) -> str:
        contacts = self._world.referee.all_contacts
        return f"{self._goals_reached()} goals reached, {contacts} contacts"

    def _report(self) -> None:
        self._real_robots.look_again(self._settings.robots)
        self._site.look_for_clients()
        with contextlib.suppress(InputError):  # the planner says what is wrong with it
            if self._site_file.look(self._settings.site_file):
                self._site.set_site(self._site_file.site)
        referee = self._world.referee
        values = {
            "goals_reached": self._goals_reached(),
            "contacts": referee.contacts,
            "wall_contacts": referee.wall_contacts,
            "obstacle_contacts": referee.obstacle_contacts,
            "closest": f"{referee.closest:.3f}",
        }
        verdict = self._verdict()
        if verdict != self._logged:
            self._logged = verdict
            self.get_logger().info(verdict)
        level = Level.ERROR if referee.all_contacts else Level.OK
        self._diagnostics.publish([self._diagnostics.entry("referee", level, verdict, values)])


def create_node() -> Node:
    return Simulator()
