import json
import math
import re

import pytest
from floors import room
from scenes import Scene

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.fleet.coordinator import Coordinator
from mapf_auction_ros.store.state_file import StateFile

BOTH_MOTIONS = pytest.mark.parametrize("motion", ["free", "lanes"])


def box(left, bottom, right, top):
    return [(left, bottom), (right, bottom), (right, top), (left, top)]


def close(scene, *sides, name="spill"):
    scene.fleet.close_area(name, box(*sides), scene.clock)


def depth_in(point, left, bottom, right, top):
    return min(point[0] - left, right - point[0], point[1] - bottom, top - point[1])


@BOTH_MOTIONS
@pytest.mark.parametrize("after", [0.0, 2.5])
def test_a_robot_under_way_goes_round_an_area_that_is_closed(motion, after):
    scene = Scene(room(12, 6), {"a": (1, 3, 0)}, motion=motion)
    goal = scene.send("a", 11, 3)
    scene.run(after)
    close(scene, 4.5, 1.5, 7, 4.5)
    scene.reach(goal)
    assert max(depth_in(point, 4.5, 1.5, 7, 4.5) for point in scene.trails["a"]) < -0.15


@BOTH_MOTIONS
@pytest.mark.parametrize("sides", [(8, 2, 12, 4), (5, -1, 5.01, 7)])
def test_a_goal_in_or_behind_a_closed_area_waits_unmoved_and_says_why(motion, sides):
    scene = Scene(room(12, 6), {"a": (1, 3, 0)}, motion=motion)
    close(scene, *sides)
    scene.step()
    goal = scene.fleet.set_goal("a", 8.1, 3, None)
    scene.run(10)
    status = scene.robot("a").status
    assert status.state == "blocked" and "closed area 'spill'" in status.detail
    (area,) = scene.fleet.view().areas
    assert area.is_closed and area.age == pytest.approx(10, abs=0.1)
    assert scene.fleet.reopen_area("spill") and not scene.fleet.reopen_area("spill")
    scene.reach(goal, seconds=20)
    assert goal.point == goal.asked


@BOTH_MOTIONS
def test_robots_leave_a_closed_aisle_and_one_with_a_goal_on_that_side(motion):
    robots = {f"r{i}": (4 + i, 0.45, 0) for i in range(3)} | {"busy": (7, 0.45, 0)}
    scene = Scene(room(18, 5, [(3, 0.9, 15, 5)]), robots, motion=motion)
    close(scene, 3, 0, 15, 1)
    scene.step()
    goal = scene.fleet.set_goal("busy", 17, 4, None)
    scene.reach(goal)
    assert scene.run(
        30, lambda: all(abs(trail[-1][0] - 9) > 6.15 for trail in scene.trails.values())
    )


def test_a_robot_returns_to_its_goal_when_the_area_is_reopened():
    scene = Scene(room(10, 6), {"a": (1, 3, 0)})
    scene.reach(scene.send("a", 5, 3))
    close(scene, 4, 2, 6, 4)
    assert scene.run(20, lambda: depth_in(scene.trails["a"][-1], 4, 2, 6, 4) < -0.2)
    scene.run(5)
    scene.fleet.reopen_area("spill")
    assert scene.run(20, lambda: math.dist(scene.trails["a"][-1], (5, 3)) < 0.05)


def test_a_task_in_a_closed_area_ties_up_no_robot():
    scene = Scene(room(10, 6), {"a": (1, 3, 0)})
    close(scene, 4, 2, 6, 4)
    scene.step()
    waiting = scene.fleet.set_goal("", 5, 3, None)
    scene.reach(scene.send("", 1, 5))
    assert not waiting.robot
    scene.fleet.reopen_area("spill")
    scene.reach(waiting)


@pytest.mark.parametrize(
    ("name", "outline", "cause"),
    [
        ("", box(1, 1, 2, 2), "needs a name"),
        ("a\nb", box(1, 1, 2, 2), "needs a name"),
        ("x", [(1, 1), (2, 2)], "has 2 corners"),
        ("x", [(1, 1), (2, 2), (3, 3)], "on one line"),
        ("x", box(1, 1, math.nan, 2), "not a point"),
        ("x", box(50, 50, 60, 60), "off the map"),
    ],
)
def test_a_bad_area_is_refused_with_the_cause(name, outline, cause):
    scene = Scene(room(4, 4), {"a": (1, 3, 0)})
    with pytest.raises(InputError, match=cause):
        scene.fleet.close_area(name, outline, scene.clock)
    assert not scene.fleet.view().areas


def test_an_idle_robot_at_the_mouth_of_a_closed_dead_end_lets_another_out():
    robots = {"inner": (6, 0.45, 0), "idle": (2.9, 0.45, 0)}
    scene = Scene(room(8, 5, [(3, 0.9, 8, 5)]), robots)
    close(scene, 4, 0, 8, 1)
    assert scene.run(30, lambda: scene.trails["inner"][-1][0] < 3.8)


def test_a_closed_area_survives_a_restart(tmp_path):
    scene = Scene(room(6, 4), {"a": (1, 3, 0)})
    state = StateFile(tmp_path / "state.json", scene.fleet)
    state.save()
    close(scene, 3, 1, 4, 2)
    state.save()
    fleet = Coordinator(scene.fleet.settings)
    fleet.set_robots(["a"], 50.0)
    StateFile(state.path, fleet).restore()
    fleet.tick(50.0)
    fleet.tick(52.0)
    (area,) = fleet.view().areas
    assert (area.name, list(area.outline), area.age) == ("spill", box(3, 1, 4, 2), 2.0)
    assert fleet.floor_notes().closed == (area.outline,)


@pytest.mark.parametrize("closed", [[], {"x": 3}, {"x": [[0, 0], [1, 1]]}, {"x": [[0, "a"]] * 3}])
def test_a_state_file_with_a_bad_area_is_kept_and_named(tmp_path, closed):
    scene, path = Scene(room(4, 4), {"a": (1, 3, 0)}), tmp_path / "state.json"
    path.write_text(json.dumps({"version": 1, "paused": False, "goals": [], "closed": closed}))
    state = StateFile(path, scene.fleet)
    state.restore()
    assert re.search(r"\(closed|area", state.problem)
    assert (tmp_path / "state.json.damaged-1").exists()
