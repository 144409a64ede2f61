"""Chains of waits, and what a person is told of them."""

from dataclasses import replace

import pytest
from job_stage import becomes, order
from site_stage import Site, alike, place, zone

from mapf_auction_ros.fleet.model.jobs import JobState, Stop
from mapf_auction_ros.fleet.model.status import Cause, Level, Wait
from mapf_auction_ros.fleet.planners.round import Result
from mapf_auction_ros.fleet.tracking.waits import LASTING

BAY = [(0, 0, 6, 5), (6, 2.1, 12, 2.9)]
END = place("end", 11.5, 2.5)


def test_one_error_names_a_chain_that_ends_at_a_dead_robot():
    site = Site(BAY, alike(a=(5, 2.5), b=(1, 1), c=(1, 4)), places=[END])
    site.fleet.submit_job(order("a", Stop(place="end", confirm=True), robot="a"))
    becomes(site, "a", JobState.CONFIRMING)
    for name in "bc":
        site.fleet.send(name, "end")
    site.run(30)
    assert not site.fleet.view().problems and site.status("b").level is Level.OK
    site.cut_off.add("a")
    site.run(25)
    chains = [problem for problem in site.fleet.view().problems if "waits for" in problem]
    cure = "check its power and its link, or take it out of service"
    assert chains == [f"b waits for a; a is silent: {cure}"]
    assert (site.status("c").cause, site.status("c").waiting_for) == (Cause.IMMOVABLE, "a")
    site.cut_off.clear()
    site.until(lambda: not site.fleet.view().problems, 5)


def test_a_swap_with_no_solution_is_an_error_that_says_what_to_do():
    places = [place("west", 0.5, 0.4), place("east", 5.5, 0.4)]
    site = Site([(0, 0, 6, 0.8)], alike(a=(1.5, 0.4), b=(4.5, 0.4)), places=places)
    site.fleet.submit_job(order("a", "east", robot="a"))
    site.fleet.submit_job(order("b", "west", robot="b"))
    assert "move one of them by hand" in becomes(site, "a", JobState.HELD).detail
    assert any("has no path" in problem for problem in site.fleet.view().problems)


def test_a_long_wait_behind_a_plain_goal_asks_for_a_look():
    site = Site(BAY, alike(a=(5, 2.5), b=(1, 1)), places=[END])
    site.fleet.send("a", "end")
    site.fleet.submit_job(order("j", "end", robot="b"))
    site.duration = 0.1
    assert site.says("b", "see whether a can be sent on", 320).level is Level.WARNING
    assert site.fleet.job("j").state is JobState.WAITING


@pytest.mark.parametrize("hold_up", ["a gate", "each other"])
def test_a_robot_that_is_slow_to_reach_its_holding_spot_is_in_no_standstill(hold_up):
    gates = [zone("gate", 21.9, 0, 22.1, 5, name="door")] if hold_up == "a gate" else []
    robots = alike(a=(28.5, 2.5), b=(1, 2.5))
    site = Site([(0, 0, 30, 5)], robots, gates, [place("end", 29, 2.5)])
    site.doors.stuck.add("door")
    site.fleet.submit_job(order("a", Stop(place="end", confirm=True), robot="a"))
    becomes(site, "a", JobState.CONFIRMING)
    site.fleet.submit_job(order("b", "end", robot="b"))
    site.until(lambda: site.world.robots["b"].x > 18)
    graph, (a, b) = site.fleet._waits, site.fleet._robots
    if gates:
        site.says("b", "to be granted")
    else:  # as when a, on its way out, lets b pass
        a.trouble = replace(b.trouble, wait=Wait(Cause.PASSING, "for b to pass", "b"))
    assert site.clock - b.trouble.since > LASTING and graph.blockage(b, site.clock) is None


def test_a_round_that_crashes_is_reported_as_that():
    site = Site(BAY, alike(a=(1, 1)))
    goal = site.fleet.set_goal("a", 4, 4, None)
    assert site.fleet.start_round(site.clock)
    site.fleet.finish_round(Result(None, crash="IndexError()"), site.clock)
    status = site.status("a")
    assert (status.cause, status.level) == (Cause.PLANNER_FAULT, Level.ERROR)
    assert "crashed (IndexError())" in status.detail
    site.until(lambda: goal.outcome)


def test_a_robot_that_must_confirm_a_stop_keeps_its_clearance_until_it_has():
    site = Site([(0, 0, 12, 0.8), (0, 0, 3, 4)], alike(a=(4, 0.4), b=(1, 3)))
    site.fleet.set_robots(["b"], site.clock)
    site.run(3)
    site.fleet.set_robots(["a", "b"], site.clock, confirming=["a"])
    site.says("a", "it must confirm that it has stopped")
    site.fleet.report_stopped("a")
    site.fleet.set_goal("a", 11, 0.4, None)
    site.until(lambda: site.world.robots["a"].x > 6)
    site.fleet.hold_all("a test")
    site.run(0.5)
    site.fleet.hold_all("")
    site.fleet.report_stopped("b")
    assert not site.run(20, lambda: "must confirm" not in site.status("a").detail)
    assert len(site.fleet._traffic.clearance(site.fleet._by_name["a"].index)) > 1
    site.fleet.report_stopped("a")
    site.says("a", "arrived")


def test_a_robot_that_cannot_move_wins_no_work():
    site = Site(BAY, alike(a=(3, 1), b=(1, 4)), places=[place("p", 4, 1)])
    site.world.robots["a"].effort = 0.0
    site.fleet.set_goal("a", 5, 4, None)
    site.says("a", "does not move in any direction")
    site.fleet.cancel("a")
    site.says("a", "stalled")
    task = site.fleet.set_goal("", 1, 1, None)
    site.until(lambda: task.robot)
    assert task.robot == "b"
