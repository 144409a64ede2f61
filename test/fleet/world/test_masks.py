"""Nav2's keep-out and speed masks."""

import math

import numpy as np
import pytest
from site_stage import SMALL, Site
from stage import statuses
from trials.following_robot import FollowingRobot

from mapf_auction_ros.maps.files.map_server import load_map
from mapf_auction_ros.maps.grid import OccupancyMap
from mapf_auction_ros.maps.masks import Masks, SpeedScale, forbidden_cells
from mapf_auction_ros.poses import Pose

HALL = [(0, 0, 14, 6)]
each_motion = pytest.mark.parametrize("motion", ["free", "lanes"])


def mask(box, value, resolution=0.1):
    """It covers the box and no more, so its origin and its resolution are not the map's."""
    left, bottom, right, top = box
    shape = round((top - bottom) / resolution), round((right - left) / resolution)
    return OccupancyMap(np.full(shape, value), resolution, (left, bottom, 0.0))


class Watched(Site):
    """Keeps where robot `a` has been, and how fast."""

    def __init__(self, *arguments, **settings):
        self.trail = []
        super().__init__(*arguments, **settings)

    def step(self):
        super().step()
        robot = self.world.robots["a"]
        self.trail.append((robot.x, robot.y, robot.speed))

    def speeds_in(self, box):
        x, y, speed = np.array(self.trail).T
        return speed[(box[0] < x) & (x < box[2]) & (box[1] < y) & (y < box[3])]


@pytest.mark.parametrize("resolution", [0.01, 0.05, 0.4])
@pytest.mark.parametrize("yaw", [0.0, 0.7])
def test_a_mask_forbids_the_cells_under_it_however_it_lies(resolution, yaw):
    grid = OccupancyMap(np.zeros((300, 200)), 0.05, (-1.0, 2.0, 0.3))
    cells = np.full((round(2.4 / resolution), round(1.6 / resolution)), 100)
    keepout = OccupancyMap(cells, resolution, (2.0, 6.0, yaw))
    rows, columns = forbidden_cells(keepout, grid)
    local = keepout.to_pixels(grid.to_world(np.c_[columns, rows] + 0.5)) * resolution
    assert (local > -0.04).all() and (local < (1.64, 2.44)).all()
    assert 2.4 * 1.6 * 0.98 < len(rows) * 0.05**2 < 2.48 * 1.68


@each_motion
def test_a_robot_goes_round_a_keep_out_zone_that_appears_and_through_once_it_has_gone(motion):
    site, box = Watched(HALL, {"a": ((1, 1), {})}, motion=motion), (5, 0, 9, 4)
    site.fleet.set_goal("a", 13, 1, None)
    site.run(1)
    site.fleet.set_masks(Masks(keepout=mask(box, 100)))
    site.send(a=(13, 1))
    assert not len(site.speeds_in((4.8, 0, 9.2, 4)))
    site.fleet.set_masks(Masks(keepout=mask(box, -1)))
    site.run(0.1)
    site.send(a=(1, 1))
    assert len(site.speeds_in(box))


def test_a_lower_value_only_deters():
    for box, is_entered in (((5, 0, 9, 3), False), ((5, 0, 9, 6), True)):
        site = Watched(HALL, {"a": ((1, 1), {})})
        site.fleet.set_masks(Masks(keepout=mask(box, 60)))
        site.run(0.1)
        site.send(a=(13, 1))
        assert bool(len(site.speeds_in((5.3, 0, 8.7, box[3] - 0.3)))) == is_entered


def test_a_robot_in_a_keep_out_zone_leaves_by_the_shortest_way():
    site = Watched(HALL, {"a": ((6, 3), {})})
    site.fleet.set_masks(Masks(keepout=mask((5, 1, 11, 5), 100)))
    site.run(15)
    assert site.trail[-1][0] < 5 - 0.22 and site.driven["a"] < 1.45


def test_a_goal_in_a_keep_out_zone_waits_and_says_why():
    site = Watched(HALL, {"a": ((1, 1), {})})
    site.fleet.set_masks(Masks(keepout=mask((5, 1, 11, 5), 100)))
    site.run(0.1)
    site.fleet.set_goal("a", 8, 3, None)
    site.run(5)
    assert "keep-out mask" in statuses(site.fleet)["a"].detail
    site.fleet.set_masks(Masks())
    site.send(a=(8, 3))


@each_motion
@pytest.mark.parametrize("speed", [0.6, 2.0])
@pytest.mark.parametrize(
    ("scale", "value"), [(SpeedScale(), 70), (SpeedScale(False, 0.1, 0.02), 20)]
)
def test_a_robot_is_down_to_a_limit_before_it_enters_and_its_stamps_count_that(
    motion, speed, scale, value
):
    box, limit = (6, 0, 8, 6), 0.3 * speed if scale.is_percent else 0.5
    site = Watched(HALL, {"a": ((1, 3), SMALL | {"speed": speed})}, motion=motion)
    limits = site.fleet.settings.of("a").limits
    site.world.robots["a"] = FollowingRobot(Pose(1, 3, 0), limits, 0.0, site.world.rng)
    site.fleet.set_masks(Masks(speed=mask(box, value), scale=scale))
    site.run(0.1)
    site.fleet.set_goal("a", 13, 3, None)
    site.run(0.3)
    promised = site.fleet.view().robots["a"].status.arrival - site.clock
    assert site.send(a=(13, 3))["a"] == pytest.approx(promised, rel=0.12)
    assert limit * 0.9 < site.speeds_in(box).max() < limit * 1.05
    assert site.speeds_in((9.5, 0, 14, 6)).max() > 0.9 * min(speed, 1.5)


def test_a_bid_goes_round_a_slow_zone_where_that_is_quicker():
    site = Watched(HALL, {"a": ((1, 1), {})})
    site.fleet.set_masks(Masks(speed=mask((5, 0, 9, 3), 80)))
    site.run(0.1)
    assert site.send(a=(13, 1))["a"] < 20 and not len(site.speeds_in((5.3, 0, 8.7, 2.7)))


@pytest.mark.parametrize("value", [0, -1, 100])
def test_as_in_nav2_a_value_or_a_limit_of_zero_is_no_limit(value):
    site = Watched(HALL, {"a": ((1, 1), {})})
    site.fleet.set_masks(Masks(speed=mask((0, 0, 14, 6), value)))
    site.run(0.1)
    assert site.send(a=(13, 1))["a"] < 14


def test_a_limit_that_appears_slows_a_robot_that_is_under_way():
    site = Watched([(0, 0, 14, 1)], {"a": ((1, 0.5), {})})
    site.fleet.set_goal("a", 13, 0.5, None)
    site.run(2)
    site.fleet.set_masks(Masks(speed=mask((6, 0, 8, 1), 75)))
    site.send(a=(13, 0.5))
    assert site.speeds_in((6, 0, 8, 1)).max() == pytest.approx(0.25)


@pytest.mark.filterwarnings("ignore")
def test_nav2s_own_mask_lies_on_its_map(shared):
    grid = load_map(shared / "data/ros_maps/nav2_warehouse/warehouse.yaml")
    keepout = load_map(shared / "data/site/warehouse_keepout.yaml")
    area = len(forbidden_cells(keepout, grid)[0]) * grid.resolution**2
    assert math.isclose(area, (keepout.cells == 100).sum() * keepout.resolution**2, rel_tol=0.05)
    assert area > 1
