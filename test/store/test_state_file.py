import json

import numpy as np
import pytest
from stage import HALL, Stage, at

from mapf_auction_ros.fleet.coordinator import Coordinator
from mapf_auction_ros.fleet.model.geometry import segments_of
from mapf_auction_ros.fleet.tracking.fences import distances
from mapf_auction_ros.store.state_file import StateFile

VERSION_1 = """{"version": 1, "paused": false, "goals": [
 {"robot": "a", "x": 3.3, "y": 2.1, "yaw": 1.5, "task": false, "placed": true, "reached": false},
 {"robot": "absent", "x": 1, "y": 1, "yaw": null, "task": false, "placed": true, "reached": false},
 {"robot": "", "x": 6.3, "y": 0.9, "yaw": null, "task": true, "placed": true, "reached": false}]}"""
WAYS = '{"version": 1, "paused": false, "goals": [], "ways": {"a": %s}}'


def restored(path):
    stage = Stage(HALL, {"a": (0, 0), "b": (13, 8)}, start=False)
    state = StateFile(path, stage.fleet)
    stage.goals = state.restore()
    return stage, state


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_version_1_opens_whole(tmp_path, encoding):
    path = tmp_path / "state.json"
    path.write_text(VERSION_1, encoding=encoding)
    stage, state = restored(path)
    state.save()
    saved, plain = json.loads(path.read_text()), {"place": "", "via": []}
    migrated = (goal | plain for goal in json.loads(VERSION_1)["goals"])
    assert sorted(map(str, saved["goals"])) == sorted(map(str, migrated))
    assert (saved["version"], saved["jobs"]) == (4, [])
    stage.reach(*stage.goals)
    stage.run(1)
    assert stage.place("a") + stage.place("b") == pytest.approx((3.3, 2.1, 6.3, 0.9))


def test_goals_tasks_and_a_pause_survive_a_restart(tmp_path):
    stage, state = restored(tmp_path / "new folder" / "state.json")
    stage.send("a", 5, 5), stage.send("", 9, 1), stage.send("", 2, 7)
    stage.run(2)
    stage.fleet.pause(True)
    state.save()
    fleet = restored(state.path)[0].fleet
    goals = fleet.goals()
    assert fleet.view().is_paused
    assert [goal.asked.point for goal in goals] == [at(5, 5), at(9, 1), at(2, 7)]
    assert [goal.is_task for goal in goals] == [False, True, True]


def test_a_task_stays_with_its_robot_while_the_map_is_late(tmp_path):
    stage, state = restored(tmp_path / "state.json")
    task = stage.send("", 5, 5)
    stage.becomes("a", "moving")
    state.save()
    stage.fleet = Coordinator(stage.fleet.settings)
    stage.fleet.set_robots(["a", "b"], stage.clock)
    (task,) = StateFile(state.path, stage.fleet).restore()
    stage.until(lambda: stage.fleet.view().has_started)
    stage.run(5)
    assert task.robot == "a" and not stage.fleet.view().tasks
    stage.show(stage.lattice)
    stage.reach(task)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (VERSION_1[:90], "line 2"),
        ("", "line 1|empty"),
        ("[]", "must be an object"),
        (
            VERSION_1.replace('"version": 1', '"version": 99'),
            "version must be a whole number from 1 to 4, not 99",
        ),
        (VERSION_1.replace("6.3", "NaN"), "goals[2].x must be a number"),
        (VERSION_1.replace('"task": true', '"task": 1'), "goals[2].task must be true or false"),
        *((WAYS % way, "ways.a") for way in ("[]", "[[1]]", "[[1, NaN]]", '[[1, "2"]]', "3")),
    ],
)
def test_a_damaged_file_is_reported_and_kept(tmp_path, text, cause):
    path = tmp_path / "state.json"
    for attempt in (1, 2):
        path.write_text(text)
        stage, state = restored(path)
        state.save()
        assert any(part in state.problem for part in cause.split("|"))
        assert (tmp_path / f"state.json.damaged-{attempt}").read_text() == text
        assert stage.robot("a").goal is None


def test_a_failed_write_is_reported_and_leaves_the_old_file(tmp_path):
    path = tmp_path / "state.json"
    path.write_text(VERSION_1)
    _, state = restored(path)
    (tmp_path / "state.json.new").mkdir()
    state.save()
    assert "cannot be written" in state.write_problem and path.read_text() == VERSION_1
    (tmp_path / "state.json.new").rmdir()
    state.save()
    assert state.write_problem == ""


def stalled_across_a_restart(path, others):
    """`a` stalls, cleared from column 0 to 4 of row 4, and is cut off just after a restart."""
    stage = Stage(HALL, {"a": (0, 4)} | others)
    state = StateFile(path, stage.fleet)
    stage.world.robots["a"].effort = 0.0
    stage.send("a", 13, 4)
    stage.until(lambda: state.save() or len(stage.robot("a").clearance()) > 1)
    for _ in range(2):  # what is inherited is handed on
        stage.restart(stage.lattice, stage.fleet.settings)
        state = StateFile(path, stage.fleet)
        state.restore()
        stage.run(0.2)
        state.save()
    stage.cut_off.add("a")
    return stage


def test_a_robot_that_stalls_and_falls_silent_in_a_restart_keeps_its_clearance(tmp_path):
    stage = stalled_across_a_restart(tmp_path / "state.json", {"b": (2, 0), "c": (13, 0)})
    inside = stage.send("b", 2, 4)
    stage.reach(stage.send("c", 0, 8))
    assert stage.status("b").waiting_for == "a" and "silent" in stage.status("a").detail
    stage.world.robots["a"].effort = 1.0
    stage.run(5)
    assert stage.offset("a", 0, 4) > 2
    stage.cut_off.clear()
    stage.reach(inside)
    stage.becomes("a", "arrived")


def test_a_robot_that_stands_further_along_the_stored_way_is_free_to_go(tmp_path):
    path = tmp_path / "state.json"
    path.write_text(WAYS % "[[0.3, 2.7], [8.1, 2.7]]")
    stage = Stage(HALL, {"a": (0, 4), "b": (6, 4)}, start=False)
    StateFile(path, stage.fleet).restore()
    stage.run(0.2)
    stage.cut_off.add("a")
    stage.reach(stage.send("b", 10, 4))
    stage.send("b", 4, 4)
    assert stage.becomes("b", "blocked").waiting_for == "a"


def test_a_robot_that_was_not_cleared_may_fall_silent_in_a_restart(tmp_path):
    stage = stalled_across_a_restart(tmp_path / "state.json", {"b": (2, 0)})
    stage.cut_off = {"b"}
    stage.world.robots["a"].effort = 1.0
    stage.becomes("a", "arrived")


@pytest.mark.parametrize("motion", ["free", "lanes"])
def test_the_file_always_holds_every_clearance_and_is_seldom_written(tmp_path, motion):
    starts = {f"r{row}": (0, row) for row in range(0, 9, 2)}
    stage, path = Stage(HALL, starts, motion=motion), tmp_path / "state.json"
    state, texts, checked = StateFile(path, stage.fleet), [], 0
    goals = [stage.send(name, 13, 8 - row) for name, (_, row) in starts.items()]
    while not all(goal.outcome for goal in goals):
        stage.step()
        state.save()
        texts.append(path.read_text())
        ways = json.loads(texts[-1]).get("ways")
        for name, robot in stage.fleet.view().robots.items():
            if len(robot.clearance()) > 1:
                way = segments_of(np.array(ways[name]))
                assert all(distances(p, way).min() < 0.002 for p in robot.clearance().points)
                checked += 1
    assert checked > len(texts) and len(set(texts)) < len(texts) / 10
