"""A planner process, and a test's own end of its topics."""

import pytest

pytest.importorskip("rclpy")

from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import OccupancyGrid, Path
from stage import CELL, HALL, at, grid_of

from mapf_auction_ros.motion.profile import Limits
from mapf_auction_ros.motion.settings import TIGHT_MARGINS
from mapf_auction_ros.ros.convert import (
    LATCHED,
    map_to_message,
    now_of,
    path_from_message,
    pose_message,
    seconds,
)
from mapf_auction_ros.sim.robot import SimRobot

# The longest that the planner accepts, so that a starved process is not taken for a faulty robot.
PATIENT = {"pose_timeout": 600.0, "stall_timeout": 3600.0}
LIMITS = Limits(speed=3.0, turn_rate=20.0, acceleration=30.0, turn_acceleration=600.0, margin=0.1)
QUICK = PATIENT | LIMITS._asdict() | TIGHT_MARGINS | {"settle_time": 0.2, "robot_radius": 0.22}


class Diagnoses:
    """The latest entry of each name on /diagnostics."""

    def __init__(self, ros):
        self.ros, self.entries, self._since = ros, {}, 0.0
        ros.node.create_subscription(DiagnosticArray, "/diagnostics", self._take, 50)

    def forget(self):
        self.entries, self._since = {}, now_of(self.ros.node)

    def _take(self, message):
        if not 1e9 < seconds(message.header.stamp) < self._since:  # simulated time is smaller
            self.entries |= {entry.name: entry for entry in message.status}

    def says(self, name, *phrases):
        self.ros.spin_until(
            lambda: name in self.entries and all(p in self.entries[name].message for p in phrases),
            f"{name}: {phrases}",
        )
        return self.entries[name]

    def number(self, name, key):
        values = self.entries[name].values if name in self.entries else []
        return next((float(pair.value) for pair in values if pair.key == key), 0)


class LiveFleet:
    """Robots in this process that drive their clearances. `robots` gives starts in cells.

    They move only while the test spins, and one whose `effort` is 0 is held where it is.
    """

    def __init__(self, ros, robots, frame="map", start=True, **parameters):
        self.ros, self.frame, self.diagnoses = ros, frame, Diagnoses(ros)
        self.parameters = (
            QUICK
            | {"robots": list(robots), "lattice_pitch": CELL, "lattice_origin": list(at(0, 0))}
            | parameters
        )
        if start:
            self.start_planner()
        self.robots, self.paths, self.clearances, self.reporting = {}, {}, {}, True
        self.clock_offset = 0.0
        self._poses, self._goals, self._maps = {}, {}, None
        for name, cell in robots.items():
            self.add(name, cell)
        ros.node.create_timer(0.03, self._step)

    def start_planner(self, **changes):
        """What an earlier planner said is forgotten."""
        self.diagnoses.forget()
        self.planner = self.ros.start("planner", **self.parameters | changes)

    def add(self, name, cell, has_driver=True):
        robot = self.robots[name] = SimRobot(*at(*cell))
        node = self.ros.node

        def take_clearance(message):
            self.clearances[name] = path_from_message(message)
            robot.take_clearance(self.clearances[name])

        if has_driver:
            node.create_subscription(Path, f"{name}/cleared_path", take_clearance, LATCHED)
        self.paths[name] = self.ros.record(Path, f"{name}/path", LATCHED)
        self._poses[name] = node.create_publisher(PoseStamped, f"{name}/pose", 1)

    def show_map(self, drawing=HALL, qos=LATCHED):
        self.publish_map(map_to_message(grid_of(drawing), self.frame), qos)

    def publish_map(self, message, qos=LATCHED):
        self._maps = self._maps or self.ros.publisher(OccupancyGrid, "map", qos)
        self._maps.publish(message)

    def goal(self, column, row, yaw=None, frame=None):
        return pose_message(frame or self.frame, *at(column, row), yaw, 0.0)

    def send(self, name, *goal, **options):
        if name not in self._goals:
            self._goals[name] = self.ros.publisher(PoseStamped, f"{name}/goal")
        self._goals[name].publish(self.goal(*goal, **options))

    def is_at(self, name, column, row):
        return (self.robots[name].x, self.robots[name].y) == pytest.approx(
            at(column, row), abs=1e-3
        )

    def reaches(self, name, column, row):
        self.ros.spin_until(lambda: self.is_at(name, column, row), f"{name} at {column}, {row}")

    def _step(self):
        for name, robot in self.robots.items():
            robot.drive_clearance(0.03, LIMITS)
            if self.reporting:
                stamp = now_of(self.ros.node) + self.clock_offset
                self._poses[name].publish(
                    pose_message(self.frame, robot.x, robot.y, robot.yaw, stamp)
                )
