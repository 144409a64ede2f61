"""Latency, CPU and memory of the planner node over DDS, with simulated robots reporting at 10 Hz.

Times are taken at the robots, so they include both trips through DDS and this process's queue.
To keep that short with a whole fleet in one process, poses and paths stay serialised.
"""

import argparse
import math
import os
import struct
import time
from collections import deque
from functools import partial
from pathlib import Path as File

import numpy as np
import rclpy
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import OccupancyGrid, Path

from mapf_auction_ros.cli.node_processes import keep_to_this_machine, running
from mapf_auction_ros.fleet.model.settings import FleetSettings
from mapf_auction_ros.maps.files.map_server import load_map
from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.maps.grid import OccupancyMap
from mapf_auction_ros.motion.settings import TIGHT_MARGINS
from mapf_auction_ros.poses import TimedPath
from mapf_auction_ros.ros.convert import LATCHED, map_to_message, pose_message
from mapf_auction_ros.ros.isolation import scratch_state_file
from mapf_auction_ros.ros.path_bytes import LITTLE_ENDIAN_CDR
from mapf_auction_ros.ros.runner import make_executor
from mapf_auction_ros.sim.errands import Errands
from mapf_auction_ros.sim.world import World

FLEET = {"robot_radius": 0.22, **TIGHT_MARGINS}
SETTINGS = FleetSettings(speed=1.0, **FLEET)
PERIOD, SLICES = 0.1, 10  # robots report in turn, as unsynchronised ones would
WARM_UP = 20.0  # seconds from the first goal, in which the whole fleet gets its goal at once
LONGEST_WARM_UP = 40  # more seconds, while some of those goals have no path

# In the frame "map", with the kind of encoding before it, and a stamp, a name and a pose.
POSE = struct.Struct("<4siII4s7d")
PATH_HEAD, PATH_POSE = struct.Struct("<20xI"), struct.Struct("<16x7d")


def pose_bytes(x: float, y: float, yaw: float, now: float) -> bytes:
    stamp, turn = divmod(round(now * 1e9), 10**9), (math.sin(yaw / 2), math.cos(yaw / 2))
    return POSE.pack(LITTLE_ENDIAN_CDR, *stamp, 4, b"map", x, y, 0, 0, 0, *turn)


def path_from_bytes(data: bytes) -> TimedPath:
    """Without its stamps. The first pose is padded to a multiple of eight bytes."""
    (count,), start = PATH_HEAD.unpack_from(data), PATH_HEAD.size + 4
    poses = PATH_POSE.iter_unpack(data[start : start + count * PATH_POSE.size])
    return TimedPath.of((x, y, 2 * math.atan2(z, w), 0.0) for x, y, _, _, _, z, w in poses)


class Load:
    def __init__(self, world: World) -> None:
        self.world, self.errands = world, Errands(world, -1)
        self.node = node = rclpy.create_node("robots", namespace="/load")
        self.to_path: list[float] = []
        self.to_clearance: list[float] = []
        self._poses, self._goals, self._slice = {}, {}, 0
        self.asked: dict[str, float] = {}
        self._starts: dict[str, tuple[float, float]] = {}
        self._sent = {name: deque[tuple[float, float, float]](maxlen=50) for name in world.robots}
        self._judged = world.positions()
        node.create_publisher(OccupancyGrid, "map", LATCHED).publish(
            map_to_message(world.floor.grid)
        )
        for name in world.robots:
            self._poses[name] = node.create_publisher(PoseStamped, f"{name}/pose", 1)
            self._goals[name] = node.create_publisher(PoseStamped, f"{name}/goal", 1)
            for topic, take in (("path", self._on_path), ("cleared_path", self._on_clearance)):
                node.create_subscription(
                    Path, f"{name}/{topic}", partial(take, name), LATCHED, raw=True
                )
        node.create_timer(PERIOD / SLICES, self._step)

    def _step(self) -> None:
        world, self._slice = self.world, (self._slice + 1) % SLICES
        for name in list(world.robots)[self._slice :: SLICES]:
            robot, now = world.robots[name], time.time()
            robot.drive_clearance(PERIOD, world.limits)
            self._sent[name].append((now, robot.x, robot.y))
            self._poses[name].publish(pose_bytes(robot.x, robot.y, robot.yaw, now))
            if name in self._starts and (goal := self.errands.next_goal(name, now)):
                self.asked[name] = time.time()
                self._goals[name].publish(pose_message("map", *goal, None, now))
        if self._slice == 0:
            before, self._judged = self._judged, world.positions()
            world.referee.watch(list(world.robots), before, self._judged)

    def _on_path(self, name: str, data: bytes) -> None:
        is_awaited = name in self.asked and len(path := path_from_bytes(data))
        if is_awaited and math.dist(path.points[-1], self.errands.goals[name]) < 0.05:
            self.to_path.append(time.time() - self.asked.pop(name))

    def _on_clearance(self, name: str, data: bytes) -> None:
        """A clearance that starts further on answers the first pose at or past that start."""
        now, path, sent = time.time(), path_from_bytes(data), self._sent[name]
        self.world.robots[name].take_clearance(path)
        if not len(path) or self._starts.get(name) == (start := tuple(path.points[0])):
            return
        previous, self._starts[name] = self._starts.get(name), start
        if previous is None or math.dist(previous, start) <= 2 * SETTINGS.reach:
            return  # reached without a new pose
        while sent:
            when, *place = sent.popleft()
            is_past = math.dist(place, previous) >= math.dist(start, previous)
            if is_past or math.dist(place, start) <= SETTINGS.reach:
                self.to_clearance.append(now - when)
                return


def usage(pid: int) -> tuple[float, float]:
    """CPU seconds and resident megabytes."""
    fields = File(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    ticks, pages = int(fields[11]) + int(fields[12]), int(fields[21])
    return ticks / os.sysconf("SC_CLK_TCK"), pages * os.sysconf("SC_PAGE_SIZE") / 1e6


def percentiles(times: list[float]) -> str:
    p50, p95, p99 = np.percentile(times, (50, 95, 99)) * 1000
    return f"median {p50:.0f} ms, 95% {p95:.0f} ms, 99% {p99:.0f} ms of {len(times):,}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("map", type=File, help="a map_server YAML file")
    parser.add_argument("--robots", type=int, default=200)
    parser.add_argument("--seconds", type=float, default=600)
    parser.add_argument("--motion", choices=["free", "lanes"], default="free")
    parser.add_argument("--planning", choices=["auto", "whole", "rolling"], default="auto")
    parser.add_argument("--enlarge", type=float, default=1.0, help="stretch the map by this factor")
    parser.add_argument("--history-days", type=float, default=30.0, help="0 keeps no history")
    options = parser.parse_args()
    keep_to_this_machine()
    grid = load_map(options.map)
    grid = OccupancyMap(grid.cells, grid.resolution * options.enlarge, grid.origin)
    world = World(Floor(grid, SETTINGS.robot_radius), SETTINGS.limits, 0)
    for i in range(options.robots):
        world.add(f"r{i}")
    chosen = {"speed": SETTINGS.speed, "motion": options.motion, "planning": options.planning}
    chosen |= {"state_file": scratch_state_file(), "history_days": options.history_days}
    with running("planner", "/load", {"robots": list(world.robots), **FLEET, **chosen}) as planner:
        rclpy.init(args=[])
        load, executor = Load(world), make_executor()
        executor.add_node(load.node)

        def spin(seconds: float) -> tuple[float, float]:
            end = time.monotonic() + seconds
            while time.monotonic() < end:
                executor.spin_once(0.1)
            if planner.poll() is not None:
                raise SystemExit("the planner ended")
            return usage(planner.pid)

        for _ in range(300):
            if not load.errands.goals:
                spin(1)
        began, samples = time.time(), [spin(WARM_UP)]
        for _ in range(LONGEST_WARM_UP):
            if any(when < began + WARM_UP / 2 for when in load.asked.values()):
                samples = [spin(1)]
        print(f"all goals at once to their paths: {percentiles(load.to_path)}")
        load.to_path, load.to_clearance, before = [], [], load.errands.reached.total()
        samples += [spin(options.seconds / 10) for _ in range(10)]
    print(f"goal to path: {percentiles(load.to_path)}")
    print(f"still without a path: {len(load.asked)}")
    print(f"pose to clearance: {percentiles(load.to_clearance)}")
    print(f"planner CPU: {(samples[-1][0] - samples[0][0]) / options.seconds:.0%} of a core")
    print("planner memory, MB:", *(f"{memory:.0f}" for _, memory in samples))
    contacts = world.referee.contacts + world.referee.wall_contacts
    print(f"{load.errands.reached.total() - before} goals reached, {contacts} contacts")


if __name__ == "__main__":
    main()
