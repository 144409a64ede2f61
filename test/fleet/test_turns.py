"""Situations in which robots could shut each other in. The stage judges the zones."""

import math

import pytest
from job_stage import becomes, order, restart
from site_stage import LARGE, Site, alike, place, zone

from mapf_auction_ros.fleet.model.jobs import JobState, Stop
from mapf_auction_ros.fleet.model.status import Cause
from mapf_auction_ros.maps.grid import OccupancyMap
from mapf_auction_ros.sim.obstacles import Disc

HALL = [(0, 0, 14, 5)]
TWO_ROOMS = [(0, 0, 6, 5), (6, 1.9, 6.4, 3.1), (6.4, 0, 12, 5)]
WITH_A_WING = [*TWO_ROOMS, (0, 5, 1.8, 15)]
DOOR = zone("gate", 6.05, 1.9, 6.35, 3.1, name="door")
BELT = place("belt", 9, 4.5, math.pi / 2, approach=0.8)
both_motions = pytest.mark.parametrize("motion", ["free", "lanes"])


def stay(name, seconds):
    return Stop(place=name, dwell=seconds)


def finish(site, *jobs, seconds=120):
    """Returns their ids in the order of their first stops. None may be held, nor an error given."""
    for job in jobs:
        site.fleet.submit_job(job)
    served = {}

    def are_done():
        views = [site.fleet.job(job.id) for job in jobs]
        served.update(dict.fromkeys(view.order.id for view in views if view.is_loaded))
        assert not site.fleet.view().problems
        return all(view.state is JobState.DONE for view in views)

    site.until(are_done, seconds)
    return list(served)


@pytest.mark.parametrize("confirm", [False, True])
def test_a_station_goes_to_the_robot_that_can_be_there_first(confirm):
    places = [place("pack", 2, 3), place("out", 6, 1)]
    site = Site([(0, 0, 40, 6)], alike(far=(38, 3), near=(6, 3)), places=places)
    site.fleet.submit_job(order("far", Stop(None, "pack", 8, confirm), robot="far"))
    site.run(1)
    finish(site, order("near", Stop(None, "pack", 8), "out", robot="near"), seconds=25)
    becomes(site, "far", JobState.CONFIRMING if confirm else JobState.DONE, 30)


def test_a_higher_priority_goes_first_though_it_is_further_and_later():
    site = Site(HALL, alike(near=(6, 1), urgent=(1, 1), first=(9, 3)), places=[BELT])
    site.fleet.submit_job(order("first", stay("belt", 15), robot="first"))
    site.fleet.submit_job(near := order("near", stay("belt", 15), robot="near"))
    site.run(2)
    urgent = order("urgent", stay("belt", 5), robot="urgent", priority=1)
    assert finish(site, near, urgent) == ["urgent", "near"]


@both_motions
@pytest.mark.parametrize("delay", [0, 2, 4, 6])
def test_a_robot_leaves_its_last_stop_to_the_next_whenever_that_comes(motion, delay):
    site = Site(HALL, alike(a=(9, 2), b=(4, 3.7)), places=[BELT], motion=motion, park_after=1e3)
    site.fleet.submit_job(order("a", stay("belt", 1), robot="a"))
    site.run(delay)
    finish(site, order("b", stay("belt", 1), robot="b"), seconds=45)


def test_robots_of_two_sizes_follow_each_other_closely_at_one_station():
    robots = {"cart": ((4, 1), LARGE), **alike(a=(6, 4), b=(12, 4))}
    site = Site(HALL, robots, places=[place("belt", 9, 4.4, math.pi / 2, 1.0), place("out", 1, 1)])
    jobs = [order(name, stay("belt", 5), "out", robot=name) for name in robots]
    for job in jobs:
        site.fleet.submit_job(job)
    site.until(lambda: any(site.fleet.job(name).state is JobState.WAITING for name in robots))
    site.until(lambda: all(site.fleet.job(name).is_loaded for name in robots), 45)
    finish(site, *jobs)


def test_a_published_path_ends_at_the_stop_and_nothing_is_cleared_beyond_it():
    site = Site(HALL, alike(a=(2, 1)), places=[BELT])
    site.fleet.submit_job(order("j", stay("belt", 10)))
    site.says("a", "moving: to 'belt'")
    assert site.fleet.view().robots["a"].timed_path().end[:3] == pytest.approx(BELT.pose)
    becomes(site, "j", JobState.DWELLING)
    assert not site.run(9, lambda: len(site.fleet.view().robots["a"].clearance()) > 1)


def test_a_robot_leaves_an_approach_before_one_that_passes_much_later():
    site = Site([(0, 2.9, 40, 5)], alike(a=(8, 3.5), far=(39, 3.7)), places=[BELT])
    goal = site.fleet.send("a", "belt")
    site.until(lambda: goal.outcome)
    site.fleet.set_goal("far", 1, 3.7, None)
    site.run(1)
    assert site.send(a=(3, 4.5))["a"] < 15


@pytest.mark.parametrize("named", [False, True])
def test_behind_a_stay_of_unknown_length_a_robot_waits_at_a_holding_spot(named):
    floor = [(0, 0, 6, 5), (6, 2.1, 12, 2.9)]
    places = [place("end", 11.5, 2.5), *[place("here", 1, 4, use="holding")] * named]
    site = Site(floor, alike(a=(5, 2.5), b=(0.6, 0.6)), places=places)
    site.fleet.submit_job(order("a", Stop(place="end", confirm=True), robot="a"))
    site.fleet.submit_job(second := order("b", "end", robot="b"))
    assert site.says("b", "queued: until a leaves").cause is Cause.GOAL_TAKEN
    site.run(40)
    assert site.is_at("b", 1, 4) if named else 3 < site.world.robots["b"].x < 6
    assert site.fleet.job("b").state is JobState.WAITING and not site.fleet.view().problems
    site.fleet.confirm_job("a")
    finish(site, second)


@both_motions
def test_two_robots_change_places_between_zones_that_touch(motion):
    zones = [zone("capacity", 2, 0, 7, 5, 1, "west"), zone("capacity", 7, 0, 12, 5, 1, "east")]
    places = [place("w", 4, 2), place("e", 10, 2)]
    site = Site(HALL, alike(a=(0.8, 1), b=(13.2, 3)), zones, places, motion=motion)
    finish(site, order("a", stay("w", 3), "e", robot="a"), order("b", stay("e", 3), "w", robot="b"))
    site.send(a=(4, 4), b=(10, 4))
    site.send(a=(10, 1), b=(4, 1))


def test_a_queue_for_rooms_behind_each_other_is_no_fault():
    floor = [*TWO_ROOMS, (8, 5, 9, 5.2), (6.4, 5.2, 12, 9)]
    zones = [
        zone("capacity", 6.4, 0, 12, 5, 1, "front"),
        zone("capacity", 6.4, 5.2, 12, 9, 1, "back"),
    ]
    zones += [zone("no_stopping", 6, 1.9, 6.4, 3.1), zone("gate", 8, 5, 9, 5.2, name="door")]
    places = [place("hall", 1, 1), place("front", 11, 1), place("back", 11, 8)]
    site = Site(floor, alike(a=(1, 4), b=(3, 4), c=(5, 4), d=(3, 1)), zones, places)
    trips = [("back", "front"), ("front", "back"), ("back", "hall"), ("hall", "back")] * 2
    finish(
        site,
        *(order(str(i), stay(a, 4), stay(b, 4)) for i, (a, b) in enumerate(trips)),
        seconds=400,
    )


@pytest.mark.parametrize("use", ["parking", "charger"])
def test_a_robot_that_rests_in_a_room_for_one_leaves_it_to_a_job(use):
    places = [place("rest", 11, 1, use=use), place("shelf", 11, 4)]
    room = zone("capacity", 6.4, 0, 12, 5, 1)
    site = Site(TWO_ROOMS, alike(a=(5, 2.5), b=(1, 1)), [room], places, pinned_robots=("b",))
    site.batteries.shares = dict.fromkeys(site.batteries.shares, 0.8)
    site.says("a", "parked" if use == "parking" else "charging")
    finish(site, order("j", "shelf", robot="b"), seconds=40)


@both_motions
def test_a_parked_robot_leaves_a_zone_that_only_an_approach_enters(motion):
    places = [place("rest", 11, 1, use="parking"), place("shelf", 11.2, 4, 0.0, approach=1.5)]
    room = zone("capacity", 10.6, 0, 14, 5, 1)
    site = Site(
        HALL, alike(a=(8, 1), b=(1, 1)), [room], places, pinned_robots=("b",), motion=motion
    )
    site.says("a", "parked")
    finish(site, order("j", "shelf", robot="b"), seconds=60)


@pytest.mark.parametrize("has_limit", [False, True])
def test_an_airlock_lets_robots_through_from_both_sides(has_limit):
    floor = [(0, 0, 6, 5), (6, 1.9, 10, 3.1), (10, 0, 16, 5)]
    zones = [zone("gate", 6.1, 1.9, 6.4, 3.1, name="a"), zone("gate", 9.6, 1.9, 9.9, 3.1, name="b")]
    zones += [zone("capacity", 6, 1.9, 10, 3.1, 1)] * has_limit
    site = Site(floor, alike(a=(3, 2.5), b=(1.5, 2.5), c=(13, 2.5)), zones)
    site.doors.interlocks = (("a", "b"),)
    site.send(a=(15, 1), b=(15, 4), c=(1, 1))
    assert not site.take_warnings()


@both_motions
def test_no_clearance_ends_on_a_busy_crossing(motion):
    arms = [(0, 4.3, 10, 5.7), (4.3, 0, 5.7, 10)]
    starts = {
        "a": (1, 4.7),
        "b": (2, 4.7),
        "c": (9, 5.3),
        "d": (4.7, 1),
        "e": (5.3, 9),
        "f": (5.3, 8),
    }
    site = Site(arms, alike(**starts), [zone("no_stopping", 4.3, 4.3, 5.7, 5.7)], motion=motion)
    goals = [
        site.fleet.set_goal(n, *(p if 4 < p < 6 else 10 - p for p in xy), None)
        for n, xy in starts.items()
    ]

    def have_crossed():
        ends = [robot.clearance().end for robot in site.fleet.view().robots.values()]
        assert not [end for end in ends if max(abs(end.x - 5), abs(end.y - 5)) < 0.7]
        return all(goal.outcome for goal in goals)

    site.until(have_crossed)


def test_a_parking_spot_behind_a_gate_that_stays_shut_is_passed_over():
    spots = [place("near", 8, 2.5, use="parking"), place("far", 1, 14, use="parking")]
    site = Site(WITH_A_WING, alike(a=(5, 2.5)), [DOOR], spots)
    site.doors.stuck.add("door")
    site.says("a", "parked at 'far'")


def test_a_charger_behind_a_dead_robot_is_passed_over():
    plugs = [place("near", 8, 2.5, use="charger"), place("far", 1, 14, use="charger")]
    site = Site(WITH_A_WING, alike(a=(4, 2.5), dead=(6.2, 2.5)), places=plugs)
    site.cut_off.add("dead")
    site.batteries.shares["a"] = 0.2
    site.says("a", "charging: at 'far'", 40)


def test_robots_back_out_of_a_one_way_aisle_that_is_blocked():
    floor = [(0, 0, 3, 8), (12, 0, 15, 8), (3, 1.2, 12, 2.2), (3, 6.4, 12, 8)]
    site = Site(floor, alike(a=(2.4, 1.7), b=(1, 1.7)), [zone("one_way", 3, 1.2, 12, 2.2, 0.0)])
    site.world.obstacles["pallet"], site.referee = Disc(10, 1.7, 0.4), None
    site.send(seconds=120, a=(14, 1), b=(14, 3))


def test_a_robot_that_is_being_loaded_stays_when_its_pose_is_corrected():
    site = Site(HALL, alike(a=(9, 2)), places=[BELT])
    site.fleet.submit_job(order("j", stay("belt", 20)))
    becomes(site, "j", JobState.DWELLING)
    site.run(1)
    site.world.robots["a"].carry_to(9.15, 4.5)
    driven = site.driven["a"]
    becomes(site, "j", JobState.DONE, 25)
    assert site.driven["a"] == pytest.approx(driven, abs=0.01)


def test_a_gate_stays_requested_over_a_restart_for_a_robot_that_is_cleared_through(tmp_path):
    site = Site(TWO_ROOMS, alike(a=(2, 2.5)), [DOOR], speed=0.3)
    site.fleet.set_goal("a", 10, 2.5, None)
    site.until(lambda: site.fleet.view().robots["a"].clearance().end.x > 6.5)
    restart(site, tmp_path)
    assert not site.run(
        60, lambda: site.world.robots["a"].x < 6.5 and not site.doors.is_open("door")
    )
    assert site.is_at("a", 10, 2.5)


def test_a_shut_door_in_a_costmap_is_no_obstacle():
    site = Site(TWO_ROOMS, alike(a=(5, 2.5)), [DOOR])
    cells = site.world.floor.grid.cells.copy()
    cells[38:62, 122:126] = 100
    for _ in range(16):
        site.fleet.report_obstacles("a", OccupancyMap(cells, 0.05), site.clock)
        site.run(0.5)
    assert not site.fleet.view().areas


def test_a_stream_of_tasks_does_not_hold_up_an_urgent_job():
    site = Site(HALL, alike(a=(3, 4), b=(9, 4)), places=[place("from", 1, 1), place("to", 13, 1)])
    for second in range(50):
        site.fleet.set_goal("", *site.world.rng.uniform((1, 2.5), (13, 4.5)), None)
        if second == 10:
            site.fleet.submit_job(order("j", "from", "to", priority=100))
        site.run(1)
    assert site.fleet.job("j").state is JobState.DONE


@both_motions
def test_an_idle_robot_comes_out_of_a_dead_end_past_an_obstacle_that_has_gone(motion):
    floor, places = [(0, 0, 6, 5), (6, 2, 10, 2.9)], [place("end", 9.5, 2.45)]
    site = Site(floor, alike(idle=(9.5, 2.45), b=(1, 1)), places=places, motion=motion)
    site.world.obstacles["pallet"] = Disc(8.5, 2.45, 0.3)
    site.fleet.submit_job(order("j", "end", robot="b"))
    site.until(lambda: site.fleet.view().areas)
    site.run(3)
    site.world.obstacles.clear()
    becomes(site, "j", JobState.DONE, 60)
