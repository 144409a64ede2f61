"""The demo's site under the real Nav2 and in the real RViz, which no registry of CI has."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from referee_reports import wait_for_goals

BENCHMARKS = Path(__file__).resolve().parents[2] / "benchmarks"


def is_installed(package):
    from ament_index_python.packages import get_packages_with_prefixes

    return package in get_packages_with_prefixes()


def needs(package):
    is_there = shutil.which("ros2") and is_installed(package)
    return pytest.mark.skipif(not is_there, reason=f"ros2 launch or {package} is not installed")


@needs("nav2_controller")
def test_nav2_robots_reach_stations_and_keep_to_the_zones(tmp_path):
    options = ["--seconds", "120", "--log", tmp_path / "nodes.log"]
    command = [sys.executable, BENCHMARKS / "nav2_fleet.py", *options]
    run = subprocess.run(command, capture_output=True, text=True, check=False)
    assert run.returncode == 0, run.stdout + run.stderr


@needs("rviz2")
@pytest.mark.skipif("DISPLAY" not in os.environ, reason="RViz needs a display: try xvfb-run")
def test_rviz_shows_a_site_at_work(ros):
    domain = f"domain_id:={os.environ['ROS_DOMAIN_ID']}"
    process = ros.run("ros2", "launch", "mapf_auction_ros", "sim.launch.py", domain)
    ros.spin_until(lambda: ros.node.count_subscribers("markers"), "RViz to subscribe")
    assert wait_for_goals(ros, 8) == 0
    assert "OpenGl version" in process.output and "has died" not in process.output
