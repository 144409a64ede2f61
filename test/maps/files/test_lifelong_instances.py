import json

import numpy as np
import pytest

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.maps.files.lifelong import generate_instance, load_instance

FIELDS = {"mapFile": "a.map", "agentFile": "a.agents", "taskFile": "a.task", "teamSize": 2}
FILES = {
    "a.map": "type octile\nheight 2\nwidth 5\nmap\nS..@.\nE@.@.\n",
    "a.agents": "3\n0\n7\n1\n",
    "a.task": "3\n2\n5\n1\n",
}


def write(folder, fields=None, files=None, encoding="utf-8", newline="\n"):
    for name, text in (
        {"a.json": json.dumps(FIELDS | (fields or {}), indent=1)} | FILES | (files or {})
    ).items():
        (folder / name).write_bytes(text.replace("\n", newline).encode(encoding))
    return folder / "a.json"


@pytest.mark.parametrize(("encoding", "newline"), [("utf-8", "\n"), ("utf-16", " \r\n\r\n")])
def test_an_instance_is_read_and_its_tasks_dealt_round_robin(tmp_path, encoding, newline):
    instance = load_instance(write(tmp_path, encoding=encoding, newline=newline))
    assert instance.free.tolist() == [[1, 1, 1, 0, 1], [1, 0, 1, 0, 1]]
    assert instance.starts.tolist() == [0, 7]
    assert instance.goals(np.array([0, 0])).tolist() == [2, 5]
    assert instance.goals(np.array([1, 2])).tolist() == [1, 1]


@pytest.mark.parametrize(
    ("fields", "files", "message"),
    [
        ({}, {"a.json": "{\n,"}, "a.json: line 2, column 1: this is not JSON"),
        ({}, {"a.json": "[]"}, "JSON object"),
        ({}, {"a.json": "{}"}, "mapFile is missing"),
        ({}, {"a.json": '{"teamSize": 1, "teamSize": 2}'}, "given twice"),
        ({"teamSize": 1.5}, {}, "teamSize must be a whole number"),
        ({"teamSize": True}, {}, "teamSize must be a whole number"),
        ({"teamSize": 4}, {}, "teamSize is 4, but must be from 1 to the 3"),
        ({"mapFile": 3}, {}, "mapFile must name a file"),
        ({"taskFile": "gone"}, {}, "gone: no such file"),
        ({"taskAssignmentStrategy": "greedy"}, {}, "only 'roundrobin'"),
        ({}, {"a.agents": "2\n1\n\n1\n"}, "line 4: the start 1 is also that of line 2"),
        ({"version": "2024 LoRR"}, {}, "a.json: version is '2024 LoRR': .* 2024 or later"),
        ({"version": 2026}, {}, "2024 or later"),
        ({}, {"a.agents": "# version for LoRR 2024\n2\n0\n1\n"}, "line 1: .* 2024 or later"),
        ({}, {"a.task": "2\n1,2\n2,5\n"}, "line 2: '1,2' is not .* 2024 or later"),
        ({}, {"a.task": "0\n"}, "at least one location"),
        ({}, {"a.task": "3\n1\n2\n"}, "line 1: the count is 3, but 2"),
        ({}, {"a.task": "1\n-1\n"}, "line 2: '-1' is not a whole number"),
        ({}, {"a.task": "1\n10\n"}, "line 2: location 10 is off the map"),
        ({}, {"a.task": "1\n3\n"}, "line 2: location 3 is a blocked cell"),
        ({}, {"a.task": "2\n1\n4\n"}, "line 3: robot 1 has no way to location 4"),
    ],
)
def test_a_broken_instance_is_refused_with_its_cause(tmp_path, fields, files, message):
    with pytest.raises(InputError, match=message):
        load_instance(write(tmp_path, fields, files))


def test_robots_may_work_in_separate_rooms(tmp_path):
    instance = load_instance(write(tmp_path, {}, {"a.agents": "2\n0\n4", "a.task": "2\n1\n9"}))
    assert instance.tasks.tolist() == [1, 9]


def test_a_generated_instance_keeps_to_the_largest_room():
    free = np.array([[1, 0, 1, 1, 1, 1]], bool)
    instance = generate_instance(free, 3, seed=0)
    assert len(set(instance.starts)) == 3
    assert set(instance.starts) | set(instance.tasks) == {2, 3, 4, 5}
    with pytest.raises(InputError, match="fewer than the 4 connected"):
        generate_instance(free, 4, seed=0)
