"""Things that are not on the map, found from poses alone."""

import math

import pytest
from floors import room
from scenes import Scene

from mapf_auction_ros.fleet.model.status import Level
from mapf_auction_ros.fleet.obstacles.suspicions import LIFETIME
from mapf_auction_ros.sim.obstacles import Disc

BOTH_MOTIONS = pytest.mark.parametrize("motion", ["free", "lanes"])


def two_aisles(width=1.4):
    return room(14, 7, [(3, width, 11, 5.4)])


def one_aisle(width=1.0):
    return room(14, 5, [(3, width, 11, 5)])


def with_pallet(scene, x, y, radius=0.4):
    scene.world.obstacles["pallet"] = Disc(x, y, radius)
    return scene


def suspicions(scene):
    return [area for area in scene.fleet.view(()).areas if "not on the map" in area.detail]


@BOTH_MOTIONS
@pytest.mark.parametrize("aside", [0.0, 0.3, -0.55])
def test_a_robot_gets_round_a_pallet_and_passes_it_at_once_on_its_way_back(motion, aside):
    scene = with_pallet(Scene(room(12, 6), {"a": (1, 3, 0)}, motion=motion), 6, 3 + aside)
    scene.reach(scene.send("a", 11, 3))
    scene.reach(scene.send("a", 1, 3), seconds=45)
    assert scene.world.referee.obstacle_contacts == 0


@BOTH_MOTIONS
def test_the_next_robot_does_not_try_a_closed_aisle(motion):
    robots = {"a": (1, 0.7, 0), "b": (1, 2, 0)}
    scene = with_pallet(Scene(two_aisles(), robots, motion=motion), 7, 0.7)
    scene.reach(scene.send("a", 13, 0.7), seconds=80)
    scene.reach(scene.send("b", 13, 2))
    assert not [(x, y) for x, y in scene.trails["b"] if 3.5 < x < 10.5 and y < 1.4]


@BOTH_MOTIONS
def test_a_queue_backs_out_of_an_aisle_of_one_lane(motion):
    robots = {f"r{i}": (2.6 - 0.7 * i, 0.45, 0) for i in range(4)}
    scene = with_pallet(Scene(two_aisles(0.9), robots, motion=motion), 9, 0.45)
    goals = [scene.send(f"r{i}", 13, 0.5 + 0.7 * i) for i in range(4)]
    scene.reach(*goals, seconds=120)


def test_a_robot_that_is_parked_behind_makes_room():
    robots = {"a": (2, 0.45, 0), "b": (1, 0.45, 0)}
    scene = with_pallet(Scene(two_aisles(0.9), robots), 9, 0.45)
    first, second = scene.send("a", 13, 0.5), scene.send("b", 6, 0.45)
    scene.reach(first, second, seconds=120)


def test_a_person_who_stands_for_a_few_seconds_closes_nothing():
    scene = with_pallet(Scene(two_aisles(), {"a": (1, 0.7, 0)}), 5, 0.7, 0.25)
    goal = scene.send("a", 13, 0.7)
    assert scene.run(10, lambda: scene.stops["a"])
    assert not scene.run(2.5, lambda: suspicions(scene))
    scene.world.obstacles.clear()
    scene.reach(goal, seconds=14)
    assert not suspicions(scene) and not scene.take_warnings()


@BOTH_MOTIONS
def test_the_only_way_is_tried_until_a_robot_passes_and_a_person_is_told(motion):
    scene = with_pallet(Scene(one_aisle(), {"a": (1, 0.5, 0)}, motion=motion), 7, 0.5)
    goal = scene.send("a", 13, 2)
    assert scene.run(60, lambda: "only way" in scene.robot("a").status.detail)
    assert scene.robot("a").status.state == "blocked"
    assert scene.run(400, lambda: scene.robot("a").status.level is Level.ERROR)
    assert "have that cleared" in scene.robot("a").status.detail
    scene.world.obstacles.clear()
    scene.reach(goal, seconds=90)
    scene.reach(scene.send("a", 1, 0.5), seconds=30)


def test_a_guess_that_covers_the_goal_does_not_keep_the_robot_from_it():
    scene = with_pallet(Scene(room(10, 6), {"a": (1, 3, 0)}), 6, 3, 0.15)
    goal = scene.send("a", 6.6, 3)
    scene.reach(goal, seconds=45)
    assert goal.point == goal.asked


def test_a_task_behind_a_suspicion_is_given_out_and_done():
    scene = with_pallet(Scene(one_aisle(), {"a": (1, 0.5, 0)}), 7, 0.5)
    task = scene.send("", 13, 2)
    assert scene.run(60, lambda: "only way" in scene.robot("a").status.detail)
    scene.world.obstacles.clear()
    scene.reach(task, seconds=90)


def test_a_suspicion_fades_and_lasts_longer_when_it_is_found_again():
    scene = with_pallet(Scene(two_aisles(0.9), {"a": (1, 0.45, 0)}), 5, 0.45)
    lasted = []
    for _ in range(2):
        scene.send("a", 13, 0.45)
        assert scene.run(20, lambda: suspicions(scene))
        found = scene.now
        scene.reach(scene.send("a", 1, 0.45))
        assert suspicions(scene)[0].age == pytest.approx(scene.now - found, abs=0.2)
        assert scene.run(1000, lambda: not suspicions(scene))
        lasted.append(scene.now - found)
    assert lasted == pytest.approx([LIFETIME, 2 * LIFETIME], abs=1)


def test_an_operator_clears_suspicions_and_the_short_way_is_used_again():
    scene = with_pallet(Scene(two_aisles(0.9), {"a": (1, 0.45, 0)}), 5, 0.45)
    scene.reach(scene.send("a", 13, 0.45), seconds=80)
    scene.world.obstacles.clear()
    assert scene.fleet.clear_suspicions() == 1
    scene.step()
    scene.reach(scene.send("a", 1, 0.45), seconds=20)


@BOTH_MOTIONS
@pytest.mark.parametrize("yaw", [0.0, 3.0])
@pytest.mark.parametrize("floor", [one_aisle, two_aisles])
def test_a_broken_robot_is_stalled_leaves_no_suspicion_and_resumes(motion, yaw, floor):
    scene = Scene(floor(), {"a": (5, 0.5, yaw)}, motion=motion)
    scene.world.robots["a"].effort = 0.0
    goal = scene.send("a", 13, 0.7)
    assert scene.run(25, lambda: scene.robot("a").status.state == "stalled")
    assert not scene.run(
        100, lambda: suspicions(scene) or scene.robot("a").status.state != "stalled"
    )
    scene.world.robots["a"].effort = 1.0
    scene.reach(goal)
    assert not scene.fleet.view(()).areas


def test_a_robot_that_is_hemmed_in_gets_out_by_whichever_side_opens():
    scene = Scene(room(10, 6), {"a": (5, 3, 0)})
    for i in range(6):
        scene.world.obstacles[i] = Disc(
            5 + 0.6 * math.cos(i + 0.1), 3 + 0.6 * math.sin(i + 0.1), 0.3
        )
    goal = scene.send("a", 9, 3)
    assert scene.run(90, lambda: scene.robot("a").status.state == "stalled")
    assert not suspicions(scene)
    for i in (2, 3, 4):
        del scene.world.obstacles[i]
    scene.reach(goal, seconds=400)


def test_a_controller_that_gives_up_counts_sooner_than_standing_alone():
    waits = []
    for tells in (False, True):
        scene = with_pallet(Scene(room(12, 6), {"a": (1, 3, 0)}), 4, 3)
        scene.send("a", 11, 3)
        assert scene.run(10, lambda scene=scene: scene.stops["a"])
        stopped = scene.now
        if tells:
            scene.fleet.report_collision_ahead("a", scene.clock)
        assert scene.run(10, lambda scene=scene: suspicions(scene))
        waits.append(scene.now - stopped)
    assert 1.0 < waits[1] < waits[0] - 1.5


@pytest.mark.parametrize("has_a_voice", [False, True])
def test_a_robot_whose_poses_stop_with_it_needs_another_sign_of_life(has_a_voice):
    scene = with_pallet(Scene(room(12, 6), {"a": (1, 3, 0)}), 5, 3)
    scene.restart(scene.fleet.lattice, scene.fleet.settings, quiet_at_rest=True)
    scene.run(3)
    scene.send("a", 11, 3)
    assert scene.run(10, lambda: scene.stops["a"])
    scene.silent.add("a")
    for _ in range(6):
        scene.run(1)
        if has_a_voice:
            scene.fleet.report_collision_ahead("a", scene.clock)
    assert bool(suspicions(scene)) == has_a_voice
    assert (scene.robot("a").status.state == "silent") != has_a_voice


def test_a_goal_right_beside_a_pallet_is_tried_from_another_side():
    scene = with_pallet(Scene(room(8, 5), {"a": (0.7, 4.22, 0)}), 4.79, 3.35)
    goal = scene.send("a", 4.95, 2.61)
    scene.reach(goal, seconds=150)
    assert goal.obstructions >= 2
