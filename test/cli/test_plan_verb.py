"""The `plan` and `validate` commands."""

import csv
import json
import os
import re
import signal
import subprocess
import sys
import time

import pytest
from PIL import Image

from mapf_auction_ros.cli import progress
from mapf_auction_ros.cli.main import main


@pytest.fixture
def command(monkeypatch, capsys, tmp_path):
    """Runs a verb on the junction swap, in a folder of its own."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "t.map").write_text("type octile\nheight 2\nwidth 5\nmap\n.....\n@@.@@\n")
    (tmp_path / "t.scen").write_text("version 1\n0 t.map 5 2 0 0 4 0 4\n0 t.map 5 2 4 0 0 0 4\n")

    def run(verb, *words, files=("t.map", "t.scen")):
        line = ["mapf-auction", verb, files[0], *words, "--scen", files[1]]
        monkeypatch.setattr(sys, "argv", list(map(str, line)))
        return main(), *capsys.readouterr()

    return run


def test_the_summary(command):
    status, out, _ = command("plan", "--time-limit", 60)
    assert status == 0
    assert "flowtime    11  (lower bound 8, optimal)" in out
    assert "by rescue" in out


def test_json_is_alone_on_stdout_and_is_what_gets_saved(command, tmp_path):
    status, out, _ = command("plan", "--json", "--robots", 1, "--output", "plan.json")
    plan = json.loads(out)
    assert (status, plan["version"], plan["flowtime"], plan["lower_bound"]) == (0, 1, 4, 4)
    assert plan["paths"] == [[[x, 0] for x in range(5)]]
    assert 0 < plan["first_solution_ms"] <= plan["runtime_ms"]
    assert (tmp_path / "plan.json").read_text() == out


def test_no_solution_is_status_1_with_the_reason(command):
    status, out, _ = command("plan", "--plain", "--json")
    plan = json.loads(out)
    assert (status, plan["solved"], plan["outcome"], plan["paths"]) == (1, False, "stuck", [])
    assert f"robot {plan['robot']}" in plan["reason"]
    assert command("plan", "--horizon", 3)[1].startswith("No solution exists: robot 0 needs 4")
    assert command("plan", "--timeout", 0)[1].startswith("Out of time")


def test_a_picture_and_an_animation(command, tmp_path):
    assert command("plan", "--picture", "paths.PNG", "--animation", "moves.gif")[0] == 0
    with Image.open(tmp_path / "paths.PNG") as picture, Image.open(tmp_path / "moves.gif") as gif:
        assert picture.width > picture.height > 200
        assert gif.n_frames > 6


@pytest.mark.parametrize(
    "words",
    [
        ["--robots", 3],
        ["--time-limit", "nan"],
        ["--workers", 0],
        ["--picture", "paths.txt"],
        ["--output", "missing/plan.json"],
        ["--output", "t.map"],
    ],
    ids=str,
)
def test_bad_input_is_one_line_and_status_2(command, words):
    status, out, err = command("plan", *words)
    assert (status, out, err.count("\n")) == (2, "", 1)


def test_ctrl_c_gives_the_best_plan_so_far(command, monkeypatch):
    updates = []

    def update(line, fraction, text):
        updates.append(text)
        if "flowtime" in text:
            os.kill(os.getpid(), signal.SIGINT)

    monkeypatch.setattr(progress.ProgressLine, "show", update)
    status, out, _ = command(
        "plan",
        "--json",
        "--time-limit",
        "inf",
        "--horizon",
        9,
        "--at-goal",
        "leave",
        files=crossing(),
    )
    assert (status, json.loads(out)["flowtime"]) == (0, 5)
    assert "flowtime 5" in updates[-1]


def crossing():
    """Two robots of which one must wait, so that the lower bound is never reached."""
    with open("x.map", "w") as grid, open("x.scen", "w") as scenario:
        grid.write("height 3\nwidth 3\nmap\n@.@\n...\n@.@\n")
        scenario.write("0 x.map 3 3 0 1 2 1 2\n0 x.map 3 3 1 0 1 2 2\n")
    return "x.map", "x.scen"


@pytest.mark.parametrize("terminal", [True, False])
def test_progress_is_redrawn_only_on_a_terminal(monkeypatch, capsys, terminal):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0.001)
    with progress.ProgressLine() as line:
        time.sleep(0.2)
        line.show(0.5, "half")
    assert bool(re.fullmatch(r"\r 50% .* half\r +\r", capsys.readouterr().err)) == terminal


@pytest.mark.parametrize(
    ("change", "status", "words"),
    [
        ({}, 0, "Valid: 2 paths, flowtime 11, makespan 6"),
        ({"flowtime": 10}, 1, "the flowtime is 11, but the file says 10"),
        ({"paths": [[[0, 0], [4, 0]]]}, 1, "robot 0 jumps to (4, 0) at step 1"),
        ({"solved": False}, 1, "no solution"),
        ({"version": 2}, 2, "version must be 1, not 2"),
        ({"runtime_ms": float("nan")}, 0, "Valid"),
        ({"paths": [[[0, 0], [1.5, 0]]]}, 2, "paths[0][1]"),
        ({"paths": None}, 2, "paths must be a list"),
        ({"at_goal": "hover"}, 2, "plan.json: at_goal must be"),
        ({"rotations": "no"}, 2, "true or false"),
    ],
    ids=str,
)
def test_validate(command, tmp_path, change, status, words):
    plan = json.loads(command("plan", "--json", "--time-limit", 60)[1])
    (tmp_path / "plan.json").write_text(json.dumps(plan | change, indent=1), "utf-16")
    result, out, err = command("validate", "plan.json")
    assert result == status
    assert words in out + err


def test_validate_says_where_a_file_breaks_off(command, tmp_path):
    (tmp_path / "plan.json").write_text('{"paths":\n[[[0, 0]')
    assert "plan.json: line 2, column 9" in command("validate", "plan.json")[2]


def test_validate_counts_the_robots(command):
    command("plan", "--robots", 1, "--output", "plan.json")
    assert "1 paths for 2 robots" in command("validate", "plan.json", "--robots", 2)[1]


def test_the_public_puzzles_reach_their_optima(command, shared):
    folder = shared / "data" / "puzzles"
    for row in csv.DictReader((folder / "expected.csv").read_text().splitlines()):
        files = folder / f"{row['name']}.map", folder / f"{row['name']}.scen"
        plan = json.loads(command("plan", "--json", "--time-limit", 60, files=files)[1])
        assert str(plan["flowtime"] or "") == row["optimal_flowtime"]
        assert plan["outcome"] == ("solved" if row["optimal_flowtime"] else "impossible")


def test_a_dense_public_case_passes_the_outside_checker(command, shared):
    folder = shared / "data" / "movingai"
    files = folder / "random-32-32-20.map", folder / "random-32-32-20-random-1.scen"
    _, out, _ = command("plan", "--json", "--robots", 400, "--attempts", 500, files=files)
    checker = [sys.executable, shared / "tools" / "check_plan.py", *files, "400"]
    subprocess.run(checker, input=out, text=True, check=True)


def test_too_many_robots_for_the_map_are_refused_before_its_graph_is_built(command, monkeypatch):
    monkeypatch.setattr("mapf_auction_ros.planning.size_limit.MAX_ROBOT_CELLS", 11)
    monkeypatch.delattr("mapf_auction_ros.api.Graph")
    status, _, error = command("plan")
    assert status == 2 and "at most 1 robots, not 2" in error
