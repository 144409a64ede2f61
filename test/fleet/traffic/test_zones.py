"""The stage's referee fails a test on any breach of a zone."""

import math
from dataclasses import replace

import pytest
from site_stage import Site, alike, zone

from mapf_auction_ros.fleet.model.robot import Outcome
from mapf_auction_ros.fleet.model.status import Level
from mapf_auction_ros.maps.site.site import NO_SITE
from mapf_auction_ros.maps.site.site import Site as Model

HALL = [(0, 0, 12, 5)]
# Two rooms, joined by a corridor of two lanes and, far up, by another.
ROOMS = [(0, 0, 3, 8), (9, 0, 12, 8), (3, 1, 9, 2.4), (3, 6.6, 9, 8)]
ONE_DOOR = [(0, 0, 5, 4), (5, 1.3, 6, 2.7), (6, 0, 11, 4)]
both_motions = pytest.mark.parametrize("motion", ["free", "lanes"])


@both_motions
@pytest.mark.parametrize("winding", [1, -1])
def test_a_keep_out_zone_is_driven_round_and_a_goal_in_it_waits(motion, winding):
    pit = zone("keep_out", 5, 0, 7, 3.5, name="pit")
    site = Site(
        HALL, alike(a=(1, 1)), [replace(pit, outline=pit.outline[::winding])], motion=motion
    )
    site.send(a=(11, 1))
    site.fleet.set_goal("a", 6, 1, None)
    site.says("a", "blocked: its way leads through the keep-out zone 'pit'")


def test_a_robot_leaves_a_new_keep_out_zone_by_the_shortest_way():
    site = Site(HALL, alike(a=(5.4, 2.5)))
    site.fleet.set_site(Model((zone("keep_out", 5, 0, 11, 5),)))
    site.run(8)
    assert 4.5 < site.world.robots["a"].x < 4.79 and site.driven["a"] < 0.9


@both_motions
def test_a_slow_zone_is_obeyed_and_the_stamps_count_it(motion):
    site = Site(HALL, alike(a=(1, 2)), [zone("slow", 4, 0, 8, 5, 0.25)], motion=motion)
    goal = site.fleet.set_goal("a", 11, 2, None)
    arrival = site.says("a", "moving").arrival
    site.until(lambda: goal.outcome)
    assert site.now == pytest.approx(arrival, abs=2) and site.driven["a"] > 10 - 0.04


@both_motions
def test_a_one_way_aisle_is_driven_one_way(motion):
    aisle = zone("one_way", 3, 1, 9, 2.4, 0.0)
    site = Site(ROOMS, alike(a=(1.5, 1.7), b=(10.5, 1.7), c=(5, 1.4)), [aisle], motion=motion)
    site.send(a=(10.5, 0.7), b=(1.5, 0.7), c=(4, 2))
    assert site.driven["a"] < 13 and site.driven["b"] > 17 and site.driven["c"] > 20


@both_motions
def test_a_goal_that_only_the_wrong_way_leads_to_says_so(motion):
    site = Site(ONE_DOOR, alike(a=(9, 2)), [zone("one_way", 5, 0, 6, 4, 0.0)], motion=motion)
    site.fleet.set_goal("a", 1, 2, None)
    assert site.says("a", "with its one-way zones").level is Level.WARNING


@both_motions
def test_a_queue_does_not_reach_into_a_no_stopping_zone(motion):
    robots = alike(a=(7.4, 0.45), b=(1, 0.45))
    crossing = zone("no_stopping", 4, 0, 7, 1)
    site = Site([(0, 0, 14, 0.9)], robots, [crossing], motion=motion, stall_timeout=60.0)
    site.world.robots["a"].effort = 0.0
    goals = site.fleet.set_goal("a", 13, 0.45, None), site.fleet.set_goal("b", 11, 0.45, None)
    site.says("b", "waiting: for a")
    site.run(5)
    assert 2.5 < site.world.robots["b"].x < 4 - 0.22
    assert "would stand in the no-stopping zone" in site.fleet.set_goal("b", 5, 0.45, None).reason
    site.world.robots["a"].effort = 1.0
    site.until(lambda: all(goal.outcome for goal in goals))


@both_motions
@pytest.mark.parametrize("most", [1, 2])
def test_a_zone_holds_no_more_than_its_limit(motion, most):
    starts = {f"w{i}": (1, 0.7 + 1.2 * i) for i in range(3)}
    starts |= {f"e{i}": (11, 1.3 + 1.2 * i) for i in range(3)}
    site = Site(HALL, alike(**starts), [zone("capacity", 4, 0, 8, 5, most)], motion=motion)
    took = site.send(seconds=150, **{name: (12 - x, y) for name, (x, y) in starts.items()})
    assert max(took.values()) < 15 + 60 / most


@pytest.mark.parametrize(
    ("kind", "value"),
    [("keep_out", 0), ("slow", 0.3), ("one_way", math.pi), ("capacity", 1), ("gate", 0)],
)
def test_the_referee_sees_a_fleet_that_knows_nothing_of_the_zone(kind, value):
    site = Site(HALL, alike(a=(1, 1), b=(1, 4)), [zone(kind, 4, 0, 8, 5, value)])
    site.fleet.set_site(NO_SITE)
    with pytest.raises(AssertionError):
        site.send(a=(11, 1), b=(11, 4))
    assert site.referee.breaches


def test_the_guard_alone_keeps_the_limit(monkeypatch):
    for module in ("planners.plan_check", "planners.free.auction", "planners.full_zones"):
        monkeypatch.setattr(f"mapf_auction_ros.fleet.{module}.limits_of", lambda _: {})
    site = Site(HALL, alike(a=(1, 1), b=(1, 4)), [zone("capacity", 4, 0, 8, 5, 1, "bridge")])
    goals = site.fleet.set_goal("a", 11, 1, None), site.fleet.set_goal("b", 10, 4, None)
    site.until(
        lambda: any("leave the capacity zone 'bridge'" in site.status(n).detail for n in "ab")
    )
    site.until(lambda: all(goal.outcome for goal in goals))


@both_motions
def test_a_zone_that_stays_full_names_who_must_leave(motion):
    room = zone("capacity", 7, 0, 12, 5, 1, "room")
    site = Site(HALL, alike(a=(1, 1), b=(1, 4)), [room], motion=motion)
    site.send(a=(10, 1))
    goal = site.fleet.set_goal("b", 10, 4, None)
    site.says("b", "waiting: the capacity zone 'room' is full until a is sent out of it")
    site.fleet.cancel("a")  # an idle robot leaves by itself
    site.until(lambda: goal.outcome is Outcome.REACHED)


@both_motions
def test_a_gate_is_asked_ahead_and_released_behind(motion):
    door = zone("gate", 5.3, 1.3, 5.7, 2.7, name="door")
    site = Site(ONE_DOOR, alike(a=(0.5, 2), b=(10, 1)), [door], motion=motion)
    assert site.fleet.gate_requests == {"door": False}
    took = site.send(a=(10, 3), b=(1, 1))
    assert max(took.values()) < (16 if motion == "free" else 32)
    site.run(1)
    assert site.fleet.gate_requests == {"door": False} and not site.fleet.view().open_gates


def test_a_gate_that_stays_shut_is_reported_and_driven_round():
    site = Site(ROOMS, alike(a=(1.5, 1.7)), [zone("gate", 3, 1, 3.3, 2.4, name="door")])
    site.doors.stuck.add("door")
    goal = site.fleet.set_goal("a", 10.5, 1.7, None)
    site.says("a", "waiting: for gate 'door' to be granted")
    site.until(lambda: goal.outcome)
    assert site.driven["a"] > 17
    assert site.fleet.view().problems == ("gate 'door' is not granted: check its controller",)
    site.doors.stuck.clear()
    site.until(lambda: not site.fleet.view().problems)
    site.run(0.2)
    assert site.send(a=(1.5, 1.7))["a"] < 15


def test_a_grant_that_is_taken_back_stops_a_robot_before_the_gate():
    door = zone("gate", 5.3, 1.3, 5.7, 2.7, name="door")
    site = Site(ONE_DOOR, alike(a=(0.5, 2)), [door], lookahead=4.0)
    goal = site.fleet.set_goal("a", 10, 2, None)
    site.until(lambda: site.fleet.view().robots["a"].clearance().points[-1, 0] > 6)
    site.doors.stuck.add("door")
    site.says("a", "gate 'door' is no longer granted")
    site.says("a", "to be granted")
    site.doors.stuck.clear()
    site.until(lambda: goal.outcome)


def test_a_grant_lapses_when_its_controller_dies(monkeypatch):
    door = zone("gate", 5.3, 1.3, 5.7, 2.7, name="door")
    site = Site(ONE_DOOR, alike(a=(0.5, 2)), [door], speed=0.5)
    goal = site.fleet.set_goal("a", 10, 2, None)
    site.until(lambda: site.fleet.view().open_gates)
    with monkeypatch.context() as dead:
        dead.setattr(site.fleet, "report_gate", lambda *_: None)  # nothing more comes from it
        site.says("a", "check its controller")
    assert site.world.robots["a"].x < 5.3 - 0.22
    site.until(lambda: goal.outcome)


def test_a_grant_that_nobody_asked_for_counts_for_nothing():
    site = Site(ONE_DOOR, alike(a=(0.5, 2)), [zone("gate", 5.3, 1.3, 5.7, 2.7, name="door")])
    site.fleet.report_gate("door", True, site.clock)
    site.fleet.report_gate("no such gate", True, site.clock)
    assert not site.fleet.view().open_gates


def test_zones_that_change_under_way_take_effect():
    site = Site(ROOMS, alike(a=(0.5, 1.7)))
    goal = site.fleet.set_goal("a", 10.5, 1.7, None)
    site.says("a", "moving")
    site.fleet.set_site(Model((zone("one_way", 6, 1, 9, 2.4, math.pi),)))
    site.until(lambda: goal.outcome)
    assert site.driven["a"] > 17
    site.fleet.set_site(NO_SITE)
    site.run(0.2)
    assert site.send(a=(0.5, 1.7))["a"] < 15
