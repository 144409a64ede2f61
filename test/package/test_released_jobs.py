"""What 59e5744 left in the middle of jobs still opens whole, and the jobs go on to their end."""

import math
import shutil
from pathlib import Path

import pytest
from site_stage import Site, alike

from mapf_auction_ros.fleet.model.jobs import JobRequest, JobState, Stop
from mapf_auction_ros.fleet.model.robot import Outcome
from mapf_auction_ros.maps.files.site_file import load_site
from mapf_auction_ros.poses import GoalPose
from mapf_auction_ros.store.state_file import StateFile

RELEASED = Path(__file__).with_name("released") / "59e5744"
STOOD = {"a": (0.9, 0.9, math.pi), "b": (0.9, 2.7), "c": (0.9, 4.5), "d": (6.3, 0.9)}
STOOD |= {"e": (4.5, 2.7)}
OPEN = ("dwelling", "confirming", "loaded", "driving", "queued")


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(RELEASED, tmp_path / "copy")


def restarted(folder, times=1):
    plan = load_site(folder / "site.yaml")
    site = Site([(0, 0, 8.4, 5.4)], alike(**STOOD), plan.zones, plan.places)
    for _ in range(times):
        site.restart(site.lattice, site.fleet.settings)
        state = StateFile(folder / "state.json", site.fleet)
        goals = state.restore()
        state.save()
        assert (state.problem, state.write_problem) == ("", "")
    return site, goals


def test_the_site_is_read_whole():
    site = load_site(RELEASED / "site.yaml")
    assert [(zone.name, zone.kind, zone.value, len(zone.outline)) for zone in site.zones] == [
        ("office", "keep_out", 0, 3),
        ("people", "slow", 0.5, 4),
        ("lane", "one_way", 0, 4),
        ("exit", "no_stopping", 0, 4),
        ("corner", "capacity", 2, 4),
        ("hatch", "gate", 0, 4),
    ]
    assert [(p.name, p.use.value, p.pose, p.approach, p.robots) for p in site.places] == [
        ("inbound", "station", (0.9, 0.9, math.pi), 0.6, ()),
        ("shelf 1", "station", (0.9, 2.7, None), 0, ()),
        ("Süd", "station", (0.9, 4.5, 1.5), 0, ("c", "d")),
        ("packing", "station", (7.5, 0.9, None), 0, ()),
        ("outbound", "station", (7.5, 2.7, None), 0, ()),
        ("plug", "charger", (5.7, 4.5, math.pi / 2), 0, ()),
        ("bay", "parking", (3.3, 4.5, None), 0, ("a",)),
    ]


@pytest.mark.parametrize("times", [1, 2], ids=["as released", "as saved again"])
def test_every_field_of_the_state_is_restored(folder, times):
    fleet = restarted(folder, times)[0].fleet
    jobs = [fleet.job(name) for name in OPEN]
    assert [(j.robot, j.order.robot, j.stop, j.is_loaded, j.age) for j in jobs] == [
        ("a", "a", 0, True, 18.4),
        ("b", "b", 0, True, 15.4),
        ("c", "c", 1, True, 12.3),
        ("d", "d", 0, False, 6.4),
        ("", "", 0, False, 0.3),
    ]
    assert jobs[2].order.stops == (
        Stop(GoalPose(0.9, 4.5, 1.5), "Süd", confirm=True),
        Stop(GoalPose(4.5, 4.5, 0.0)),
    )
    assert (jobs[4].order.priority, jobs[4].order.stops[0].dwell) == (2, 0.5)
    assert [(g.robot, g.asked) for g in fleet.goals()] == [("e", pytest.approx((5.7, 2.7, 1)))]
    assert fleet.closed_areas == {"spill": ((6.9, 3.9), (7.8, 3.9), (7.8, 4.8), (6.9, 4.8))}
    assert fleet.record().ways.keys() == set("cde") and not fleet.is_paused
    for repeat, state in (
        (JobRequest("done", (Stop(place="packing"),), "d"), JobState.DONE),
        (JobRequest("cancelled", (Stop(place="outbound"),)), JobState.CANCELLED),
        (JobRequest("driving", (Stop(GoalPose(5.7, 0.9, None)),), "d"), JobState.DRIVING),
    ):
        assert fleet.submit_job(repeat).state is state


def test_the_jobs_go_on_to_their_end(folder):
    site, (goal,) = restarted(folder)
    fleet, began = site.fleet, site.now
    site.until(lambda: fleet.job("dwelling").stop == 1)
    assert 40 - 17.6 < site.now - began < 40  # it stays only for what was left
    for stop in (0, 1):
        site.until(lambda: fleet.job("confirming").state is JobState.CONFIRMING)
        assert fleet.job("confirming").stop == stop
        fleet.confirm_job("confirming", stop)
        site.run(0.3)
    site.until(lambda: all(fleet.job(name).state is JobState.DONE for name in OPEN))
    assert [fleet.job(name).robot for name in OPEN[:4]] == list("abcd")
    assert goal.outcome is Outcome.REACHED


def test_the_record_of_latched_goals_is_read_whole(folder):
    pytest.importorskip("rclpy")
    from mapf_auction_ros.ros.goals.goal_record import GoalRecord

    reached, unfinished = 1798714211549017955, 1798714231832652249
    record = GoalRecord(folder / "state.json.latched")
    assert record.problem == "" and record.has("e", reached) and not record.has("e", unfinished)
    assert record.pose_of("e", unfinished) == pytest.approx((5.7, 2.7, 1.0))
    assert [record.is_obsolete("e", unfinished + step) for step in (-1, 0)] == [True, False]
    record.adopt(restarted(folder)[1])
    assert record.has("e", unfinished)
