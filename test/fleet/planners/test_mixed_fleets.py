"""Robots of different sizes and speeds on one floor."""

import math

import pytest
from site_stage import LARGE, SMALL, Site
from stage import statuses

from mapf_auction_ros.fleet.model.robot import Outcome
from mapf_auction_ros.fleet.model.settings import MOST_SIZES, FleetSettings
from mapf_auction_ros.motion.own_values import OwnValue

# A narrow door at y = 2, and a wide one at y = 8.2.
TWO_DOORS = [(0, 0, 5.9, 10), (6.1, 0, 12, 10), (5, 1.65, 7, 2.35), (5, 7.4, 7, 9)]
each_motion = pytest.mark.parametrize("motion", ["free", "lanes"])


@each_motion
def test_a_small_robot_takes_a_door_that_a_large_one_cannot(motion):
    site = Site(TWO_DOORS, {"s": ((2, 2), SMALL), "l": ((10, 3.6), LARGE)}, motion=motion)
    site.send(s=(10, 2), l=(2, 3.6))
    assert site.driven["s"] < 11 and site.driven["l"] > 12


@each_motion
def test_small_robots_pass_in_a_corridor_too_narrow_for_a_large_ones_spacing(motion):
    robots = {"a": ((1, 0.2), SMALL), "b": ((7, 0.7), SMALL), "l": ((10, 2), LARGE)}
    site = Site([(0, 0, 9, 0.9), (8, 0, 12, 4)], robots, motion=motion)
    site.send(a=(7.5, 0.2), b=(0.5, 0.7))
    assert max(site.driven["a"], site.driven["b"]) < 8


def test_a_fast_robot_passes_a_slow_one():
    robots = {"slow": ((2.5, 1.5), {"speed": 0.25}), "fast": ((1, 1.5), {"speed": 1.5})}
    site = Site([(0, 0, 16, 3)], robots)
    site.fleet.set_goal("slow", 13, 1.5, None)
    site.run(3)
    assert site.send(fast=(15, 1.5))["fast"] < 14
    assert site.world.robots["slow"].x < 8


@each_motion
def test_each_robots_stamps_count_its_own_limits(motion):
    own = {"speed": 0.4, "acceleration": 0.2, "turn_rate": 0.5}
    site = Site([(0, 0, 10, 6)], {"a": ((8, 1), own), "b": ((8, 5), {})}, motion=motion)
    for name, y in (("a", 1), ("b", 5)):
        site.fleet.set_goal(name, 1, y, None)
    site.run(0.3)
    promised = {n: r.status.arrival - site.clock for n, r in site.fleet.view().robots.items()}
    assert promised["a"] > 2 * promised["b"]
    assert site.send(a=(1, 1), b=(1, 5)) == pytest.approx(promised, rel=0.06)


@each_motion
@pytest.mark.parametrize(("idle", "mover"), [(SMALL, LARGE), (LARGE, SMALL)])
def test_an_idle_robot_of_another_size_leaves_a_door_and_returns_to_its_goal(idle, mover, motion):
    rooms = [(0, 0, 4, 5), (6, 0, 10, 5), (3, 1.9, 7, 3.1)]
    site = Site(rooms, {"idle": ((5, 2.5), idle), "mover": ((1, 2.5), mover)}, motion=motion)
    site.send(idle=(5, 2.5))
    site.send(mover=(9, 1))
    robot = site.world.robots["idle"]
    assert site.driven["idle"] > 1
    assert site.run(40, lambda: math.dist((robot.x, robot.y), (5, 2.5)) < 0.04)


@each_motion
def test_a_large_robot_lets_a_small_one_out_of_a_room_that_only_that_fits(motion):
    rooms = [(0, 0, 1.5, 3), (1, 1.25, 3, 1.75), (3, 0, 9, 3)]
    site = Site(rooms, {"s": ((0.7, 1.5), SMALL), "l": ((3.55, 1.5), LARGE)}, motion=motion)
    site.send(s=(8, 1.5))


@each_motion
def test_a_small_robot_waits_in_a_niche_that_a_large_one_would_not_fit(motion):
    corridor = [(0, 0, 10, 1.2), (4.7, 1, 5.3, 2.4)]
    site = Site(corridor, {"s": ((7, 0.6), SMALL), "l": ((1, 0.6), LARGE)}, motion=motion)
    site.send(l=(9.2, 0.6), s=(1, 0.6))


@each_motion
def test_two_sizes_swap_through_a_corridor_with_a_bay_that_both_fit(motion):
    corridor = [(0, 0, 10, 1.2), (1.4, 1, 2.7, 3)]
    site = Site(corridor, {"s": ((7, 0.6), SMALL), "l": ((9.2, 0.6), LARGE)}, motion=motion)
    site.send(s=(9.2, 0.6))


@each_motion
def test_a_task_goes_only_to_a_robot_that_fits(motion):
    rooms = [(0, 0, 2, 3), (1, 1.2, 4, 1.8), (3, 0, 14, 5)]
    site = Site(rooms, {"s": ((13, 4), SMALL), "l": ((5, 3.5), LARGE)}, motion=motion)
    site.run(1)
    for place, winner in (((5, 0.7), "l"), ((1, 1.5), "s"), ((7, 0.2), "s")):
        task = site.fleet.set_goal("", *place, None)
        assert site.run(60, lambda: task.outcome)  # noqa: B023
        assert (task.robot, task.outcome, task.point) == (winner, Outcome.REACHED, place)


def test_a_goal_is_moved_or_refused_by_its_own_robots_size():
    site = Site(TWO_DOORS[:3], {"s": ((2, 2), SMALL), "l": ((2, 5), LARGE)})
    assert site.fleet.set_goal("l", 10, 5, None).outcome is Outcome.REFUSED
    assert site.fleet.set_goal("l", 3, 0.2, None).point == pytest.approx((3, 0.5), abs=0.02)
    assert site.fleet.set_goal("s", 10, 0.2, None).point == (10, 0.2)


def test_a_closed_area_stops_only_the_sizes_that_it_leaves_no_room():
    robots = {"s": ((1, 0.5), SMALL), "l": ((1, 2), LARGE)}
    site = Site([(0, 0, 10, 3)], robots)
    site.fleet.set_goal("l", 9, 2, None)
    site.run(0.5)
    site.fleet.close_area("spill", [(5, 0.8), (6, 0.8), (6, 3), (5, 3)], site.clock)
    site.send(s=(9, 0.5))
    assert "spill" in statuses(site.fleet)["l"].detail
    site.fleet.reopen_area("spill")
    site.send(l=(9, 2))


def test_many_radii_share_a_few_sizes_of_lane_and_none_is_too_small():
    radii = [0.1, 0.11, 0.2, 0.3, 0.31, 0.32, 0.6]
    own = tuple(OwnValue(str(i), "robot_radius", radius) for i, radius in enumerate(radii))
    settings = FleetSettings(own=own)
    assert settings.sizes == (0.11, 0.22, 0.32, 0.6) and len(settings.sizes) == MOST_SIZES
    assert [settings.of(str(i)).robot_radius for i in range(len(radii))] == radii
    assert settings.of("another") is settings
