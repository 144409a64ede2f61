import math

import pytest
from job_stage import becomes, order, restart
from site_stage import Site, alike, place, zone

from mapf_auction_ros.fleet.model.jobs import JobState, Stop
from mapf_auction_ros.fleet.model.status import Level

HALL = [(0, 0, 12, 4)]
BAY = place("bay", 0.4, 2, math.pi, approach=1.0, dock="bay_dock")
PLACES = [BAY, place("away", 10, 2)]


def docking(**starts):
    site = Site(HALL, alike(**starts or {"a": (5, 2)}), places=PLACES)
    site.fleet.submit_job(order("j", Stop(place="bay", dwell=3), "away", robot="a"))
    return site


def starts(site):
    return {action: count for (_, _, action), count in site.starts.items()}


def test_the_planner_drives_to_the_mouth_and_the_robot_docks_and_undocks_itself():
    site = docking()
    site.until(lambda: site.performer.playing)
    assert site.is_at("a", 1.4, 2)
    while site.fleet.job("j").stop == 0 or site.performer.playing or site.world.robots["a"].x < 1.3:
        site.step()
        assert site.world.robots["a"].speed == 0, "the planner drives it"
    becomes(site, "j", JobState.DONE)
    assert starts(site) == {"dock": 1, "undock": 1}
    assert min(x for x, *_ in site.trails["a"]) == pytest.approx(0.4)


def test_no_other_robot_crosses_the_approach_meanwhile():
    site = docking(a=(3, 2), b=(1, 0.5))
    site.until(lambda: site.performer.playing)
    goal = site.fleet.set_goal("b", 1, 3.5, None)
    site.until(lambda: goal.outcome and site.fleet.job("j").state is JobState.DONE)
    assert site.least_gap > 0.06


@pytest.mark.parametrize("seconds", [0.5, 3.0, 6.0, 9.0])
def test_a_restart_never_has_the_planner_drive_a_docked_robot(seconds, tmp_path):
    site = docking()
    site.until(lambda: site.performer.playing)
    site.run(seconds)
    restart(site, tmp_path)
    becomes(site, "j", JobState.DONE)
    assert all(speed == 0 for x, _, speed in site.trails["a"] if x < 1.2)
    assert starts(site)["undock"] == 1


def test_a_robot_that_starts_in_its_dock_undocks_before_it_drives():
    site = Site(HALL, alike(a=(0.42, 2, math.pi)), places=PLACES)
    site.send(a=(8, 2))
    assert starts(site) == {"undock": 1}


def test_a_failed_docking_is_told_in_the_robots_words_and_tried_again():
    site = docking()
    site.performer.failures = 1.0
    site.says("a", "jammed")
    site.performer.failures = 0.0
    becomes(site, "j", JobState.DONE)


def test_a_robot_that_cannot_undock_calls_a_person():
    site = docking()
    becomes(site, "j", JobState.DWELLING)
    site.performer.failures = 1.0
    assert site.says("a", "it did not undock from 'bay'").level is Level.ERROR


def test_it_tries_to_undock_again_though_its_job_has_gone_to_another():
    site = Site(HALL, alike(a=(0.42, 2, math.pi)), places=PLACES)
    site.performer.failures = 1.0
    site.fleet.set_goal("a", 8, 2, None)
    site.says("a", "it did not undock")
    site.fleet.cancel("a")
    site.performer.failures = 0.0
    site.until(lambda: site.status("a").level is Level.OK and site.world.robots["a"].x > 0.9)


def test_a_full_robot_leaves_its_dock_for_one_that_it_keeps_out():
    plug = place("plug", 0.4, 2, math.pi, approach=0.6, use="charger", dock="plug")
    places, room = [plug, place("inner", 2.5, 0.6)], zone("capacity", 0, 0, 4, 4, 1)
    site = Site(HALL, alike(a=(6, 2), b=(9, 2)), [room], places, {"a": 0.8})
    site.says("a", "charging")
    site.fleet.submit_job(order("j", "inner", robot="b"))
    becomes(site, "j", JobState.DONE, 50)
