import json
import math

import pytest
from job_stage import becomes, order, stage
from site_stage import LARGE, Site, alike, place

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.fleet.model.jobs import JobState, Stop
from mapf_auction_ros.fleet.model.status import Level
from mapf_auction_ros.poses import GoalPose
from mapf_auction_ros.store.state_file import StateFile


def test_a_job_dwells_waits_for_its_confirmation_and_is_done():
    site = stage(a=(1, 1))
    stops = Stop(place="x4", dwell=3), Stop(GoalPose(7, 1, math.pi), confirm=True)
    site.fleet.submit_job(order("j", *stops))
    assert becomes(site, "j", JobState.DWELLING).is_loaded and site.status("a").state == "working"
    with pytest.raises(InputError, match="waits for no confirmation"):
        site.fleet.confirm_job("j")
    site.run(2.8)
    assert site.is_at("a", 4, 3)
    assert becomes(site, "j", JobState.CONFIRMING).stop == 1
    site.run(10)
    assert site.fleet.job("j").state is JobState.CONFIRMING
    site.fleet.confirm_job("j")
    assert becomes(site, "j", JobState.DONE, 1).robot == "a"
    site.run(2)
    assert abs(site.world.robots["a"].yaw) == pytest.approx(math.pi, abs=0.2)


def test_the_same_id_is_harmless_and_another_job_cannot_have_it():
    site = stage(a=(1, 1), b=(1, 2))
    for _ in range(3):
        site.fleet.submit_job(order("j", "x2"))
    becomes(site, "j", JobState.DONE)
    assert site.fleet.submit_job(order("j", "X2")).state is JobState.DONE
    assert "belongs to another job" in site.fleet.submit_job(order("j", "x4")).detail
    assert len(site.fleet.view().jobs) == 1 and min(site.driven.values()) == 0


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        (order("j", "x3"), "the nearest names are"),
        (order("j", "x2", robot="nobody"), "no robot named 'nobody'"),
        (order("j", "x2", Stop(GoalPose(50, 1, None))), "stop 2: (50.00, 1.00) is off the map"),
    ],
)
def test_a_bad_job_is_refused_with_its_cause(bad, cause):
    fleet = stage(a=(1, 1)).fleet
    job = fleet.submit_job(bad)
    assert job.state is JobState.REFUSED and cause in job.detail and not fleet.view().jobs


def test_a_busy_robot_that_ends_nearby_beats_an_idle_one_far_away():
    site = stage(busy=(1, 1), idle=(23, 1))
    site.fleet.submit_job(order("first", "x2", "x4"))
    site.run(1)
    site.fleet.submit_job(order("second", "x6", "x8"))
    site.run(1)
    assert "busy will be there first" in site.fleet.job("second").detail
    assert becomes(site, "second", JobState.DONE).robot == "busy" and site.driven["idle"] == 0


def test_an_idle_robot_wins_if_the_busy_one_has_long_to_go():
    site = stage(busy=(1, 1), idle=(23, 1))
    site.fleet.submit_job(order("first", "x2", Stop(place="x4", dwell=60)))
    site.run(1)
    site.fleet.submit_job(order("second", "x6"))
    assert becomes(site, "second", JobState.DONE).robot == "idle"


def test_priority_goes_first_then_the_nearest_and_a_robots_own_keep_their_order():
    site = stage(a=(1, 1))
    site.fleet.pause(True)
    site.fleet.submit_job(order("far", "x2"))
    site.fleet.submit_job(order("near", "x8"))
    site.fleet.submit_job(order("urgent", "x10", priority=1))
    site.fleet.submit_job(order("own 1", "x6", robot="a", priority=-1))
    site.fleet.submit_job(order("own 2", "x4", robot="a", priority=-1))
    site.fleet.pause(False)
    becomes(site, "own 2", JobState.DONE)
    ended = [job.order.id for job in reversed(site.fleet.view().jobs)]
    assert ended == ["urgent", "near", "far", "own 1", "own 2"]


def test_a_job_goes_only_to_a_robot_that_fits_at_every_stop():
    floor = [(0, 0, 10, 4), (10, 1.6, 13, 2.3)]
    robots = {"tug": ((2, 2), LARGE), "small": ((8, 1), {})}
    site = Site(floor, robots, places=[place("out", 1, 1), place("nook", 12.5, 1.95)])
    assert site.fleet.submit_job(order("no", "nook", robot="tug")).state is JobState.REFUSED
    site.fleet.submit_job(order("j", "out", "nook"))
    assert becomes(site, "j", JobState.DONE).robot == "small"


def test_a_job_that_none_can_reach_says_so_and_holds_up_no_other():
    site = stage(a=(1, 1))
    site.fleet.close_area("wall", [(14, -1), (15, -1), (15, 5), (14, 5)], site.clock)
    site.run(0.2)
    site.fleet.submit_job(order("beyond", "x20", priority=5))
    site.fleet.submit_job(order("here", "x4"))
    becomes(site, "here", JobState.DONE)
    site.run(2)
    assert "closed area 'wall'" in site.fleet.job("beyond").detail
    site.fleet.reopen_area("wall")
    becomes(site, "beyond", JobState.DONE)


def test_a_fault_before_the_first_stop_has_the_job_auctioned_again():
    site = stage(a=(3, 1), b=(23, 1))
    site.fleet.submit_job(order("j", "x10", "x20"))
    site.until(lambda: site.driven["a"] > 1)
    site.world.robots["a"].is_dead = True
    site.cut_off.add("a")
    assert becomes(site, "j", JobState.DONE).robot == "b"


@pytest.mark.parametrize("fault", ["silent", "taken out"])
def test_a_fault_after_it_is_reported_and_the_job_stays(fault):
    site = stage(a=(1, 1), b=(23, 1))
    site.fleet.submit_job(order("j", "x2", "x10"))
    site.until(lambda: site.fleet.job("j").stop == 1 and site.driven["a"] > 4)
    with pytest.raises(InputError, match="it has the load of job 'j'"):
        site.fleet.set_goal("a", 1, 1, None)
    site.silent.add("a")
    if fault == "taken out":
        site.fleet.set_robots(["b"], site.clock)
    assert "has the load" in becomes(site, "j", JobState.HELD).detail
    site.run(20)
    assert "job 'j' is held" in site.fleet.view().problems[0] and site.driven["b"] == 0
    assert fault == "taken out" or site.status("a").level is Level.ERROR
    site.silent.clear()
    site.fleet.set_robots(["a", "b"], site.clock)
    assert becomes(site, "j", JobState.DONE).robot == "a"


def test_a_goal_takes_a_robot_off_a_job_that_has_no_load_yet():
    site = stage(a=(3, 1), b=(23, 1))
    site.fleet.submit_job(order("j", "x10"))
    assert becomes(site, "j", JobState.DRIVING).robot == "a"
    goal = site.fleet.set_goal("a", 1, 1, None)
    site.until(lambda: goal.outcome)
    assert goal.outcome.name == "REACHED"
    becomes(site, "j", JobState.DONE)


def test_cancelling_a_robot_cancels_its_job_and_names_the_load():
    site = stage(a=(1, 1))
    site.fleet.submit_job(order("j", "x2", "x22"))
    site.until(lambda: site.fleet.job("j").stop == 1)
    assert site.fleet.cancel("a")
    site.fleet.cancel_job("j")  # again
    assert "a still has the load" in site.fleet.job("j").detail
    site.says("a", "idle")
    assert site.world.robots["a"].x < 8


def test_a_robot_at_work_is_not_asked_to_step_aside():
    floor = [(0, 0, 12, 0.8), (5.6, 0, 6.4, 2)]
    site = Site(floor, alike(a=(4, 0.4), b=(1, 0.4)), places=[place("p", 6, 0.4)])
    site.fleet.submit_job(order("j", Stop(place="p", dwell=15), robot="a"))
    becomes(site, "j", JobState.DWELLING)
    goal, before = site.fleet.set_goal("b", 11, 0.4, None), site.driven["a"]
    site.says("b", "waiting: for a to leave 'p'")
    becomes(site, "j", JobState.DONE)
    assert site.driven["a"] - before < 0.05
    site.until(lambda: goal.outcome)


def test_jobs_their_progress_and_waypoints_survive_a_restart(tmp_path):
    site = stage(a=(1, 1), b=(23, 1))
    site.fleet.submit_job(done := order("done", "x2", robot="a"))
    site.fleet.submit_job(order("loaded", "x4", Stop(place="x10", confirm=True), robot="a"))
    site.fleet.submit_job(order("queued", "x8", robot="a", priority=-3))
    site.until(lambda: site.fleet.job("loaded").stop == 1)
    site.fleet.send("b", "x22", [(21, 1), (15, 1)])
    site.until(lambda: len(site.fleet.goals()[0].via) == 1)
    StateFile(path := tmp_path / "state.json", site.fleet).save()
    site.restart(site.lattice, site.fleet.settings)
    state = StateFile(path, site.fleet)
    (goal,) = state.restore()
    assert not state.problem and (goal.place.name, goal.via) == ("x22", [(15, 1)])
    assert site.fleet.submit_job(done).state is JobState.DONE
    job = becomes(site, "loaded", JobState.CONFIRMING)
    assert (job.robot, job.stop, job.is_loaded) == ("a", 1, True)
    site.fleet.confirm_job("loaded")
    assert becomes(site, "queued", JobState.DONE).order.priority == -3
    site.until(lambda: goal.outcome)
    assert min(x for x, _, _ in site.trails["b"]) < 15.1


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"stop": 2}, "job 'j' is beyond its last stop"),
        ({"state": "lost"}, "jobs[0].state must be"),
        ({"stops": [3]}, "jobs[0].stops[0] must be an object"),
    ],
)
def test_a_damaged_job_is_reported_and_the_file_kept(tmp_path, change, cause):
    site = stage(a=(1, 1))
    site.fleet.submit_job(order("j", "x2", "x4"))
    StateFile(path := tmp_path / "state.json", site.fleet).save()
    stored = json.loads(path.read_text())
    stored["jobs"][0] |= change
    path.write_text(json.dumps(stored))
    site.restart(site.lattice, site.fleet.settings)
    state = StateFile(path, site.fleet)
    assert state.restore() == [] and cause in state.problem
    assert (tmp_path / "state.json.damaged-1").exists()
