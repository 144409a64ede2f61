"""What colcon installed, and what the set-up says when it cannot go on."""

import configparser
import os
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest
from ament_index_python.packages import PackageNotFoundError, get_package_prefix

from mapf_auction_ros.version import RELEASE

ROOT = Path(__file__).resolve().parents[2]


def test_pip_and_colcon_describe_the_same_package():
    manifest, setup = ElementTree.parse(ROOT / "package.xml"), configparser.ConfigParser()
    setup.read(ROOT / "setup.cfg")
    for key in ("version", "description", "license", "maintainer"):
        assert manifest.findtext(key) == setup["metadata"][key]
    assert manifest.findtext("version") == RELEASE
    pinned = (ROOT / "requirements/ros-wheels.txt").read_text().split()
    for requirement in setup["options.extras_require"]["ros"].split():
        assert requirement.replace("[fastrtps]", "") in pinned


@pytest.mark.parametrize("node", ["planner", "simulator", "follower", "nav2_adapter", "web"])
def test_ros2_run_finds_each_node(node):
    try:
        executable = Path(get_package_prefix("mapf_auction_ros"), "lib/mapf_auction_ros", node)
    except (PackageNotFoundError, OSError):
        pytest.skip("the package was not built by colcon")
    usage = subprocess.check_output([executable, "--help"], text=True)
    assert usage.startswith(f"usage: mapf-auction {node.replace('_', '-')}")


@pytest.fixture
def run_in_a_new_clone(tmp_path):
    clone = tmp_path / "a clone"
    for folder in ("scripts", "requirements"):
        shutil.copytree(ROOT / folder, clone / folder)

    def run(**variables):
        environment = {"PATH": os.environ["PATH"], **variables}
        command = [clone / "scripts/run", "echo", "ran"]
        return subprocess.run(command, env=environment, capture_output=True, text=True)

    return run


@pytest.mark.parametrize(
    ("variables", "cause"),
    [({"CXX": "absent++"}, "compiler absent++ is missing"), ({"PYTHON": "false"}, "3.10 to 3.14")],
)
def test_a_machine_that_lacks_something_gets_one_line(run_in_a_new_clone, variables, cause):
    result = run_in_a_new_clone(**variables)
    assert (result.returncode, result.stdout) == (1, "")
    (line,) = result.stderr.splitlines()
    assert cause in line


def test_a_step_that_failed_shows_why_and_is_run_again(run_in_a_new_clone, tmp_path):
    python = tmp_path / "python"
    failure = '[ "$2" != venv ] || { echo disk full; exit 1; }'
    python.write_text(f'#!/bin/sh\n{failure}\nexec "{sys.executable}" "$@"\n')
    python.chmod(0o755)
    for _ in range(2):
        result = run_in_a_new_clone(PYTHON=python)
        assert (result.returncode, result.stdout) == (1, "")
        assert "disk full" in result.stderr and "tries again" in result.stderr


@pytest.mark.parametrize("first", ["", "import coverage"])
def test_numba_is_not_brought_down_by_an_old_coverage(tmp_path, first):
    """Ubuntu 24.04's 7.4.4 lacks the types that Numba asks of it, as this one does."""
    (tmp_path / "coverage.py").write_text("__version__ = '7.4.4'")
    program = f"{first}\nimport mapf_auction_ros.api, coverage; print(coverage.__version__)"
    printed = subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path, text=True)
    assert printed == "7.4.4\n"
