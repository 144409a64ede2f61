import math

import numpy as np
import pytest
from fake_nav2 import PERIOD, PurePursuit
from wheeled import Clearer, WheeledRobot, bending, distance_to_polyline, random_corners

from mapf_auction_ros.driving.nav2_feed import RETRY_DELAY, SILENCE, Nav2Feed


def drive(clearer, seconds, yaw=0.0, **controller_settings):
    """Returns the feed, and the robot's (x, y, speed, whether Nav2 had a goal) in each cycle."""
    feed, robot = Nav2Feed(0.1, 0.2), WheeledRobot(yaw=yaw)
    controller, trail = PurePursuit(robot, **controller_settings), []
    for now in np.arange(0, seconds, PERIOD):
        feed.set_pose(*robot.pose, now)
        if news := clearer.news(robot.position):
            feed.set_clearance(*news)
        if goal := feed.next_goal(now, True):
            feed.ended(goal.ticket - 1, now, "preempted")
            controller.follow(goal.poses)
        feed.heard(feed.wanted_ticket, now)
        if controller.cycle():
            feed.ended(feed.wanted_ticket, now)
        trail.append((*robot.position, robot.speed, controller.path is not None))
    return feed, np.array(trail)


@pytest.mark.parametrize("seed", range(10))
def test_pure_pursuit_keeps_within_a_third_of_the_margin(seed):
    rng = np.random.default_rng(seed)
    corners = random_corners(rng)
    clearer = Clearer(corners, rng.uniform(-3, 3))
    feed, trail = drive(clearer, 70, yaw=rng.uniform(-3, 3))
    assert clearer.done and feed.wanted_ticket is None and not feed.problem
    assert max(distance_to_polyline(point, corners) for point in trail[::4, :2]) < 0.1 / 3


def test_a_growing_clearance_is_driven_without_slowing():
    _, trail = drive(Clearer([(0, 0), (4, 0), (8, 0.2)]), 20)
    assert set(trail[trail[:, 0] < 7.3, 2]) == {0.5}


@pytest.mark.parametrize("leg", [0.2, 0.4, 0.8])
@pytest.mark.parametrize("angles", [[0.3] * 5, [0.44] * 4, [0.44, -0.44, 0.44]])
def test_a_rounded_corner_is_one_goal_unless_tight_and_keeps_within_a_third_of_the_margin(
    leg, angles
):
    corners = bending(angles, leg)
    clearer = Clearer(corners, ahead=8)
    _, trail = drive(clearer, 40)
    is_tight = abs(angles[0]) / leg > 2
    assert clearer.done and ((np.diff(trail[:, 3]) < 0).sum() > 1) == is_tight
    assert max(distance_to_polyline(point, corners) for point in trail[:, :2]) < 0.1 / 3


def test_a_wait_ends_the_action():
    clearer = Clearer([(0, 0), (4, 0)], pitch=0.5)
    clearer.limit = 2
    feed, trail = drive(clearer, 20)
    assert trail[-1, 0] == pytest.approx(1, abs=0.02)
    assert not trail[-200:, 3].any() and not feed.problem


def test_nav2s_default_goal_tolerance_is_reported_and_cuts_no_corner():
    feed, trail = drive(Clearer([(0, 0), (1, 0), (1, 1)]), 15, xy_tolerance=0.25)
    assert "xy_goal_tolerance must be under 0.033" in feed.problem
    assert np.abs(trail[:, 1]).max() < 0.01


@pytest.fixture
def feed():
    feed = Nav2Feed(0.1, 0.2)
    feed.set_pose(0.5, 0.01, 0, 0)
    feed.set_clearance([(0, 0), (1, 0), (1, 2)], 3.0)
    return feed


def test_a_goal_is_dense_and_runs_from_the_robot_to_the_corner_facing_the_next_leg(feed):
    poses = np.array(feed.next_goal(0, True).poses)
    assert poses[:-1] == pytest.approx(np.array([(0.5 + i / 20, 0, 0) for i in range(10)]))
    assert poses[-1] == pytest.approx([1, 0, math.pi / 2])


def test_one_pose_sends_a_goal_only_to_turn(feed):
    feed.set_clearance([(0.5, 0)], 0.1)
    assert feed.next_goal(0, True) is None
    feed.set_clearance([(0.5, 0)], 1.0)
    assert feed.next_goal(0, True).poses == [(0.5, 0, 1.0)] * 2


def test_an_extension_waits_until_the_goal_before_it_is_accepted(feed):
    feed.set_clearance([(0, 0), (1, 0)], 0)
    first = feed.next_goal(0, True)
    feed.set_clearance([(0, 0), (2, 0)], 0)
    assert feed.next_goal(0.1, True) is None
    feed.heard(first.ticket, 0.2)
    second = feed.next_goal(0.2, True)
    assert second.poses[-1] == (2, 0, 0)
    feed.ended(first.ticket, 0.3, "aborted")
    assert feed.next_goal(0.3, True) is None
    assert feed.wanted_ticket == second.ticket and not feed.problem


def test_an_abort_is_reported_and_tried_again_after_a_pause(feed):
    first = feed.next_goal(0, True)
    feed.ended(first.ticket, 1, "NO_VALID_CONTROL")
    assert feed.next_goal(1 + RETRY_DELAY / 2, True) is None
    assert feed.problem == "NO_VALID_CONTROL"
    assert feed.next_goal(1 + RETRY_DELAY, True).poses == first.poses


def test_waits_for_an_absent_server(feed):
    assert feed.next_goal(0, False) is None
    assert "absent" in feed.problem
    assert feed.next_goal(0.1, True) and not feed.problem


def test_a_goal_that_a_restarted_server_forgot_is_sent_again(feed):
    first = feed.next_goal(0, True)
    feed.heard(first.ticket, 5)
    assert feed.next_goal(5 + SILENCE - 0.1, True) is None and feed.wanted_ticket == first.ticket
    assert feed.next_goal(5 + SILENCE + 0.1, True) is None and feed.wanted_ticket is None
    assert feed.next_goal(6 + SILENCE + RETRY_DELAY, True).poses == first.poses


def test_an_empty_clearance_withdraws_the_goal(feed):
    feed.next_goal(0, True)
    feed.set_clearance([], 0)
    assert feed.next_goal(0.1, True) is None and feed.wanted_ticket is None


def test_leaving_the_path_withdraws_the_goal(feed):
    feed.next_goal(0, True)
    feed.set_pose(0.5, 0.2, 0, 0.1)
    assert feed.next_goal(0.1, True) is None and feed.wanted_ticket is None
    assert "further than margin" in feed.problem
