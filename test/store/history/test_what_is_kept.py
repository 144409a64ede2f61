"""What the history says of a fleet at work."""

import dataclasses

import numpy as np
import pytest
from job_stage import becomes, order
from site_stage import place

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.fleet.model.jobs import JobState, Stop
from mapf_auction_ros.store.history.events import find_events
from mapf_auction_ros.store.history.figures import figures
from mapf_auction_ros.store.history.job_search import find_jobs
from mapf_auction_ros.store.history.reels import find_reel


def steps(job):
    return [(e["what"], e["place"]) for e in job["events"] if e["kind"] == "job"]


def do(site, *orders):
    for one in orders:
        site.fleet.submit_job(one)
    for one in orders:
        becomes(site, one.id, JobState.DONE, 300)
    site.run(1)


def test_a_late_job_tells_where_its_time_went_and_for_whom_it_waited(site, kept):
    site.fleet.submit_job(order("first", Stop(place="x10", dwell=40), robot="a"))
    becomes(site, "first", JobState.DWELLING)
    due = site.clock + 20
    do(site, order("late", "x20", Stop(place="x10", dwell=5), robot="b", due=due))
    job = kept.job("late")
    assert steps(job) == [
        ("taken", None),
        ("began", None),
        *((what, name) for name in ("x20", "x10") for what in ("arrived", "left")),
        ("done", None),
    ]
    spent, age = job["spent"], job["ended"] - job["taken"]
    assert sum(spent.values()) == pytest.approx(age, abs=0.3) and spent["unrecorded"] < 0.3
    assert spent["at_stops"] == pytest.approx(5, abs=1) and spent["waiting"] > 15
    assert job["late"] == pytest.approx(job["ended"] - due, abs=0.1) and job["late"] > 20
    assert (job["waits"][0]["other"], job["waits"][0]["place"]) == ("a", "x10")
    assert sum(wait["seconds"] for wait in job["waits"]) == pytest.approx(spent["waiting"], abs=1)


def test_a_job_tells_why_it_was_queued_and_held(site, kept):
    site.fleet.close_place("x4", 30, site.clock)
    site.fleet.submit_job(order("j", "x4", "x10"))
    site.until(lambda: site.fleet.job("j").is_loaded)
    site.fleet.hold_job("j", True)
    site.run(20)
    site.fleet.hold_job("j", False)
    becomes(site, "j", JobState.DONE)
    job = kept.job("j")
    said = {event["what"]: event["text"] for event in job["events"]}
    assert "closed" in said["queued"] and "on hold" in said["held"]
    assert job["spent"]["queued"] == pytest.approx(30, abs=2)
    assert job["spent"]["held"] == pytest.approx(20, abs=2)


def test_jobs_are_found_by_id_robot_place_state_and_time(site, kept):
    do(site, order("Order-1", "x2", robot="a"), order("order-2", "x22", robot="b", due=site.clock))
    site.run(5)
    between = site.clock
    site.run(1)
    site.fleet.submit_job(order("100%", Stop(place="x2", confirm=True)))
    site.fleet.submit_job(order("gone", "x6"))
    site.fleet.cancel_job("gone")  # before any view has shown it
    becomes(site, "100%", JobState.CONFIRMING)
    site.run(1)

    def found(**fields):
        return sorted(job["id"] for job in kept.ask(find_jobs, **fields)["jobs"])

    assert found(id="ORDER") == found(end=between) == found(state="done") == ["Order-1", "order-2"]
    assert found(id="%") == found(state="open") == found(state="confirming") == ["100%"]
    assert found(robot="b") == found(state="late") == found(place="X22") == ["order-2"]
    assert found(place="x2") == found(robot="a") == ["100%", "Order-1"]
    assert found(start=between) == ["100%", "gone"] and found(state="cancelled") == ["gone"]
    first = kept.ask(find_jobs, limit=3)
    rest = kept.ask(find_jobs, limit=3, before=first["next"])
    assert (len(first["jobs"]), len(rest["jobs"]), rest["next"]) == (3, 1, None)
    with pytest.raises(InputError, match="no job 'other'"):
        kept.job("other")


def test_a_client_that_was_away_misses_no_event_even_over_a_restart(site, kept):
    do(site, order("one", "x2", "x6"))
    seen = kept.ask(find_events)
    kept.restart()
    do(site, order("two", "x20"))
    events, page = seen["events"], {"next": seen["events"][-1]["id"]}
    while page["next"]:
        page = kept.ask(find_events, after=page["next"], limit=2)
        events += page["events"]
        assert not page["missed"] and page["history"] == seen["history"]
    assert [event["id"] for event in events] == list(range(1, len(events) + 1))
    assert events == kept.events() and ("done", "two") in [(e["what"], e["job"]) for e in events]
    assert [e["what"] for e in kept.events(kind="planner")] == ["started", "stopped", "started"]
    assert kept.ask(find_events, after=len(events) + 5)["missed"]


def test_a_period_has_exactly_its_events_though_waits_are_written_late(site, kept):
    site.fleet.submit_job(order("first", Stop(place="x10", dwell=200), robot="a"))
    becomes(site, "first", JobState.DWELLING)
    do(site, order("second", "x20", "x10", robot="b"))
    everything = kept.events()
    assert max(event["seconds"] or 0 for event in everything) == pytest.approx(60, abs=1)
    for start in range(1000, 1260, 20):
        wanted = [event for event in everything if start <= event["time"] < start + 30]
        assert kept.events(start=start, end=start + 30) == wanted


def test_a_job_goes_on_over_a_restart_and_the_gap_is_not_blamed_on_it(site, kept):
    site.fleet.submit_job(order("j", "x2", Stop(place="x6", confirm=True), "x10"))
    becomes(site, "j", JobState.CONFIRMING)
    site.run(10)
    kept.restart(down=100)
    becomes(site, "j", JobState.CONFIRMING)
    site.fleet.confirm_job("j", 1)
    becomes(site, "j", JobState.DONE)
    job = kept.job("j")
    assert len(steps(job)) == len(set(steps(job))) == 9
    assert job["spent"]["unrecorded"] == pytest.approx(100, abs=2)
    assert job["spent"]["confirming"] == pytest.approx(11, abs=2)


def test_faults_are_noted_as_they_begin_and_end(site, kept):
    site.run(1)
    site.fleet.set_goal("a", 12, 1, None)
    site.run(2)
    site.silent.add("a")
    for seconds in range(8):
        kept.troubles = [f"a gate has been shut for {seconds} s"]
        site.run(1)
    site.silent.clear()
    kept.troubles = []
    site.says("a", "arrived")
    site.run(1)
    faults = [(event["robot"], event["what"]) for event in kept.events(kind="fault")]
    assert [what for robot, what in faults if not robot] == ["fleet", "fleet_ended"]
    assert [what for robot, what in faults if robot] == ["error", "ended"]
    assert [event["what"] for event in kept.events(kind="goal")] == ["given", "reached"]


def test_playback_has_the_poses_states_areas_and_site_of_the_time(site, kept):
    site.fleet.submit_job(order("j", "x22", "x2", robot="a"))
    truth, began = [], site.clock
    for tick in range(1400):
        if tick == 400:
            site.fleet.close_area("spill", [(12, 0), (13, 0), (13, 0.3)], site.clock)
        if tick == 900:
            site.change_site(
                dataclasses.replace(site.site, places=(*site.site.places, place("new", 12, 3)))
            )
        site.step()
        truth.append((site.clock, *site.world.robots["a"].believed_pose.point))
    reels, at = [], 0
    while (reel := kept.ask(find_reel, at=at))["times"]:
        reels.append(reel)
        at = reel["times"][-1]
    times = np.concatenate([reel["times"] for reel in reels])
    poses = np.concatenate([reel["robots"]["a"]["poses"] for reel in reels])
    assert times[0] < began + 1 and times[-1] > site.clock - 1.5 and np.diff(times).max() < 1.1
    for axis in (0, 1):
        true = np.interp(times, *np.array(truth)[:, [0, axis + 1]].T)
        assert poses[:, axis] == pytest.approx(true, abs=0.006)
    assert [len(change["areas"]) for change in reels[0]["fleet"]] == [0, 1]
    assert reels[1]["robots"]["a"]["states"][0]["job"] == "j"
    assert [len(reel["site"]["places"]) for reel in (reels[0], reels[-1])] == [7, 8]
    assert [event["what"] for event in kept.events(kind="planner")] == ["started", "site"]
    assert kept.ask(find_reel, at=began + 9, site=reels[0]["site_number"])["site"] is None


def test_figures_survive_a_restart_and_leave_out_pauses(site, kept):
    site.clock_offset = 3600 * 100 - 40 - site.now  # so that the work spans two hours
    do(site, order("late", Stop(place="x4", dwell=30), robot="a", due=site.clock + 10))
    do(site, order("prompt", "x20", robot="b", due=site.clock + 100))
    site.fleet.pause(True)
    site.run(50)
    site.fleet.pause(False)
    before = kept.ask(figures, start=3600 * 99)
    kept.restart()
    kept.site.clock_offset += 5 * 3600
    site.run(2)
    after = kept.ask(figures, start=3600 * 99)
    assert (before["step"], after["step"]) == (60, 3600)
    for one in (before, after):
        assert (one["jobs"], one["jobs_with_due"], one["jobs_late"]) == (2, 2, 1)
        assert sum(bar["jobs"] for bar in one["bars"]) == 2 and 35 < one["seconds"] < 55
        assert one["jobs_an_hour"] == pytest.approx(7200 / one["seconds"], abs=1)
        assert one["worst_lateness"] == kept.job("late")["late"]
        assert one["robots"][0]["seconds"]["at_stops"] == pytest.approx(30, abs=1)
        assert one["places"][0]["name"] == "x4"
        assert one["places"][0]["share"] * one["seconds"] == pytest.approx(30, abs=1)
    assert kept.ask(figures, start=3600 * 101)["jobs"] == 0
