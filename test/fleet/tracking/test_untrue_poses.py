"""Localisation that errs, freezes or fails, with the default settings."""

import math
from dataclasses import replace

import numpy as np
import pytest
from default_scene import DEFAULTS, DefaultScene
from floors import room

from mapf_auction_ros.fleet.coordinator import Coordinator
from mapf_auction_ros.fleet.model.status import Level
from mapf_auction_ros.maps.grid import OccupancyMap
from mapf_auction_ros.motion.blind_driving import NUDGES, blind_distance

SHELF = (5, 4.5, 8, 5.5)


def freeze(robot, keeps_heading=False, noise=0.0):
    x, y, yaw = robot.believed_pose
    rng = np.random.default_rng(0)
    robot.error = lambda pose: (*rng.normal((x, y), noise), pose.yaw if keeps_heading else yaw)


def round_the_origin():
    grid = room(12, 6, [SHELF])
    return OccupancyMap(grid.cells, grid.resolution, (-2.0, -1.0, 0.0))


@pytest.mark.parametrize("sign", [1, -1])
def test_robots_that_err_by_15_cm_touch_neither_each_other_nor_a_wall(sign):
    scene = DefaultScene(a=(1.5, 3, 0), b=(10.5, 3, math.pi))
    scene["a"].error = lambda p: (p.x, p.y + 0.15 * sign, p.yaw)
    scene["b"].error = lambda p: (p.x, p.y - 0.15 * sign, p.yaw)
    scene.reach(scene.send("a", 10.5, 3), scene.send("b", 1.5, 3))
    scene.reach(scene.send("a", 10.5, 3 - 2.9 * sign), scene.send("b", 1.5, 3 + 2.9 * sign))
    assert all(0 < scene.wall_gaps(name).min() < 0.15 for name in "ab")


@pytest.mark.parametrize("noise", [0.0, 0.005])
@pytest.mark.parametrize("keeps_heading", [False, True])
@pytest.mark.parametrize("place", [2.0, 4.4])
def test_a_frozen_pose_is_driven_on_only_a_stated_distance(place, keeps_heading, noise):
    scene = DefaultScene(a=(1, 3, 0), parked=(6.2, 3, 0))
    goal = scene.send("a", 5, 3)
    assert scene.run(20, lambda: scene["a"].x > place)
    freeze(scene["a"], keeps_heading, noise)
    before = scene.driven("a")
    scene.says("a", "stalled", "its pose is alive")
    scene.run(300)
    assert scene.driven("a") - before < blind_distance(DEFAULTS.limits) + NUDGES
    del scene["a"].error
    scene.reach(goal, seconds=200)
    assert not scene.fleet.view(()).areas


def test_the_floor_that_a_frozen_robot_may_have_reached_is_blocked():
    scene = DefaultScene(a=(1, 3, 0), b=(10, 3, math.pi))
    scene.send("a", 8, 3)
    assert scene.run(20, lambda: scene["a"].x > 4)
    freeze(scene["a"])
    scene.says("a", "stalled")
    goal = scene.fleet.set_goal("b", 5.25, 3, None)
    scene.says("b", "blocked", "a may have driven unseen")
    assert not scene.run(300, lambda: goal.outcome)


@pytest.mark.parametrize(
    ("false", "cause"),
    [
        ((0, 0, 0), "exactly (0, 0)"),
        ((-9, 1, 0), "off the map"),
        ((4.5, 4, 0), "inside an obstacle"),
    ],
)
@pytest.mark.parametrize("is_driving", [False, True])
def test_a_pose_that_cannot_be_true_frees_no_floor_and_moves_no_robot(false, cause, is_driving):
    scene = DefaultScene(round_the_origin(), a=(1, 1.5, 0), lost=(4, 1.5, 0))
    if is_driving:
        scene.send("lost", 9, 0)
        scene.run(1.5)
    scene["lost"].error, before = lambda _: false, scene.driven("lost")
    assert scene.says("lost", "last good place stays blocked", cause).level is Level.ERROR
    goal = scene.fleet.set_goal("lost", 9, 0, None)
    scene.reach(scene.send("a", 9, 2))
    assert scene.driven("lost") - before < 0.3
    del scene["lost"].error
    scene.reach(goal)


def test_one_wild_pose_stops_nothing():
    scene = DefaultScene(a=(1, 3, 0))
    goal = scene.send("a", 9, 3)
    scene.run(3)
    scene.fleet.report_pose("a", -50.0, 3.0, 0.0, scene.clock + 0.01, scene.clock + 0.01)
    scene.reach(goal)
    assert scene.stops["a"] == 1


@pytest.mark.parametrize("map_is_first", [False, True])
@pytest.mark.parametrize(
    ("obstacle", "is_believed"),
    [((4, 0, 4.05, 6), False), ((4, 0, 6, 6), False), ((3.8, 0.8, 4.25, 1.25), True)],
)
def test_a_first_pose_in_a_wall_is_refused_but_not_one_on_the_robots_own_image(
    obstacle, is_believed, map_is_first
):
    scene = DefaultScene(room(12, 6, [obstacle]), a=(1, 3, 0))
    scene.silent.add("a")
    lattice = scene.fleet.lattice
    scene.fleet = Coordinator(scene.fleet.settings)
    scene.fleet.set_robots(["a"], scene.clock)
    if not map_is_first:
        scene.fleet.report_pose("a", 4.02, 1.02, 0.0, scene.clock, scene.clock)
    scene.show(lattice)
    for _ in range(80):
        scene.step()
        scene.fleet.report_pose("a", 4.02, 1.02, 0.0, scene.clock, scene.clock)
    assert scene.fleet.view().has_started == is_believed
    assert ("inside an obstacle" in scene.robot("a").status.detail) != is_believed


def test_a_tracker_that_is_lost_over_a_restart_is_not_believed(tmp_path):
    scene = DefaultScene(round_the_origin(), a=(4, 1.5, 0))
    scene["a"].error = lambda _: (0, 0, 0)
    scene.restart_from(tmp_path / "state.json")
    assert not scene.run(10, lambda: scene.fleet.view().has_started)
    scene.says("a", "exactly (0, 0)")


def test_a_robot_may_really_stand_on_the_origin():
    scene = DefaultScene(round_the_origin(), a=(0, 0, 0))
    scene.reach(scene.send("a", 3, 1))


@pytest.mark.parametrize("is_from_the_first", [False, True])
def test_a_pose_is_as_old_as_its_stamp(is_from_the_first):
    scene = DefaultScene(a=(1, 3, 0))
    if is_from_the_first:
        scene.restart(scene.fleet.lattice, scene.fleet.settings)
    scene.silent.add("a")
    for _ in range(200):
        scene.step()
        scene.fleet.report_pose("a", 1.0, 3.0, 0.0, scene.clock - 5, scene.clock)
    goal = scene.fleet.set_goal("a", 5, 3, None)
    scene.says("a", "its stamp is 5 s old")
    assert not scene.run(5, lambda: len(scene.robot("a").clearance()) > 1)
    scene.silent.clear()
    scene.reach(goal)


def test_a_slow_robot_is_not_taken_for_stalled():
    scene = DefaultScene(a=(1, 3, 0))
    scene.fleet.configure(replace(scene.fleet.settings, speed=0.06))
    scene.reach(scene.send("a", 3, 3))
    assert max(scene.speeds["a"]) < 0.07 and not scene.take_warnings()
