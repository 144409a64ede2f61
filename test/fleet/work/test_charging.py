import math

import pytest
from job_stage import becomes, order, restart
from site_stage import Site, alike, place, zone

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.fleet.model.jobs import JobRequest, JobState, Stop
from mapf_auction_ros.fleet.model.status import Level

HALL = [(0, 0, 20, 4)]
CHARGER = place("plug", 0.4, 2, math.pi, approach=0.6, use="charger")
PLACES = [CHARGER, place("near", 5, 1), place("far", 19, 1)]


def stage(shares, places=PLACES, runtime=200.0):
    starts = {name: (3 + 2 * i, 3) for i, name in enumerate(shares)}
    site = Site(HALL, alike(**starts), places=places, shares=shares, battery_runtime=runtime)
    site.run(1.2)
    return site


def test_a_low_robot_charges_and_only_then_returns_to_work():
    site = stage({"a": 0.2})
    site.fleet.submit_job(JobRequest("j", (Stop(place="near"),)))
    task = site.fleet.send("", "far")
    site.says("a", "charging: at 'plug'")
    site.until(lambda: task.robot or site.fleet.job("j").state is not JobState.QUEUED)
    assert site.batteries.shares["a"] > 0.89


def test_work_goes_to_a_robot_that_can_finish_it_and_reach_a_charger():
    site = stage({"full": 1.0, "weak": 0.3})
    site.fleet.submit_job(JobRequest("j", (Stop(place="near"), Stop(place="far"))))
    site.until(lambda: site.fleet.job("j").state is JobState.DRIVING)
    task = site.fleet.send("", "far")
    site.run(1)
    assert site.fleet.job("j").robot == "full" and not task.robot


def test_a_job_too_long_for_any_battery_says_so():
    site = stage({"a": 1.0})
    site.fleet.submit_job(JobRequest("j", (Stop(place="near", dwell=500),)))
    site.until(lambda: "no robot has the charge" in site.fleet.job("j").detail)


def test_one_charger_keeps_three_low_robots_alive():
    site = stage({"a": 0.2, "b": 0.17, "c": 0.14})
    assert site.says("a", "it waits for a charger").level is Level.WARNING
    site.until(lambda: min(site.batteries.shares.values()) > 0.4, 200)
    assert site.batteries.lowest > 0.02


def test_a_charger_that_gives_nothing_is_reported_and_another_tried(monkeypatch):
    spare = place("spare", 10, 3.5, use="charger")
    site = stage({"a": 0.24}, [CHARGER, spare], runtime=1000.0)
    monkeypatch.setattr(site.batteries, "_chargers", [spare.pose.point])
    status = site.says("a", "charging: at 'spare'", 200)
    assert status.level is Level.ERROR and "did not charge at 'plug'" in status.detail


def test_without_chargers_a_battery_changes_nothing():
    site = Site(HALL, alike(a=(3, 3)))
    site.fleet.report_battery("a", 0.01)
    task = site.fleet.set_goal("", 6, 1, None)
    site.until(lambda: task.outcome)
    assert site.status("a").level is Level.OK and site.fleet.view().robots["a"].battery < 0.02


def test_one_charge_after_another_in_a_zone_for_one_shuts_nobody_out():
    plug, room = place("plug", 8, 3.4, use="charger"), zone("capacity", 6, 0, 10, 4, 1)
    robots = alike(a=(8, 3.4), b=(4, 3), c=(2, 3), worker=(2, 1))
    shares = {"a": 0.2, "b": 0.22, "c": 0.23, "worker": 0.9}
    site = Site(HALL, robots, [room], [plug, place("far", 19, 1)], shares, battery_runtime=600.0)
    site.says("a", "charging")
    site.fleet.submit_job(JobRequest("j", (Stop(place="far"),), "worker"))
    site.says("worker", "full until a")
    site.until(lambda: site.fleet.job("j").state is JobState.DONE, 130)
    assert site.batteries.shares["c"] < 0.3


def test_full_for_a_moment_on_docking_takes_no_robot_off_its_charger():
    site = stage({"a": 0.24}, runtime=1000.0)
    site.fleet.submit_job(order("j", "near"))
    site.says("a", "charging")
    lies = iter([1.0, 1.0])
    site.driver = lambda share: next(lies, share)
    site.run(30)
    assert site.status("a").state == "charging" and site.is_at("a", 0.4, 2)


@pytest.mark.parametrize("wild", [0.0, 0.01, 24.3])
def test_one_wild_reading_sends_no_robot_to_charge(wild):
    site = stage({"a": 1.0}, runtime=7200.0)
    site.run(3)
    site.fleet.submit_job(order("j", "far"))
    lies = iter([wild])
    site.driver = lambda share: next(lies, share)
    becomes(site, "j", JobState.DONE, 30)
    assert site.fleet.view().robots["a"].battery > 0.95


def test_a_battery_that_tops_out_works_on_and_is_named_for_it():
    site = stage({"a": 0.24}, runtime=400.0)
    site.driver = lambda share: min(share, 0.85)
    site.fleet.submit_job(order("j", "near"))
    becomes(site, "j", JobState.DONE, 250)
    status = site.status("a")
    assert status.level is Level.WARNING and "its battery holds no more than 85%" in status.detail
    assert "plug': check" not in status.detail


def test_a_robot_that_makes_no_contact_soon_docks_again(monkeypatch):
    site = stage({"a": 0.24}, runtime=500.0)
    monkeypatch.setattr(site.batteries, "_chargers", [(50, 50)])
    site.says("a", "charging")
    site.until(lambda: site.world.robots["a"].x > 0.9, 70)
    site.batteries.set_site(site.site)
    site.until(lambda: site.batteries.shares["a"] > 0.4)
    assert site.status("a").level is Level.OK


@pytest.mark.parametrize("start", [(0.44, 2.0), (0.45, 2.05), (0.36, 1.97)])
def test_a_robot_that_starts_on_its_charger_stays_as_it_stands(start):
    robots = alike(a=(*start, math.pi))
    site = Site(HALL, robots, places=PLACES, shares={"a": 0.2}, battery_runtime=7200.0)
    site.says("a", "charging")
    site.run(10)
    assert site.driven["a"] == 0 and site.world.robots["a"].yaw == pytest.approx(math.pi)


def test_a_driver_that_knows_only_the_voltage_has_its_jobs_done():
    site = Site(HALL, alike(a=(3, 3)), places=PLACES, shares={"a": 1.0}, driver=lambda _: 0.0)
    site.fleet.submit_job(order("j", "near"))
    becomes(site, "j", JobState.DONE, 20)
    assert "no usable percentage" in site.status("a").detail


def test_a_restart_takes_no_robot_off_its_charger_before_it_has_reported(tmp_path):
    site = stage({"a": 0.12}, runtime=7200.0)
    site.says("a", "charging")
    site.fleet.submit_job(order("j", "far"))
    restart(site, tmp_path)
    site.driver = lambda share: math.nan
    site.run(60)
    assert site.is_at("a", 0.4, 2) and site.fleet.job("j").state is JobState.QUEUED


def test_a_robot_tops_up_for_a_job_that_needs_more_than_it_has():
    site = stage({"a": 0.88}, runtime=1000.0)
    site.fleet.submit_job(order("j", Stop(place="near", dwell=800)))
    site.says("a", "charging")
    becomes(site, "j", JobState.DRIVING)
    assert site.batteries.shares["a"] > 0.9


def test_a_robot_that_is_sent_to_charge_leaves_an_unloaded_job_to_another():
    site = stage({"a": 0.6, "b": 0.6}, runtime=7200.0)
    site.fleet.submit_job(order("j", "far"))
    taker = becomes(site, "j", JobState.DRIVING).robot
    site.fleet.charge(taker)
    assert becomes(site, "j", JobState.DONE).robot != taker
    site.says(taker, "charging")


def test_a_robot_is_not_sent_to_a_closed_charger():
    site = stage({"a": 0.6})
    site.fleet.close_place("plug", None, site.clock)
    with pytest.raises(InputError, match="no charger is open"):
        site.fleet.charge("a")


def test_a_fleet_that_starts_level_does_not_run_low_together():
    places = [*PLACES, place("other", 9, 1)]
    site = stage(dict.fromkeys("abc", 0.6), places, runtime=600.0)
    for number in range(60):
        site.fleet.submit_job(order(f"j{number}", "near", "other"))
    site.until(lambda: site.batteries.charging, 200)
    assert min(site.batteries.shares.values()) > site.fleet.settings.battery_low + 0.05
