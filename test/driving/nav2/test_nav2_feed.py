"""When goals are sent, and what becomes of them."""

import math

import numpy as np
import pytest
from fake_nav2 import STOCK
from nav2_robot import tuning_of

from mapf_auction_ros.driving.nav2.feed import (
    CAREFUL_SPEED,
    FRUITLESS,
    RETRY_DELAY,
    SILENCE,
    Nav2Feed,
)


@pytest.fixture
def feed():
    feed = Nav2Feed(0.1)
    feed.set_pose(0.5, 0.01, 0, 0)
    feed.set_clearance([(0, 0), (1, 0), (1, 2)], 3.0)
    return feed


def test_a_goal_is_dense_and_runs_from_the_robot_to_the_corner_facing_the_next_leg(feed):
    poses = np.array(feed.next_goal(0, True).poses)
    assert poses[:-1] == pytest.approx(np.array([(0.5 + i / 20, 0, 0) for i in range(10)]))
    assert poses[-1] == pytest.approx([1, 0, math.pi / 2])


def test_a_path_is_drawn_out_by_less_than_the_tolerance_at_which_nav2_stops(feed):
    feed.stretches.tuning = tuning_of(STOCK)
    x, y, _ = feed.next_goal(0, True).poses[-1]
    assert 1.15 < x < 1.25 and y == 0


def test_a_robot_that_is_seen_past_its_stop_is_stopped_whatever_nav2_thinks(feed):
    feed.stretches.tuning = tuning_of(STOCK)
    feed.set_clearance([(0, 0), (1, 0)], 0)
    feed.heard(feed.next_goal(0, True).ticket, 0)
    feed.set_pose(1.0, 0.01, 0, 1)
    assert feed.next_goal(1, True) is None and feed.wanted_ticket is None


@pytest.mark.parametrize(("x", "turns"), [(0.97, True), (0.85, False)])
def test_a_robot_that_nav2_halts_near_its_stop_without_a_word_goes_on(feed, x, turns):
    feed.stretches.tuning = tuning_of(STOCK)
    first = feed.next_goal(0, True)
    feed.next_goal(0.05, True)
    feed.set_pose(x, 0, 0, 1)
    goals = []
    for now in np.arange(1, 2.5, 0.05):
        feed.heard(feed.wanted_ticket, now)
        goals += filter(None, [feed.next_goal(now, True)])
    (goal,) = goals
    assert goal.ticket > first.ticket and (len(goal.poses) == 2) == turns and not feed.problem


def test_one_pose_sends_a_goal_only_to_turn(feed):
    feed.set_clearance([(0.5, 0)], 0.1)
    assert feed.next_goal(0, True) is None
    feed.set_clearance([(0.5, 0)], 1.0)
    assert feed.next_goal(0, True).poses == [(0.5, 0.01, 1.0)] * 2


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


@pytest.mark.parametrize(("x", "limit"), [(0.2, 0.0), (0.8, CAREFUL_SPEED)])
def test_a_collision_foreseen_just_before_a_stop_is_tried_again_slowly(feed, x, limit):
    feed.set_pose(x, 0, 0, 0)
    feed.ended(feed.next_goal(0, True).ticket, 0, "NO_VALID_CONTROL", is_blocked=True)
    feed.heard(feed.next_goal(RETRY_DELAY, True).ticket, RETRY_DELAY)
    assert feed.speed_limit == limit
    feed.set_pose(1, 0, 0, 2)
    feed.next_goal(2, True)
    assert feed.speed_limit == 0


@pytest.mark.parametrize(("cleared", "limit"), [(0.2, 0.2), (0.8, 0), (math.nan, 0), (-1, 0)])
def test_a_speed_limit_never_speeds_the_controller_up(feed, cleared, limit):
    feed.set_speed_limit(cleared)
    assert feed.speed_limit == limit


def test_a_server_that_claims_success_without_moving_is_reported(feed):
    for second in range(FRUITLESS + 1):
        assert not feed.problem
        feed.ended(feed.next_goal(second, True).ticket, second)
    feed.next_goal(FRUITLESS + 1, True)
    assert "tolerances are too wide" in feed.problem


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


@pytest.mark.parametrize(("reason", "when_idle"), [("unfit", "why"), ("awaited", "")])
def test_a_robot_stands_while_its_nav2_is_unfit_or_not_yet_known(feed, reason, when_idle):
    feed.next_goal(0, True)
    setattr(feed, reason, "why")
    assert feed.next_goal(0.1, True) is None and feed.wanted_ticket is None
    assert feed.problem == "why"
    setattr(feed, reason, "")
    assert feed.next_goal(0.2, True) and not feed.problem
    setattr(feed, reason, "why")
    feed.set_clearance([], 0)
    assert feed.next_goal(0.3, True) is None and feed.problem == when_idle
