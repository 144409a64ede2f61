"""A fleet under the real Nav2, in real time, on a lighter world than Gazebo's.

It needs `ros2 launch`, and Nav2's AMCL, controller server and velocity smoother. Each robot gets a
random goal and heading once it has arrived and stands. A trip lasts until then, and its stamps are
the last one of its first path. Errors are those of the true pose, from the latest clearances.
Without a map it is the demo's warehouse and its site, and every other goal is a station.
"""

import argparse
import contextlib
import math
import os
import signal
import subprocess
import sys
import time
from collections import Counter, deque
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import rclpy
import yaml
from geometry_msgs.msg import PoseWithCovarianceStamped
from lidar_robot import LidarRobot
from mapf_auction_ros.action import GoTo
from nav_msgs.msg import OccupancyGrid
from nav_msgs.msg import Path as PathMessage
from rclpy.action import ActionClient
from rclpy.node import Node
from std_msgs.msg import String
from trials.zone_referee import ZoneReferee

from mapf_auction_ros.driving.legs import nearest_on_leg
from mapf_auction_ros.fleet.model.settings import FleetSettings
from mapf_auction_ros.maps.files.map_server import load_map
from mapf_auction_ros.maps.files.site_file import load_site
from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.maps.generate import warehouse_map
from mapf_auction_ros.maps.site.site import NO_SITE, Site, Use
from mapf_auction_ros.poses import Point
from mapf_auction_ros.ros import convert
from mapf_auction_ros.ros.isolation import isolate, scratch_folder
from mapf_auction_ros.ros.launching.arguments import config_file
from mapf_auction_ros.ros.runner import make_executor
from mapf_auction_ros.ros.simulator.site_topics import SimulatedSite
from mapf_auction_ros.ros.topics import PLACE_FRAME
from mapf_auction_ros.sim.obstacles import Disc
from mapf_auction_ros.sim.site.tasks import may_stay
from mapf_auction_ros.sim.site.warehouse import SITE_FILE
from mapf_auction_ros.sim.world import World

STEP, STEPS_PER_SCAN = 0.04, 4
STUCK = 90.0  # seconds for one trip
START_PATIENCE = 300.0  # seconds
PALLET = 0.4  # its radius
MEASURED = {"robot_radius": 0.22, "margin": 0.4, "wall_margin": 0.1}  # unless the file says


@dataclass
class Trip:
    goal: Point
    asked: float
    station: str = ""
    promised: float | None = None
    result: Any = None


class Fleet(Node):
    def __init__(self, world: World, site: Site) -> None:
        super().__init__("world")
        self._equipment = SimulatedSite(self, world, site, FleetSettings().battery_runtime, goals=0)
        self._stations = site.places_for(Use.STATION)
        self.zones = ZoneReferee(world, site, self._equipment.doors)
        self.world, self.began = world, math.inf
        self.robots = {n: LidarRobot(self, n, body, world.rng) for n, body in world.robots.items()}
        self.open: dict[str, Trip] = {}
        self.done: list[tuple[float, float]] = []  # the seconds taken, and promised
        self.failures: list[str] = []
        self.errors, self.amcl_errors, self.aborts = [0.0], [0.0], Counter[str]()
        self._cleared = {name: deque[list[Point]](maxlen=4) for name in self.robots}
        self._time, self._steps = convert.now_of(self), 0
        self._client = ActionClient(self, GoTo, "fleet/go_to")
        self._map = self.create_publisher(OccupancyGrid, "map", convert.LATCHED)
        self._map.publish(convert.map_to_message(world.floor.grid, "map"))
        for name in self.robots:
            for kind, topic, take in (
                (PathMessage, "cleared_path", self._take_clearance),
                (PathMessage, "path", self._take_path),
                (PoseWithCovarianceStamped, "amcl_pose", self._take_estimate),
            ):
                self.create_subscription(
                    kind, f"{name}/{topic}", partial(take, name), convert.LATCHED
                )
        self.create_subscription(String, "fleet/aborts", lambda m: self.aborts.update([m.data]), 10)
        self.create_timer(STEP, self._step)

    def _step(self) -> None:
        world, now, before = self.world, convert.now_of(self), self.world.positions()
        seconds, self._time, self._steps = now - self._time, now, self._steps + 1
        for robot in self.robots.values():
            robot.roll(seconds, now)
        self._equipment.step(seconds, now)
        self.zones.watch(seconds)
        names, after, pallets = list(self.robots), world.positions(), world.discs()
        world.referee.watch(names, before, after)
        world.referee.watch_obstacles(names, before, after, list(world.obstacles), pallets)
        discs = np.vstack([np.c_[after, np.full(len(after), world.floor.radius)], pallets])
        if all(any(clearances) for clearances in self._cleared.values()):
            self.began = min(self.began, now)
        for index, name in enumerate(names):
            if (self._steps + index) % STEPS_PER_SCAN == 0:
                self.robots[name].scan(world.floor, discs[:, :2], discs[:, 2], now)
                if self.began <= now:
                    self._review(name, now)

    def _review(self, name: str, now: float) -> None:
        robot, trip = self.robots[name], self.open.get(name)
        place = robot.body.x, robot.body.y
        legs = [leg for line in self._cleared[name] for leg in pairwise(line)]
        if trip and legs and robot.body.speed > 0.01:
            self.errors.append(min(math.dist(place, nearest_on_leg(place, *leg)) for leg in legs))
        if trip and (trip.result is None or robot.body.speed > 0.02 or abs(robot.turn_rate) > 0.1):
            return
        if trip and trip.result.reason:
            self.failures.append(f"{name}: {trip.result.reason}")
        elif trip and trip.promised:
            self.done.append((now - trip.asked, trip.promised - trip.asked))
        taken = np.array([place, *(other.goal for other in self.open.values())])
        free = [one for one in self._stations if np.hypot(*(taken - one.pose.point).T).min() > 1]
        if free and not (trip and trip.station):
            station = free[self.world.rng.integers(len(free))]
            self._send(name, Trip(station.pose.point, now, station.name))
        elif goal := self.world.spot_away_from(taken, clear_of_obstacles=True):
            self._send(name, Trip(goal, now))

    def _send(self, name: str, trip: Trip) -> None:
        def take_result(future: Any) -> None:
            trip.result = future.result().result

        self.open[name], yaw = trip, self.world.rng.uniform(-math.pi, math.pi)
        pose = convert.pose_message("map", *trip.goal, yaw, 0.0)
        if trip.station:
            pose = convert.pose_message(PLACE_FRAME + trip.station, 0.0, 0.0, None, 0.0)
        request = GoTo.Goal(robot=name, pose=pose)
        self._client.send_goal_async(request).add_done_callback(
            lambda answer: answer.result().get_result_async().add_done_callback(take_result)
        )

    def _take_clearance(self, name: str, message: PathMessage) -> None:
        points = convert.path_from_message(message).points.tolist()
        if len(points) > 1 or (points and not self._cleared[name]):
            self._cleared[name].append([(x, y) for x, y in points])

    def _take_path(self, name: str, message: PathMessage) -> None:
        path, trip = convert.path_from_message(message), self.open.get(name)
        if trip and not trip.promised and len(path) and math.dist(path.end[:2], trip.goal) < 0.2:
            trip.promised = path.end.time

    def _take_estimate(self, name: str, message: PoseWithCovarianceStamped) -> None:
        stamp, found = message.header.stamp, message.pose.pose.position
        for when, pose in self.robots[name].scanned_at:
            if abs(when - convert.seconds(stamp)) < 1e-3:
                self.amcl_errors.append(math.dist(pose.point, (found.x, found.y)))


@contextlib.contextmanager
def launched(file: str, log: Path, **arguments: object) -> Iterator[None]:
    words = [f"{name}:={value}" for name, value in arguments.items()]
    with log.open("a") as output:
        command = ["ros2", "launch", "mapf_auction_ros", file, *words]
        process = subprocess.Popen(
            command,
            stdout=output,
            stderr=output,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
    try:
        yield
    finally:
        process.send_signal(signal.SIGINT)
        process.wait()


def populate(options: argparse.Namespace, radius: float, site: Site) -> World:
    floor = Floor(load_map(options.map) if options.map else warehouse_map(), radius)
    world = World(floor, FleetSettings().limits, options.seed)
    world.spots = floor.spots(radius + options.elbow_room)
    world.spots = world.spots[[may_stay(site, (x, y), radius) for x, y in world.spots]]
    for index in range(options.pallets):
        if spot := world.spot_away_from(world.discs()[:, :2]):
            world.obstacles[f"pallet{index}"] = Disc(*spot, PALLET)
    for index in range(options.robots):
        world.add(f"robot{index}")
    return world


def run(options: argparse.Namespace) -> Fleet:
    sections = yaml.safe_load(options.params_file.read_text())
    fleet = sections["/**"]["ros__parameters"] = MEASURED | sections["/**"]["ros__parameters"]
    if not options.map:
        fleet["site_file"] = str(SITE_FILE)
    site = NO_SITE if options.map else load_site(SITE_FILE)
    world = populate(options, fleet["robot_radius"], site)
    fleet["robots"], file = list(world.robots), scratch_folder() / "fleet.yaml"
    fleet["state_file"] = str(file.with_name("state.json"))
    file.write_text(yaml.safe_dump(sections, sort_keys=False))
    isolate(os.environ, None)
    rclpy.init()
    node, executor = Fleet(world, site), make_executor()
    executor.add_node(node)
    with contextlib.ExitStack() as running:
        for name, robot in world.robots.items():
            given = {"namespace": name, "params_file": options.nav2_params_file}
            given |= {"stamped_cmd_vel": "false"} | robot.believed_pose._asdict()
            running.enter_context(launched("nav2_robot.launch.py", options.log, **given))
        running.enter_context(
            launched("planner.launch.py", options.log, params_file=file, driver="nav2")
        )
        latest_start = time.time() + START_PATIENCE
        while time.time() < min(node.began, latest_start) + options.seconds:
            executor.spin_once(0.1)
    return node


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("map", type=Path, nargs="?", help="a map_server YAML file")
    add("--robots", type=int, default=4)
    add("--seconds", type=float, default=600.0)
    add("--seed", type=int, default=0)
    add("--pallets", type=int, default=0, help="that the map does not show")
    add("--elbow-room", type=float, default=0.15, help="between the walls and a robot at a goal")
    add("--params-file", type=Path, default=Path(config_file("nav2_fleet.yaml")))
    add("--nav2-params-file", type=Path, default=Path(config_file("nav2_robot.yaml")))
    add("--log", type=Path, default=Path(os.devnull), help="for the output of the nodes")
    options = parser.parse_args()
    node = run(options)
    if not node.done:
        parser.exit(1, f"no goal was reached, and {len(node.failures)} failed: see --log\n")
    taken, promised = np.array(node.done).T
    end, referee = node.began + options.seconds, node.world.referee
    stuck = sum(end - trip.asked > STUCK for trip in node.open.values()) + (taken > STUCK).sum()
    print(f"goals: {len(taken)} reached, {len(node.failures)} failed, {stuck} stuck")
    print(f"contacts: {referee.all_contacts}; aborts: {node.aborts.total()}")
    print(f"breaches of zones: {dict(node.zones.breaches) or 0}")
    print(f"least gap between robots: {referee.closest - 2 * node.world.floor.radius:.3f} m")
    print(f"trips over stamps: {taken.sum() / promised.sum():.2f} in sum, ", end="")
    print("{:.2f} median, {:.2f} p90".format(*np.percentile(taken / promised, [50, 90])))
    for what, errors in (("from the path", node.errors), ("of AMCL", node.amcl_errors)):
        median, high, most = np.percentile(errors, [50, 99, 100])
        print(f"error {what}: {median:.3f} m median, {high:.3f} p99, {most:.3f} at most")
    print(*node.failures, *(f"{n} x {text}" for text, n in node.aborts.most_common()), sep="\n")
    return int(bool(referee.all_contacts or stuck or node.failures or node.zones.breaches))


if __name__ == "__main__":
    sys.exit(main())
