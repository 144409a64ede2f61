import math

import pytest
from site_stage import Site, alike, place, zone

from mapf_auction_ros.fleet.model.jobs import JobRequest, JobState, Stop
from mapf_auction_ros.fleet.model.status import Level
from mapf_auction_ros.fleet.work.energy.battery import Battery

HALL = [(0, 0, 20, 4)]
CHARGER = place("plug", 0.4, 2, math.pi, approach=0.6, use="charger")
PLACES = [CHARGER, place("near", 5, 1), place("far", 19, 1)]
NAN = math.nan


def stage(shares, places=PLACES, runtime=200.0):
    starts = {name: (3 + 2 * i, 3) for i, name in enumerate(shares)}
    site = Site(HALL, alike(**starts), places=places, battery_runtime=runtime)
    site.batteries.shares = dict(shares)
    site.run(1.2)
    return site


@pytest.mark.parametrize(
    ("readings", "share"),
    [
        ([(0.4, NAN, NAN)], 0.4),
        ([(40, NAN, NAN)], 0.4),
        ([(1.02, NAN, NAN)], 1.0),
        ([(40, NAN, NAN), (0.8, NAN, NAN)], 0.008),
        ([(0.8, 0.08, 10)], 0.008),
        ([(NAN, 3, 10)], 0.3),
        ([(0, 3, 10)], 0.3),  # a driver that leaves the field unset
        ([(0, 0, 0)], 0.0),
        ([(0.4, NAN, NAN), (NAN, NAN, NAN), (-1, NAN, NAN), (math.inf, 1, 0)], 0.4),
        ([(NAN, NAN, NAN)], None),
    ],
)
def test_a_battery_is_read_as_its_driver_means_it(readings, share):
    battery = Battery()
    for reading in readings:
        battery.read(*reading)
    assert battery.share == (share and pytest.approx(share))


def test_a_robots_own_rate_replaces_the_parameter():
    battery = Battery()
    for second in range(1500):
        battery.read(round(1 - second / 2000, 2), NAN, NAN)
        battery.pass_time(1.0, is_working=True)
    assert battery.rate(runtime=7200) == pytest.approx(1 / 2000, rel=0.2)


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
    monkeypatch.setattr("mapf_auction_ros.fleet.work.charging.NO_GAIN", 10.0)
    spare = place("spare", 10, 3.5, use="charger")
    site = stage({"a": 0.24}, [CHARGER, spare], runtime=1000.0)
    monkeypatch.setattr(site.batteries, "_chargers", [spare.pose.point])
    status = site.says("a", "charging: at 'spare'")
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
    site = Site(HALL, robots, [room], [plug, place("far", 19, 1)], battery_runtime=600.0)
    site.batteries.shares = {"a": 0.2, "b": 0.22, "c": 0.23, "worker": 0.9}
    site.says("a", "charging")
    site.fleet.submit_job(JobRequest("j", (Stop(place="far"),), "worker"))
    site.says("worker", "full until a")
    site.until(lambda: site.fleet.job("j").state is JobState.DONE, 130)
    assert site.batteries.shares["c"] < 0.3
