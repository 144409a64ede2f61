import math

import pytest
from job_stage import HALL, PLACES, becomes, order, restart, stage
from site_stage import Site, alike, place

from mapf_auction_ros.errors import Code, InputError
from mapf_auction_ros.fleet.model.jobs import JobState, Stop
from mapf_auction_ros.motion.own_values import OwnValue
from mapf_auction_ros.sim.robot import SimRobot


def own(name, **values):
    return tuple(OwnValue(name, *value) for value in values.items())


def test_an_added_robot_works_with_its_own_size_and_speed_over_a_restart(tmp_path):
    site = stage(a=(12, 2))
    site.listed, given = ["a"], site.fleet.settings
    site.fleet.add_robot("big", own("big", robot_radius=0.6, speed=0.5), site.clock)
    site.world.fit_out(site.fleet.settings)
    site.world.robots["big"] = SimRobot(2, 2)
    site.says("big", "idle")
    restart(site, tmp_path, settings=given)
    site.says("big", "idle")
    assert site.send(big=(20, 2))["big"] > 18 / 0.5


@pytest.mark.parametrize(
    ("name", "radius", "code"), [("a", 0.2, Code.ID_TAKEN), ("huge", 3.0, Code.UNREACHABLE)]
)
def test_a_robot_that_cannot_be_added_changes_nothing(name, radius, code):
    site = stage(a=(2, 1))
    with pytest.raises(InputError) as refusal:
        site.fleet.add_robot(name, own(name, robot_radius=radius), site.clock)
    assert refusal.value.code is code and not site.fleet.members


def test_a_removed_robot_stays_removed_and_its_place_closed_and_its_job_is_done(tmp_path):
    site = stage(a=(12, 3), b=(2, 3))
    site.fleet.submit_job(order("j", "x22"))
    assert becomes(site, "j", JobState.DRIVING).robot == "a"
    assert "reopen the area" in site.fleet.remove_robot("a", site.clock)
    restart(site, tmp_path)
    assert becomes(site, "j", JobState.DONE).robot == "b" and site.fleet.robots == ["b"]


def test_a_robot_out_of_service_wins_nothing_and_never_drives_off(tmp_path):
    places = [*PLACES, place("lot", 14, 1, use="parking")]
    site = Site(HALL, alike(a=(4, 3), b=(22, 1)), places=places)
    site.fleet.take_out("a", False, site.clock)
    restart(site, tmp_path)
    site.fleet.submit_job(order("any", "x2"))
    site.fleet.submit_job(order("own", "x6", robot="a"))
    assert becomes(site, "any", JobState.DONE).robot == "b"
    site.run(40)
    assert site.driven["a"] == 0 and site.status("a").state == "out_of_service"
    assert site.fleet.job("own").detail == "a is out of service"
    site.fleet.put_back("a", site.clock)
    becomes(site, "own", JobState.DONE)


def test_after_its_job_it_leaves_the_station_and_then_goes_out_of_service():
    site = stage(a=(2, 1))
    site.fleet.submit_job(order("j", "x4", "x8"))
    site.fleet.submit_job(order("next", "x20"))
    becomes(site, "j", JobState.DRIVING)
    site.fleet.take_out("a", True, site.clock)
    site.says("a", "out_of_service")
    assert [job.order.id for job in site.fleet.open_jobs()] == ["next"]
    assert math.dist(site.world.positions()[0], (8, 3)) > 0.5


def test_taken_out_with_a_load_it_holds_its_job_until_it_is_back():
    site = stage(a=(2, 1), b=(10, 1))
    site.fleet.submit_job(order("j", Stop(place="x2"), "x22"))
    site.until(lambda: site.fleet.job("j").stop == 1)
    assert "with the load of job 'j'" in site.fleet.take_out("a", False, site.clock)
    assert "hand the job over" in becomes(site, "j", JobState.HELD).detail
    site.fleet.put_back("a", site.clock)
    assert becomes(site, "j", JobState.DONE).robot == "a"


@pytest.mark.parametrize("speed", [0.2, 0.5])
def test_others_keep_clear_of_one_that_is_pushed_across_their_way(speed):
    site = stage(a=(12, 0.5), b=(12 - 1.5 / speed - 2, 2))
    site.fleet.take_out("a", False, site.clock)
    goal, pushed = site.fleet.set_goal("b", 22, 2, None), site.world.robots["a"]
    site.run(1.5)
    while pushed.y < 3.5:
        pushed.y += speed * site.duration
        site.step()
    site.until(lambda: goal.outcome)
    assert site.is_at("b", 22, 2) and not site.fleet.view().problems
    site.fleet.put_back("a", site.clock)
    site.send(a=(2, 1))


def test_one_with_no_job_does_not_go_out_of_service_in_a_doorway():
    floor = [(0, 0, 5, 4), (5, 1.6, 9, 2.4), (9, 0, 14, 4)]
    site = Site(floor, alike(a=(3, 2)), places=[place("end", 13, 2)])
    task = site.fleet.send("", "end")
    site.until(lambda: site.world.robots["a"].x > 5.2)
    site.fleet.take_out("a", True, site.clock)
    site.says("a", "out_of_service")
    assert site.world.robots["a"].x > 9 and not task.outcome


def test_no_person_is_called_for_a_robot_that_was_removed_as_it_drove():
    floor = [(0, 0, 5, 4), (5, 1.6, 9, 2.4), (9, 0, 14, 4)]
    site = Site(floor, alike(a=(4.5, 2), b=(2, 2)), speed=0.3, turn_rate=0.2)
    site.fleet.set_goal("a", 13, 3, None)
    goal = site.fleet.set_goal("b", 13, 1, None)
    site.until(lambda: site.world.robots["a"].x > 5.2)
    site.fleet.remove_robot("a", site.clock)
    del site.world.robots["a"]
    site.fleet.reopen_area("unlisted robot a")
    site.until(lambda: goal.outcome or site.fleet.view().problems, 300)
    assert goal.outcome


def test_a_robot_that_is_kept_obeys_only_its_keeper_but_does_not_run_flat(tmp_path):
    places = [*PLACES, place("lot", 14, 1, use="parking"), place("plug", 12, 1, use="charger")]
    site = Site(HALL, alike(a=(4, 1)), places=places, shares={"a": 0.3}, battery_runtime=500.0)
    site.fleet.keep_robot("a")
    restart(site, tmp_path)
    site.fleet.submit_job(order("j", "x2"))
    site.send(a=(5, 1))
    site.run(20)
    assert site.is_at("a", 5, 1) and site.fleet.job("j").detail == "every robot is kept by a person"
    site.says("a", "charging", 300)
    site.fleet.put_back("a", site.clock)
    becomes(site, "j", JobState.DONE, 200)
