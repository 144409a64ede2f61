"""The feed and a stand-in for Nav2's controller, on one robot's clearances."""

import math

import numpy as np
import pytest
from fake_nav2 import PERIOD, SHIPPED, STOCK, TIGHT
from nav2_robot import Nav2Robot
from wheeled import Clearer, bending, distance_to_polyline, random_corners

from mapf_auction_ros.driving.nav2.tuning import Tuning
from mapf_auction_ros.motion.settings import DEFAULT_MARGIN
from mapf_auction_ros.poses import angle_between

SETUPS = {"shipped": (SHIPPED, 0.3), "stock": (STOCK, 0.3), "tight": (TIGHT, 0.1)}
each_setup = pytest.mark.parametrize(("parameters", "margin"), SETUPS.values(), ids=SETUPS)


def drive(robot, clearer, seconds):
    """The robot's (x, y, speed, whether Nav2 had a goal) in each cycle, until it is at rest."""
    trail = []
    for _ in range(round(seconds / PERIOD)):
        if news := clearer.news(np.array(robot.believed_pose.point)):
            robot.feed.set_clearance(*news)
        robot.drive_clearance()
        trail.append((robot.x, robot.y, robot.speed, robot.controller.path is not None))
        if clearer.done and len(trail) > 30 and not any(row[3] for row in trail[-30:]):
            break
    return np.array(trail)


def straying(trail, corners):
    return max(distance_to_polyline(point, corners) for point in trail[::2, :2])


def stops(trail):
    return (np.diff((trail[:, 2] > 0.02).astype(int)) < 0).sum()


@pytest.mark.parametrize("parameters", [SHIPPED, STOCK], ids=["shipped", "stock"])
@pytest.mark.parametrize("seed", range(8))
def test_the_default_margin_leaves_15_cm_for_localisation(parameters, seed):
    corners, reach = random_corners(np.random.default_rng(seed)), DEFAULT_MARGIN / 3
    clearer = Clearer(corners, pitch=1.1, reach=reach)
    trail = drive(Nav2Robot((0, 0, 0), parameters, DEFAULT_MARGIN), clearer, 200)
    assert clearer.done and straying(trail, corners) < reach - 0.15


@each_setup
@pytest.mark.parametrize("seed", range(8))
def test_a_robot_arrives_and_keeps_within_a_third_of_the_margin(parameters, margin, seed):
    rng = np.random.default_rng(seed)
    corners, heading = random_corners(rng), rng.uniform(-3, 3)
    clearer = Clearer(corners, heading, reach=margin / 3)
    robot = Nav2Robot((0, 0, rng.uniform(-3, 3)), parameters, margin)
    trail = drive(robot, clearer, 80)
    assert clearer.done and robot.feed.wanted_ticket is None and not robot.feed.problem
    assert math.dist(trail[-1, :2], corners[-1]) < margin / 3
    assert angle_between(robot.yaw, heading) <= 0.2
    assert straying(trail, corners) < margin / 3


@each_setup
@pytest.mark.parametrize("seed", range(4))
def test_a_pose_that_jumps_as_amcls_does_makes_no_robot_dither(parameters, margin, seed):
    corners = [(0, 0), (1.5, 0), (1.5, 1), (0.5, 1), (0.5, 2)]
    clearers = [Clearer(corners, reach=margin / 3) for _ in range(2)]
    exact, noisy = (
        drive(Nav2Robot((0, 0, 0), parameters, margin, noise, seed=seed), clearer, 80)
        for noise, clearer in zip((0.0, 0.02), clearers)
    )
    assert clearers[1].done and len(noisy) < 1.5 * len(exact)


@each_setup
def test_a_growing_clearance_is_driven_without_slowing(parameters, margin):
    clearer = Clearer([(0, 0), (4, 0), (8, 0.2)], reach=margin / 3)
    trail = drive(Nav2Robot((0, 0, 0), parameters, margin), clearer, 30)
    assert trail[(trail[:, 0] > 0.3) & (trail[:, 0] < 7.3), 2] == pytest.approx(0.5)


@pytest.mark.parametrize("leg", [0.2, 0.4, 0.8])
@pytest.mark.parametrize("angles", [[0.3] * 5, [0.52] * 3, [0.44, -0.44, 0.44], [0.8]])
def test_the_shipped_settings_drive_through_bends(leg, angles):
    corners = bending(angles, leg)
    clearer = Clearer(corners, ahead=8, reach=0.1)
    trail = drive(Nav2Robot((0, 0, 0), SHIPPED, 0.3), clearer, 40)
    assert clearer.done and stops(trail) == 1 and straying(trail, corners) < 0.06


def test_a_long_lookahead_stops_in_a_bend_that_it_would_cut():
    corners = bending([0.52] * 3, 0.2)
    trail = drive(Nav2Robot((0, 0, 0), STOCK, 0.3), Clearer(corners, ahead=8, reach=0.1), 40)
    assert stops(trail) > 1 and straying(trail, corners) < 0.06


def test_a_hairpin_does_not_end_a_goal_as_the_robot_passes_its_end():
    corners = [(0, 0), (1, 0), (1.1, 0.05), (1.12, 0.15), (1.02, 0.22), (0.6, 0.22)]
    robot = Nav2Robot((0, 0, 0), STOCK | {"FollowPath.lookahead_dist": 0.1}, 0.3)
    clearer = Clearer(corners, math.pi, ahead=8, reach=0.1)
    drive(robot, clearer, 40)
    assert clearer.done and not robot.feed.problem


@each_setup
@pytest.mark.parametrize("angle", [1.2, 2.0, 2.8, 3.1, math.pi])
@pytest.mark.parametrize("short", [0.9, 0.3])
def test_a_way_back_that_comes_just_before_the_end_is_driven_once(parameters, margin, angle, short):
    """The planner takes a waypoint for reached a little early, and then clears what follows."""
    corners = [(0, 0), (2, 0), (2 + 3 * math.cos(angle), 3 * math.sin(angle))]
    robot = Nav2Robot((0, 0, 0), parameters, margin)
    robot.feed.set_clearance(corners[:2], 0.0)
    while robot.x < 2 - max(short * margin / 3, 0.025):
        robot.drive_clearance()
    clearer = Clearer(corners[1:], angle, reach=margin / 3)
    trail = drive(robot, clearer, 30)
    gone = np.hypot(*(trail[:, :2] - corners[1]).T)
    assert clearer.done and (np.maximum.accumulate(gone) - gone).max() < margin / 3
    assert straying(trail, corners) < margin / 3


@each_setup
def test_a_wait_ends_the_action_at_the_end_of_the_clearance(parameters, margin):
    clearer = Clearer([(0, 0), (4, 0)], pitch=0.5, reach=margin / 3)
    clearer.limit = 2
    robot = Nav2Robot((0, 0, 0), parameters, margin)
    trail = drive(robot, clearer, 20)
    assert trail[-1, 0] == pytest.approx(1, abs=0.025)
    assert not trail[-200:, 3].any() and not robot.feed.problem


@pytest.mark.parametrize("angle", [0.22, -0.24, 0.3, 1.0, 3.1])
def test_a_turn_ends_within_our_tolerance_though_nav2s_is_wider(angle):
    robot = Nav2Robot((0, 0, 0), STOCK, 0.3)
    robot.feed.set_clearance([(0, 0)], angle)
    for _ in range(120):
        robot.drive_clearance()
    assert angle_between(robot.yaw, angle) <= 0.2 and robot.feed.wanted_ticket is None


def test_a_controller_whose_tolerance_is_not_known_stops_short_and_cuts_no_corner():
    robot = Nav2Robot((0, 0, 0), STOCK, 0.1)
    robot.feed.stretches.tuning = Tuning()
    trail = drive(robot, Clearer([(0, 0), (1, 0), (1, 1)]), 15)
    assert "tolerances are too wide" in robot.feed.problem
    assert np.abs(trail[:, 1]).max() < 0.01
