"""A robot that is taken out of the fleet may still be on the floor. With default settings."""

import pytest
from default_scene import DefaultScene

AREA = "unlisted robot dead"


def with_a_dead_robot(is_driving=False):
    scene = DefaultScene(a=(1, 3, 0), dead=(5, 3, 1.57))
    if is_driving:
        scene.send("dead", 10, 3)
        scene.run(4)
    scene.silent.add("dead")
    scene["dead"].is_dead = True
    scene.says("dead", "silent")
    return scene


@pytest.mark.parametrize("is_driving", [False, True])
@pytest.mark.parametrize("how", ["while running", "by a restart", "and then a restart"])
def test_others_go_round_it_until_a_person_reopens_its_place(tmp_path, is_driving, how):
    scene = with_a_dead_robot(is_driving)
    if how != "by a restart":
        scene.fleet.set_robots(["a"], scene.clock)
        scene.run(40)
    if how != "while running":
        scene.restart_from(tmp_path / "state.json", ["a"])
    scene.reach(scene.send("a", 11, 3))
    goal = scene.fleet.set_goal("a", scene["dead"].x, scene["dead"].y, None)
    scene.says("a", "blocked", AREA)
    del scene.world.robots["dead"]
    assert scene.fleet.reopen_area(AREA)
    scene.reach(goal)


def test_its_area_goes_with_it_when_it_is_heard_elsewhere():
    scene = with_a_dead_robot()
    scene.fleet.set_robots(["a"], scene.clock)
    scene.run(1)
    for false in (0.0, 0.0), (-5.0, 3.0):
        scene.fleet.report_pose("dead", *false, 0.0, scene.clock, scene.clock)
    goal = scene.fleet.set_goal("a", 5, 3, None)
    scene.says("a", "blocked", AREA)
    scene["dead"].carry_to(8, 3)
    scene.fleet.report_pose("dead", 8.0, 3.0, 0.0, scene.clock, scene.clock)
    scene.reach(goal)
    scene.reach(scene.send("a", 11, 3))


def test_its_area_stays_until_it_is_both_listed_and_heard():
    scene = with_a_dead_robot()
    for names in ["a"], ["a", "dead"]:
        scene.fleet.set_robots(names, scene.clock)
        scene.run(5)
        assert list(scene.fleet.closed_areas) == [AREA]
    scene.silent.clear()
    scene["dead"].is_dead = False
    scene.reach(scene.send("dead", 9, 3))
    assert not scene.fleet.closed_areas
