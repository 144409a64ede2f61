"""The robots, with their goals, paths, clearances and names."""

import itertools
import math
from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np
from visualization_msgs.msg import Marker

from mapf_auction_ros.fleet.palette import colour_of
from mapf_auction_ros.fleet.status import Level
from mapf_auction_ros.fleet.view import FleetView, RobotView
from mapf_auction_ros.poses import Point, Pose, turn
from mapf_auction_ros.ros.display.labels import Label
from mapf_auction_ros.ros.display.shapes import (
    AMBER,
    CLEARANCES,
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
CALM = ("idle", "planning", "moving", "waiting", "queued", "arrived")
LONGEST_REMARK = 12  # heights of a line
RING = 4  # pixels
JOINT = math.pi / 6  # the turn that one short stroke fills at a corner of a band

_colour_of = lru_cache(maxsize=4096)(colour_of)


def robot_shapes(
    fleet: FleetView, poses: dict[str, Pose], pixel: float, time_height: float
) -> Iterator[Shape]:
    radius, noses, waits = fleet.robot_radius, list[Triple](), list[Triple]()
    side = max(radius, 6 * pixel)
    for name, (x, y, yaw) in poses.items():
        robot, colour = fleet.robots[name], _colour_of(name)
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
            yield _goal(robot.goal.point, colour, side)
        yield from _route(robot, colour, fleet, pixel, time_height)
    for task in fleet.tasks[:MOST_TASKS]:
        yield _goal(task.point or task.asked.point, GREY, side)
    if noses:
        yield strokes("robots", INK, max(radius / 4, 2 * pixel), noses)
    if waits:
        yield strokes("waits", INK, 2 * pixel, waits)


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
            state, other = "goal refused" if robot.refusal else remark, ""
        texts.insert(0, f"{name}: {state} ({other})" if other else f"{name}: {state}")
    elif other:
        texts.insert(0, f"{name} waits for {other}")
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


def _route(
    robot: RobotView, colour: Colour, fleet: FleetView, pixel: float, time_height: float
) -> Iterator[Shape]:
    path, now = robot.timed_path(), fleet.time
    if len(path) > 1 and path.times[-1] > now:
        is_ahead = path.times > now
        points = np.empty((is_ahead.sum() + 1, 3))
        points[0] = (*path.point_at(now), PATHS)
        points[1:, :2] = path.points[is_ahead]
        points[1:, 2] = PATHS + (path.times[is_ahead] - now) * time_height
        # A wait repeats a point, at which RViz would not know which way the strip runs.
        is_new = np.append(True, (points[1:] != points[:-1]).any(axis=1))
        if is_new.sum() > 1:
            yield line("paths", colour, 2 * pixel, points[is_new])
    width = max(1.6 * fleet.robot_radius, 6 * pixel)
    if ends := band(robot.clearance().points.tolist(), width):
        yield strokes("clearances", tint(colour, 0.4), width, ends)  # opaque, as strokes overlap
