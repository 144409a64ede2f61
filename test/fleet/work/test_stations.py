import itertools
from dataclasses import replace

import pytest
from job_stage import HALL, PLACES, becomes, order, restart, stage
from site_stage import Site, alike, place

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.fleet.model.jobs import JobState, Stop
from mapf_auction_ros.maps.site.outline import box
from mapf_auction_ros.poses import GoalPose

PACKS = [place("near", 13, 1, group="packs"), place("far", 23, 1, group="packs")]


def with_packs(**starts):
    return Site(HALL, alike(**starts), places=[*PLACES, *PACKS])


def chosen(site, job):
    return becomes(site, job, JobState.DONE).order.stops[-1].chosen


def without(site, name, *instead):
    places = (*(one for one in site.site.places if one.name != name), *instead)
    site.change_site(replace(site.site, places=places))


def test_a_group_gives_its_nearest_place_unless_that_is_busy():
    site = with_packs(a=(8, 1), b=(2, 1))
    site.fleet.submit_job(order("first", Stop(place="Packs", dwell=60), robot="a"))
    site.fleet.submit_job(order("second", "packs", robot="b"))
    assert (chosen(site, "second"), chosen(site, "first")) == ("far", "near")


def test_the_choice_is_made_again_on_the_way():
    site = with_packs(a=(1, 1), b=(13, 3))
    site.fleet.submit_job(order("open", Stop(place="near", confirm=True), "x20", robot="b"))
    becomes(site, "open", JobState.CONFIRMING)
    site.fleet.submit_job(order("j", "packs", robot="a"))
    site.run(2)
    assert site.fleet.job("j").order.stops[0].chosen == "far"
    site.fleet.confirm_job("open", 0)
    assert chosen(site, "j") == "near"


def test_a_busy_station_is_kept_fed():
    site = stage(a=(2, 1), b=(4, 1), c=(6, 1), d=(8, 1))
    for number in range(8):
        site.fleet.submit_job(order(f"j{number}", "x2", Stop(place="x10", dwell=10)))
    site.until(lambda: not site.fleet.open_jobs(), 250)
    visits = sorted(
        (site.fleet.job(f"j{n}").order.stops[1] for n in range(8)), key=lambda s: s.left
    )
    assert max(b.arrived - a.left for a, b in itertools.pairwise(visits)) < 6


def test_robots_do_other_work_than_to_queue():
    site = stage(a=(2, 1), b=(4, 1), c=(6, 1), d=(8, 1))
    for number in range(6):
        site.fleet.submit_job(order(f"j{number}", Stop(place="x6", dwell=40)))
    site.fleet.submit_job(order("other", "x22"))
    becomes(site, "other", JobState.DONE, 35)


def test_a_closed_place_is_waited_for_over_a_restart_and_opens_by_itself(tmp_path):
    site = stage(a=(2, 1))
    site.fleet.close_place("x8", 40, site.clock)
    site.fleet.submit_job(order("j", "x4", "x8"))
    restart(site, tmp_path)
    site.run(35)
    job = site.fleet.job("j")
    assert (job.state, job.detail) == (JobState.QUEUED, "'x8' is closed")
    becomes(site, "j", JobState.DONE)


def test_a_robot_on_its_way_to_a_closed_place_takes_another_of_the_group():
    site = with_packs(a=(1, 1))
    site.fleet.submit_job(order("j", "x2", "packs"))
    site.until(lambda: site.fleet.job("j").order.stops[1].chosen == "near")
    site.fleet.close_place("near", None, site.clock)
    assert chosen(site, "j") == "far"


def test_a_loaded_robot_waits_for_a_closed_place_and_says_so():
    site = stage(a=(2, 1))
    site.fleet.submit_job(order("j", "x2", "x22"))
    site.until(lambda: site.fleet.job("j").stop == 1)
    site.fleet.close_place("x22", None, site.clock)
    site.says("a", "'x22' is closed")
    site.fleet.reopen_place("X22")
    becomes(site, "j", JobState.DONE)
    with pytest.raises(InputError, match="is not closed"):
        site.fleet.reopen_place("x22")


def test_a_robot_that_is_being_loaded_stays_when_its_station_is_moved():
    site = stage(a=(2, 1))
    site.fleet.submit_job(order("j", Stop(place="x4", confirm=True), "x8"))
    site.fleet.submit_job(order("next", "x4"))
    becomes(site, "j", JobState.CONFIRMING)
    driven = site.driven["a"]
    without(site, "x4", place("x4", 4.1, 3))
    site.run(10)
    assert site.driven["a"] == driven and site.fleet.job("j").state is JobState.CONFIRMING
    assert site.fleet.job("next").order.stops[0].pose == GoalPose(4.1, 3, None)
    site.fleet.confirm_job("j", 0)
    becomes(site, "next", JobState.DONE)
    assert site.is_at("a", 4.1, 3)


def test_a_place_that_open_jobs_name_is_missed_when_it_is_deleted():
    site = stage(a=(2, 1))
    site.fleet.submit_job(order("j", "x4", "x22"))
    site.run(2)
    assert not site.fleet.view().cautions
    without(site, "x22")
    site.until(lambda: "'x22' is no longer in the site" in str(site.fleet.view().cautions), 3)
    becomes(site, "j", JobState.DONE)


@pytest.mark.parametrize("outline", [[(19, 2), (21, 4)], [(14, -1), (15, 5)]])
def test_work_in_or_behind_a_closed_area_names_that(outline):
    site = stage(a=(2, 1))
    site.fleet.close_area("spill", box(*outline), site.clock)
    site.run(1)
    site.fleet.send("", "x20")
    site.fleet.submit_job(order("j", "x2", "x20"))
    site.run(4)
    for words in (site.fleet.job("j").detail, *site.fleet.view().task_causes):
        assert "the closed area 'spill'" in words
    site.fleet.cancel_task((20, 3))
    assert not site.fleet.view().tasks


def test_a_wait_for_a_station_carries_its_name():
    site = stage(a=(2, 1), b=(12, 1))
    site.fleet.submit_job(order("first", Stop(place="x4", confirm=True), robot="a"))
    site.fleet.submit_job(order("second", "x4", robot="b"))
    site.until(lambda: site.status("b").waiting_at == "x4", 30)
