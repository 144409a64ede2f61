import json

import pytest
from stage import HALL, Stage, at

from mapf_auction_ros.fleet.state_file import StateFile

VERSION_1 = """{"version": 1, "paused": false, "goals": [
 {"robot": "a", "x": 3.3, "y": 2.1, "yaw": 1.5, "task": false, "placed": true, "reached": false},
 {"robot": "absent", "x": 1, "y": 1, "yaw": null, "task": false, "placed": true, "reached": false},
 {"robot": "", "x": 6.3, "y": 0.9, "yaw": null, "task": true, "placed": true, "reached": false}]}"""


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
    assert sorted(map(str, json.loads(path.read_text())["goals"])) == sorted(
        map(str, json.loads(VERSION_1)["goals"])
    )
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


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (VERSION_1[:90], "line 2"),
        ("", "line 1|empty"),
        ("[]", "no version"),
        (VERSION_1.replace('"version": 1', '"version": 2'), "version is 2"),
        (VERSION_1.replace("6.3", "NaN"), "goal 3 has no valid x"),
        (VERSION_1.replace('"task": true', '"task": 1'), "goal 3 has no valid task"),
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
