"""The fleet as RViz markers. Each message is the whole picture, so none goes stale."""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np
from geometry_msgs.msg import Point
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker, MarkerArray

from mapf_auction_ros.arrays import Points
from mapf_auction_ros.fleet.palette import colour_of
from mapf_auction_ros.fleet.status import Level
from mapf_auction_ros.fleet.view import AreaView, FleetView, RobotView
from mapf_auction_ros.maps.lattice.lattice import Lattice
from mapf_auction_ros.poses import Pose, TimedPose

GREY, AMBER, RED = (0.45, 0.5, 0.58), (1.0, 0.6, 0.0), (0.9, 0.1, 0.1)
INK = (0.1, 0.1, 0.15)
MOST_UNSERVED = 100
MOST_HATCHES = 40  # lines in one direction across an area


def fleet_markers(fleet: FleetView, frame: str, time_height: float) -> MarkerArray:
    markers = [Marker(action=Marker.DELETEALL)]
    if lattice := fleet.lattice:
        markers += _lattice_markers(lattice)
        poses = {name: robot.pose for name, robot in fleet.robots.items() if robot.pose}
        for robot in (fleet.robots[name] for name in poses):
            markers += _robot_markers(robot, fleet.robot_radius, poses)
            markers += _path_markers(robot, fleet.robot_radius, time_height, fleet.time)
        for area in fleet.areas:
            markers += _area_markers(area, fleet.robot_radius)
    for number, marker in enumerate(markers):
        marker.id, marker.header.frame_id = number, frame
    return MarkerArray(markers=markers)


def describe_age(area: AreaView) -> str:
    age = f"{area.age:.0f} s" if area.age < 120 else f"{area.age / 60:.0f} min"
    return f"{'closed' if area.is_closed else 'suspected'} for {age}"


def _area_markers(area: AreaView, radius: float) -> Iterator[Marker]:
    """A closed area is cross-hatched, and a suspected one hatched one way."""
    colour, corners = RED if area.is_closed else AMBER, np.array(area.outline, float)
    yield _line("areas", colour, radius / 4, [(x, y, 0.02) for x, y in (*corners, corners[0])])
    slopes = (1, -1) if area.is_closed else (1,)
    if ends := [(*end, 0.02) for slope in slopes for end in _hatch(corners, slope, radius)]:
        yield _line("areas", colour, radius / 8, ends, Marker.LINE_LIST)
    x, y = corners.mean(axis=0)
    label = _marker(
        "areas", Marker.TEXT_VIEW_FACING, INK, (0.0, 0.0, radius), at=(x, y, 2 * radius)
    )
    label.text = f"{area.name}\n{describe_age(area)}"
    yield label


def _hatch(corners: Points, slope: int, spacing: float) -> Iterator[list[float]]:
    """The ends, in pairs, of diagonal lines inside a polygon, which need not be convex."""
    along, across = np.array([[1, slope], [-slope, 1]]) / math.sqrt(2)
    heights, following = corners @ across, np.roll(corners, -1, axis=0)
    next_heights = np.roll(heights, -1)
    count = min(math.ceil(np.ptp(heights) / spacing), MOST_HATCHES)
    for level in np.linspace(heights.min(), heights.max(), count + 2)[1:-1]:
        cut = (heights <= level) != (next_heights <= level)
        shares = (level - heights[cut]) / (next_heights - heights)[cut]
        crossings = corners[cut] + shares[:, None] * (following - corners)[cut]
        yield from crossings[np.argsort(crossings @ along)].tolist()


def _robot_markers(view: RobotView, radius: float, poses: dict[str, Pose]) -> Iterator[Marker]:
    (x, y, yaw), colour, status = poses[view.name], colour_of(view.name), view.status
    yield _marker(
        "robots",
        Marker.CYLINDER,
        colour,
        (2 * radius, 2 * radius, radius / 2),
        at=(x, y, radius / 4),
    )
    nose = [
        (x, y, 0.55 * radius),
        (x + radius * math.cos(yaw), y + radius * math.sin(yaw), 0.55 * radius),
    ]
    yield _line("robots", INK, radius / 5, nose)
    ink = {Level.OK: INK, Level.WARNING: AMBER, Level.ERROR: RED}[status.level]
    label = _marker(
        "names",
        Marker.TEXT_VIEW_FACING,
        ink,
        (0.0, 0.0, 1.2 * radius),
        at=(x, y + 1.8 * radius, 2 * radius),
    )
    label.text = view.name if status.level is Level.OK else f"{view.name}\n{status.state}"
    if other := poses.get(status.waiting_for):
        label.text += f"\nwaits for {status.waiting_for}"
        yield _line("waits", AMBER, radius / 5, [(x, y, radius), (*other.point, radius)])
    yield label
    if view.goal and view.goal.point:
        yield _marker(
            "goals", Marker.CUBE, colour, (radius, radius, 0.02), at=(*view.goal.point, 0.02)
        )


def _path_markers(
    view: RobotView, radius: float, time_height: float, now: float
) -> Iterator[Marker]:
    colour, path, clearance = colour_of(view.name), view.timed_path(), view.clearance()
    if len(path) > 1 and path.end.time > now:
        ahead = [TimedPose(*path.point_at(now), 0.0, now), *(p for p in path if p.time > now)]
        yield _line(
            "paths",
            colour,
            radius / 5,
            [(p.x, p.y, 0.03 + (p.time - now) * time_height) for p in ahead],
        )
    if len(clearance) > 1:
        band = _line(
            "clearances",
            colour,
            1.4 * radius,
            [(x, y, 0.01) for x, y in clearance.points.tolist()],
        )
        band.color.a = 0.4
        yield band


@lru_cache(maxsize=1)
def _lattice_markers(lattice: Lattice) -> list[Marker]:
    ends = [(x, y, 0.005) for x, y in _lanes(lattice).reshape(-1, 2).tolist()]
    markers = (
        [_line("lattice", GREY, lattice.floor.radius / 15, ends, Marker.LINE_LIST)] if ends else []
    )
    for x, y, area in lattice.unserved[:MOST_UNSERVED]:
        side = 2 * math.sqrt(area / math.pi)
        markers.append(
            _marker("unserved", Marker.CYLINDER, RED, (side, side, 0.01), at=(x, y, 0.0))
        )
        markers[-1].color.a = 0.25
    return markers


def _lanes(lattice: Lattice) -> Points:
    """The edges, with those that continue each other joined: a tenth of the points to send."""
    runs: dict[tuple[int, float], int] = {}  # by last vertex and direction: the first vertex
    edges = np.sort(lattice.edges, axis=1)
    steps = np.diff(lattice.points[edges], axis=1)[:, 0]
    angles = np.arctan2(steps[:, 1], steps[:, 0]).round(4)
    for (a, b), angle in sorted(zip(edges.tolist(), angles.tolist())):
        runs[b, angle] = runs.pop((a, angle), a)
    return lattice.points[np.array([(a, b) for (b, _), a in runs.items()], int).reshape(-1, 2)]


def _marker(
    namespace: str,
    kind: int,
    colour: Sequence[float],
    scale: Sequence[float],
    at: Sequence[float] = (0.0, 0.0, 0.0),
) -> Marker:
    marker = Marker(
        ns=namespace, type=kind, color=ColorRGBA(r=colour[0], g=colour[1], b=colour[2], a=1.0)
    )
    marker.scale.x, marker.scale.y, marker.scale.z = map(float, scale)
    position = marker.pose.position
    position.x, position.y, position.z = map(float, at)
    return marker


def _line(
    namespace: str,
    colour: Sequence[float],
    width: float,
    points: Sequence[Sequence[float]],
    kind: int = Marker.LINE_STRIP,
) -> Marker:
    marker = _marker(namespace, kind, colour, (width, 0.0, 0.0))
    marker.points = [Point(x=float(x), y=float(y), z=float(z)) for x, y, z in points]
    return marker
