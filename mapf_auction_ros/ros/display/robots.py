"""The robots, with their goals, paths, clearances and names."""

import itertools
import math
from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np
from visualization_msgs.msg import Marker

from mapf_auction_ros.arrays import Floats
from mapf_auction_ros.fleet.model.status import Level
from mapf_auction_ros.fleet.reporting.view import FleetView, RobotView
from mapf_auction_ros.palette import colour_of
from mapf_auction_ros.poses import Point, Pose, TimedPath, turn
from mapf_auction_ros.ros.display.labels import Label
from mapf_auction_ros.ros.display.shapes import (
    AMBER,
    CLEARANCES,
    FAINT_PATHS,
    GOALS,
    GREY,
    INK,
    NOSES,
    PATHS,
    RED,
    ROBOTS,
    WAITS,
    Colour,
    Shape,
    Triple,
    disc,
    line,
    strokes,
    tint,
)
from mapf_auction_ros.ros.display.text import printable, shortened

MOST_TASKS = 200
MOST_BOLD_PATHS, FAINT = 50, 0.45  # more would bury the robots, so they get this much colour
CALM = ("idle", "planning", "moving", "waiting", "queued", "arrived", "working", "charging")
LONGEST_REMARK = 12  # heights of a line
LEAST_RADIUS, RING = 5, 4  # pixels
JOINT = math.pi / 6  # the turn that one short stroke fills at a corner of a band

_colour_of = lru_cache(maxsize=4096)(colour_of)


def drawn_radius(radius: float, pixel: float) -> float:
    return max(radius, LEAST_RADIUS * pixel)


def robot_shapes(
    fleet: FleetView, poses: dict[str, Pose], pixel: float, time_height: float
) -> Iterator[Shape]:
    is_busy = len(poses) > MOST_BOLD_PATHS
    usual, noses, waits = drawn_radius(fleet.robot_radius, pixel), list[Triple](), list[Triple]()
    side = max(usual, 6 * pixel)
    for name, (x, y, yaw) in poses.items():
        robot, colour = fleet.robots[name], _colour_of(name)
        radius = drawn_radius(robot.radius, pixel)
        width = 1.6 * radius
        yield disc("robots", colour, (x, y), radius, ROBOTS)
        if level := robot.status.level:
            alert = RED if level is Level.ERROR else AMBER
            yield disc("alerts", alert, (x, y), radius + RING * pixel, GOALS)
        noses += (
            (x + reach * math.cos(yaw), y + reach * math.sin(yaw), NOSES)
            for reach in (0.6 * radius, radius + 2 * pixel)
        )
        if other := poses.get(robot.status.waiting_for):
            waits += (x, y, WAITS), (other.x, other.y, WAITS)
        if robot.goal and robot.goal.point:
            yield _goal(robot.goal.point, tint(colour, FAINT) if is_busy else colour, side)
        way = _way_ahead(robot.timed_path(), fleet.time, time_height)
        if len(way) > 1 and is_busy and not level:
            yield line("paths", tint(colour, FAINT), pixel, np.add(way, (0, 0, FAINT_PATHS)))
        elif len(way) > 1:
            yield line("paths", colour, 2 * pixel, np.add(way, (0, 0, PATHS)))
        if ends := band(robot.clearance().points.tolist(), width):
            yield strokes("clearances", tint(colour, 0.45), width, ends)  # opaque: strokes overlap
    for task in fleet.tasks[:MOST_TASKS]:
        yield _goal(task.point or task.asked.point, GREY, side)
    if noses:
        yield strokes("robots", INK, max(usual / 4, 2 * pixel), noses)
    if waits:
        yield strokes("waits", INK, pixel if is_busy else 2 * pixel, waits)


def short_names(names: Sequence[str]) -> dict[str, str]:
    """12 for robot12, if all names differ in their numbers alone."""
    stems = {name.rstrip("0123456789") for name in names}
    stem = stems.pop() if len(stems) == 1 else ""
    return {name: name.removeprefix(stem) or name for name in names}


def robot_label(robot: RobotView, at: Point, radius: float, names: dict[str, str]) -> Label:
    """One line, which says more than the name only if there is something to know."""
    name, status = names[robot.name], robot.status
    other, texts = names.get(status.waiting_for, status.waiting_for), [name]
    if status.level:
        state = status.state.replace("_", " ")
        if state in CALM:  # so it is the last remark that warns
            remark = shortened(printable(status.detail.rpartition("; ")[2]), LONGEST_REMARK)
            state, other = remark, ""
        texts.insert(0, f"{name}: {state} ({other})" if other else f"{name}: {state}")
    elif robot.refusal:
        texts.insert(0, f"{name}: goal refused")
    elif other:
        texts.insert(0, f"{name} waits for {other}")
    elif status.state == "charging":
        texts.insert(0, f"{name} charges: {robot.battery:.0%}")
    return Label(
        "names", robot.name, tuple(texts), at, radius, _colour_of(robot.name), status.level
    )


def band(points: Sequence[Sequence[float]], width: float) -> list[Triple]:
    """The ends of strokes that cover a polyline at its full width, with round corners."""
    ends: list[Triple] = []
    heading, reach = None, width / 2 * math.tan(JOINT / 2)
    for (x0, y0), (x1, y1) in itertools.pairwise(points):
        if (x0, y0) == (x1, y1):
            continue
        before, heading = heading, math.atan2(y1 - y0, x1 - x0)
        bend = 0.0 if before is None else turn(heading, before)
        count = math.ceil(abs(bend) / JOINT)
        for angle in (heading + bend * (step + 0.5) / count for step in range(count)):
            dx, dy = reach * math.cos(angle), reach * math.sin(angle)
            ends += (x0 - dx, y0 - dy, CLEARANCES), (x0 + dx, y0 + dy, CLEARANCES)
        ends += (x0, y0, CLEARANCES), (x1, y1, CLEARANCES)
    return ends


def _goal(at: Point, colour: Colour, side: float) -> Shape:
    return Shape("goals", Marker.CUBE, colour, (side, side, 0.02), (*at, GOALS))


def _way_ahead(path: TimedPath, now: float, time_height: float) -> Floats:
    is_ahead = path.times > now
    if not is_ahead.any():
        return np.empty((0, 3))
    points = np.empty((is_ahead.sum() + 1, 3))
    points[0] = (*path.point_at(now), 0.0)
    points[1:, :2] = path.points[is_ahead]
    points[1:, 2] = (path.times[is_ahead] - now) * time_height
    # A wait repeats a point, at which RViz would not know which way the strip runs.
    return points[np.append(True, (points[1:] != points[:-1]).any(axis=1))]
