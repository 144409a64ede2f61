"""The whole picture of a fleet."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from mapf_auction_ros.fleet.model.events import Refused
from mapf_auction_ros.fleet.model.status import Level
from mapf_auction_ros.fleet.reporting.view import FleetView
from mapf_auction_ros.poses import Pose
from mapf_auction_ros.ros.display import ground
from mapf_auction_ros.ros.display.banner import alarm, banner
from mapf_auction_ros.ros.display.framing import HEIGHT, WIDTH, WITHOUT_MAP, framing_of
from mapf_auction_ros.ros.display.labels import Page
from mapf_auction_ros.ros.display.robots import drawn_radius, robot_label, robot_shapes, short_names
from mapf_auction_ros.ros.display.shapes import NOSES, WHITE, Shape
from mapf_auction_ros.ros.display.site import mask_shapes, site_labels, site_shapes
from mapf_auction_ros.ros.display.text import width_of, writing

TEXT, CROWDED_TEXT = 17, 14  # pixels
LEAST_TEXT = 0.001  # metres
CROWDED = 0.05  # the share of the view that whole names may take

_framing_of = lru_cache(maxsize=1)(framing_of)


class Notices(NamedTuple):
    """What the picture tells besides the view of the fleet."""

    clock: str = ""
    level: Level = Level.OK
    trouble: str = ""
    refusals: Sequence[Refused] = ()  # the latest first


class Picture:
    """Draws one fleet again and again, on one thread at a time."""

    def __init__(self) -> None:
        self._framing = WITHOUT_MAP
        self._sides: dict[tuple[str, str], int] = {}

    def draw(
        self, fleet: FleetView, notices: Notices, time_height: float, label_height: float
    ) -> list[Shape]:
        shapes, label_height = [], label_height and max(label_height, LEAST_TEXT)
        if fleet.terrain:
            self._framing = _framing_of(fleet.terrain.floor.grid)
            pixel = self._pixel(label_height)
            poses = {name: robot.pose for name, robot in fleet.robots.items() if robot.pose}
            shapes += ground.lattice_shapes(fleet.terrain.reach, pixel)
            shapes += mask_shapes(fleet.masks, pixel)
            shapes += site_shapes(fleet.site, fleet.open_gates, fleet.robot_radius, pixel)
            shapes += robot_shapes(fleet, poses, pixel, time_height)
            for area in fleet.areas:
                shapes += ground.area_shapes(area, pixel)
            shapes += self._write(fleet, poses, notices.refusals, label_height, not time_height)
        shapes += banner(fleet, self._framing, notices.level, notices.trouble, notices.clock)
        return [*shapes, *self.without_planner()]

    def without_planner(self) -> list[Shape]:
        return [alarm(self._framing)]

    def _pixel(self, label_height: float) -> float:
        """Lines are as thick as suits the view that the text is sized for."""
        return label_height / TEXT or self._framing.pixel

    def _write(
        self,
        fleet: FleetView,
        poses: dict[str, Pose],
        refusals: Sequence[Refused],
        label_height: float,
        is_flat: bool,
    ) -> list[Shape]:
        framing, shapes = self._framing, []
        pixel = self._pixel(label_height)
        radii = {name: drawn_radius(fleet.robots[name].radius, pixel) for name in poses}
        size = label_height / framing.pixel or TEXT
        is_crowded = sum(map(width_of, fleet.robots)) * size**2 > CROWDED * WIDTH * HEIGHT
        names = short_names(list(fleet.robots)) if is_crowded else {n: n for n in fleet.robots}
        height = label_height or (CROWDED_TEXT if is_crowded else TEXT) * framing.pixel
        page = Page(framing, height, self._sides)
        for radius in set(radii.values()):
            page.keep_clear(
                (at.point for name, at in poses.items() if radii[name] == radius), radius
            )
        page.keep_clear((r.asked for r in refusals if r.asked), ground.CROSS * height)
        labels = [ground.area_label(area) for area in fleet.areas]
        for area, label in zip(fleet.areas, labels):
            if not area.is_closed:  # a plate could hide it whole
                page.keep_clear([label.at], label.radius)
        for refusal in refusals:
            if refusal.asked:
                shapes.append(ground.refusal_cross(refusal.asked, framing, height))
                page.add(ground.refusal_label(refusal, refusal.asked, ground.CROSS * height))
            elif pose := poses.get(refusal.robot):
                page.add(ground.refusal_label(refusal, pose.point, radii[refusal.robot]))
        for name, pose in poses.items():
            radius = radii[name]
            label = robot_label(fleet.robots[name], pose.point, radius, names)
            if is_crowded and max(width_of(names[name]), 1.0) * height < 2 * radius:
                at = (*pose.point, NOSES + height / 2)
                shapes.append(writing("names", names[name], at, height, WHITE))
                if not label.level:
                    continue
            elif is_crowded and not label.level:
                label = label._replace(texts=(names[name],))
            labels.append(label)
        labels += site_labels(fleet.site, fleet.robot_radius)
        for label in sorted(labels, key=lambda label: -label.level):
            page.add(label)
        self._sides = page.sides
        return shapes + page.shapes(with_plates=is_flat)
