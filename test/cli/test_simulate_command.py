import json
import signal
import sys

import numpy as np
import pytest
from PIL import Image

from mapf_auction_ros.cli.main import main
from mapf_auction_ros.cli.progress import ProgressLine


@pytest.fixture
def command(monkeypatch, capsys, tmp_path):
    (tmp_path / "a.map").write_text("type octile\nheight 2\nwidth 4\nmap\n....\n@...\n")
    (tmp_path / "a.agents").write_text("1\n0\n")
    (tmp_path / "a.task").write_text("2\n2\n6\n")
    fields = {"mapFile": "a.map", "agentFile": "a.agents", "taskFile": "a.task", "teamSize": 1}
    (tmp_path / "a.json").write_text(json.dumps(fields))
    monkeypatch.chdir(tmp_path)

    def call(words):
        monkeypatch.setattr(sys, "argv", ["mapf-auction", "simulate", *words.split()])
        return main(), *capsys.readouterr()

    return call


def test_json_holds_the_run(command):
    status, out, _ = command("a.json --steps 4 --json")
    run = json.loads(out)
    assert status == 0
    assert run["paths"] == [[[0, 0], [1, 0], [2, 0], [2, 1], [2, 0]]]
    assert (run["goals_reached"], run["throughput"], run["longest_wait"]) == (3, 0.75, 2)


def test_only_with_headings_does_the_json_hold_actions(command):
    assert "actions" not in json.loads(command("a.json --steps 4 --json")[1])
    run = json.loads(command("a.json --steps 4 --json --headings")[1])
    assert (run["version"], run["actions"], run["goals_reached"]) == (1, ["FFRF"], 2)
    assert run["paths"] == [[[0, 0], [1, 0], [2, 0], [2, 0], [2, 1]]]


def test_a_second_map_gets_one_line_of_warning(command, tmp_path):
    (tmp_path / "a.map").write_text(2 * (tmp_path / "a.map").read_text())
    status, _, err = command("a.json --steps 4")
    assert status == 0
    assert "warning: a.map, line 7: a second map begins here, and is ignored" in err.splitlines()


def test_the_summary_gives_the_longest_wait_beside_the_mean(command):
    assert "mean 1.3 steps, longest 2" in command("a.json --steps 4")[1]


@pytest.mark.parametrize("instance", ["", "a.map"])
def test_random_tasks_follow_the_seed(command, instance):
    first, again, other = (
        json.loads(command(f"{instance} --robots 3 --time-limit 0 --seed {seed} --json")[1])[
            "paths"
        ]
        for seed in (1, 1, 2)
    )
    assert np.shape(first) == (3, 451, 2)
    assert first == again != other


@pytest.mark.parametrize("steps", [1, 6])
def test_the_picture_and_the_animation_are_written(command, steps):
    assert command(f"a.json --steps {steps} --picture a.png --animation a.gif")[0] == 0
    with Image.open("a.png") as picture, Image.open("a.gif") as animation:
        assert np.asarray(picture).std() > 0
        assert animation.n_frames > steps


def test_ctrl_c_reports_the_steps_so_far(command, monkeypatch):
    monkeypatch.setattr(ProgressLine, "show", lambda *_: signal.raise_signal(signal.SIGINT))
    status, out, _ = command("a.json --json")
    assert (status, json.loads(out)["steps"]) == (0, 1)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("gone.json", "no such file"),
        ("a.json --steps 0", "steps must be"),
        ("a.json --robots 2", "teamSize"),
        ("a.map --robots 0", "at least 1 robot"),
        ("a.json --picture a.txt", "must end in .png"),
        ("a.json --animation gone/a.gif", "folder that exists"),
    ],
)
def test_bad_input_gets_one_line(command, words, cause):
    status, out, error = command(words)
    assert (status, out) == (2, "")
    assert cause in error.splitlines()[-1]
