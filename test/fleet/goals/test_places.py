"""Goals by name, straight approaches, and waypoints."""

import math

import numpy as np
import pytest
from site_stage import LARGE, Site, alike, place

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.fleet.model.robot import Outcome
from mapf_auction_ros.maps.site.site import Site as Model
from mapf_auction_ros.poses import GoalPose

HALL = [(0, 0, 12, 6)]
DOCK = place("dock", 6, 5.6, math.pi / 2, approach=1.5)
both_motions = pytest.mark.parametrize("motion", ["free", "lanes"])


def reach(site, *goals):
    site.until(lambda: all(goal.outcome for goal in goals))
    assert {goal.outcome for goal in goals} == {Outcome.REACHED}


def keeps_to_the_approach(trail):
    x, y, _ = np.array(trail).T
    is_close = (y > 4.5) & (abs(x - 6) < 0.5)
    return is_close.any() and abs(x[is_close] - 6).max() < 0.034


@both_motions
def test_a_place_is_entered_and_left_along_its_approach(motion):
    site = Site(HALL, alike(a=(1, 1)), places=[DOCK], motion=motion)
    reach(site, site.fleet.send("a", "DOCK"))
    assert site.is_at("a", 6, 5.6) and site.world.robots["a"].yaw == pytest.approx(math.pi / 2)
    site.send(a=(11, 1))
    assert keeps_to_the_approach(site.trails["a"])


@both_motions
def test_robots_take_turns_at_a_dock_in_a_dead_end(motion):
    bay = [(0, 0, 12, 4.4), (5.6, 4, 6.4, 6)]
    site = Site(bay, alike(a=(2, 1), b=(10, 1), c=(6, 1)), places=[DOCK], motion=motion)
    goals = {name: site.fleet.send(name, "dock") for name in "abc"}
    for x in (1, 3, 11):
        site.until(lambda: any(goal.outcome for goal in goals.values()))
        name = next(name for name, goal in goals.items() if goal.outcome)
        assert goals.pop(name).outcome is Outcome.REACHED
        site.fleet.set_goal(name, x, 0.6, None)


def test_an_idle_robot_gives_up_the_dock_that_another_wants():
    site = Site(HALL, alike(a=(1, 1), b=(11, 1)), places=[DOCK], park_after=1000.0)
    reach(site, task := site.fleet.send("", "dock"))
    other = "b" if task.robot == "a" else "a"
    reach(site, site.fleet.send(other, "dock"))
    assert keeps_to_the_approach(site.trails["a"]) and keeps_to_the_approach(site.trails["b"])


def test_a_robot_that_is_moved_off_its_approach_begins_it_again():
    site = Site(HALL, alike(a=(6, 1)), places=[DOCK])
    goal = site.fleet.send("a", "dock")
    site.until(lambda: site.world.robots["a"].y > 4.8)
    site.world.robots["a"].carry_to(7.5, 5.2)
    site.trails["a"].clear()
    reach(site, goal)
    assert min(y for _, y, _ in site.trails["a"]) == pytest.approx(4.1, abs=0.15)


def test_a_large_robot_stops_short_on_the_same_line():
    site = Site(HALL, {"tug": ((1, 1), LARGE)}, places=[DOCK])
    reach(site, site.fleet.send("tug", "dock"))
    assert site.is_at("tug", 6, 5.49)


def test_a_place_may_be_for_some_robots_only():
    own = place("bay", 2, 2, robots=("far",))
    site = Site(HALL, alike(near=(1, 1), far=(11, 5)), places=[own, DOCK])
    with pytest.raises(InputError, match="'bay' is only for far"):
        site.fleet.send("near", "bay")
    with pytest.raises(InputError, match="the nearest names are 'dock', 'bay'"):
        site.fleet.send("near", "duck")
    reach(site, task := site.fleet.send("", "bay"))
    assert task.robot == "far"


def test_a_goal_follows_its_place_and_outlasts_its_name():
    site = Site(HALL, alike(a=(1, 1)), places=[place("p", 11, 1)])
    goal = site.fleet.send("a", "p")
    site.run(2)
    site.fleet.set_site(Model(places=(place("p", 11, 5),)))
    site.run(2)
    site.fleet.set_site(Model())
    reach(site, goal)
    assert site.is_at("a", 11, 5)


def passing_times(trail, points):
    gaps = np.linalg.norm(np.array(trail)[:, None, :2] - points, axis=2)
    assert gaps.min(axis=0).max() < 0.06
    return gaps.argmin(axis=0).tolist()


@pytest.mark.parametrize(
    "via",
    [[(4, 1), (7, 3), (9, 3.5)], [(9, 1), (9, 5), (3, 5)], [(2 + i / 10, 1) for i in range(60)]],
)
def test_waypoints_are_driven_through_in_turn(via):
    site = Site(HALL, alike(a=(1, 1)))
    goal = site.fleet.send("a", GoalPose(*((11, 5) if via[-1][0] > 5 else (1, 4)), None), via)
    assert site.says("a", "moving").distance > 10
    reach(site, goal)
    times = passing_times(site.trails["a"], np.array(via))
    speeds = [speed for _, _, speed in site.trails["a"][times[0] : times[-1] + 10]]
    assert times == sorted(times) and min(speeds) > 0.15
    assert site.fleet.view().robots["a"].goals_reached == 1


@both_motions
def test_robots_share_a_round_trip_and_may_drive_it_again(motion):
    site = Site(HALL, alike(a=(1, 1), b=(2, 2)), motion=motion)
    via = [(9, 1), (9, 5), (3, 5)]
    for _ in range(2):
        site.trails = {}
        reach(
            site, *(site.fleet.send(n, GoalPose(1, y, None), via) for n, y in (("a", 1), ("b", 2)))
        )
        for trail in site.trails.values():
            assert (times := passing_times(trail, np.array(via))) == sorted(times)


def test_a_waypoint_that_a_fault_kept_it_from_is_not_skipped():
    site = Site(HALL, alike(a=(1, 1)))
    goal = site.fleet.send("a", GoalPose(11, 5, None), [(8, 1)])
    site.until(lambda: goal.cleared_via)
    site.world.robots["a"].carry_to(6, 4)
    reach(site, goal)
    assert passing_times(site.trails["a"], np.array([(8, 1)]))


def test_a_waypoint_off_the_map_refuses_them_all():
    site = Site(HALL, alike(a=(1, 1)))
    goal = site.fleet.send("a", GoalPose(11, 5, None), [(3, 3), (30, 3)])
    assert (goal.outcome, goal.reason) == (
        Outcome.REFUSED,
        "waypoint 2: (30.00, 3.00) is off the map",
    )
