import re
import signal
import socket
import sys
from pathlib import Path

import pytest

pytest.importorskip("rclpy")

from geometry_msgs.msg import PoseStamped
from live_fleet import Diagnoses
from live_page import port_of
from PIL import Image
from web_client import WebClient

# The demo on the test's own domain, with its nodes running and its recording held back until a file
# appears: what the test does to the fleet then falls within the demo, however long that takes.
HELD_DEMO = """
import pathlib, sys, time
from mapf_auction_ros.cli.main import main
from mapf_auction_ros.cli import node_processes
from mapf_auction_ros.cli.verbs import demo

def record_when_told(*arguments, record=demo._record):
    while not pathlib.Path("go").exists():
        time.sleep(0.05)
    return record(*arguments)

node_processes.keep_to_this_machine, demo._record = lambda: None, record_when_told
sys.exit(main())
"""


def tally(demo):
    last_line = demo.output.splitlines()[-1]
    return tuple(map(int, re.match(r"(\d+) goals reached, (\d+) contacts\. ", last_line).groups()))


def test_the_demo_ends_by_itself_and_writes_an_animation(ros, tmp_path):
    file = tmp_path / "a b.gif"
    demo = ros.run(
        sys.executable, "-m", "mapf_auction_ros", "demo", "--seconds", 5, "--output", file
    )
    assert demo.wait() == 0
    _, contacts = tally(demo)
    assert contacts == 0 and Image.open(file).n_frames > 40


def test_the_demo_counts_goals_and_fails_on_a_contact(ros, tmp_path):
    demo = ros.run(sys.executable, "-c", HELD_DEMO, "demo", "--seconds", 1)
    namespace, diagnoses = f"demo{demo.popen.pid}", Diagnoses(ros)
    referee = f"{namespace}/simulator: referee"
    ros.spin_until(lambda: diagnoses.number(referee, "goals_reached"), "a goal to be reached")
    assert diagnoses.number(referee, "contacts") == 0
    carry = ros.publisher(PoseStamped, f"{namespace}/robot0/carry_to")
    onto = ros.node.create_subscription(PoseStamped, f"{namespace}/robot1/pose", carry.publish, 1)
    ros.spin_until(lambda: diagnoses.number(referee, "contacts"), "a contact")
    ros.node.destroy_subscription(onto)
    (tmp_path / "go").touch()
    assert demo.wait() == 1
    goals, contacts = tally(demo)
    assert goals > 0 and contacts > 0 and (tmp_path / "mapf-demo.gif").is_file()


def test_the_watched_demo_serves_its_fleet_and_leaves_nothing_behind(ros):
    flags = ["--watch", "--port", 0, "--robots", 4]
    demo = ros.run(sys.executable, "-m", "mapf_auction_ros", "demo", *flags)
    client = WebClient(port_of(ros, demo))
    ros.spin_until(lambda: len(client.get("fleet")["robots"]) == 4, "the fleet on the page")
    nodes = Path(f"/proc/{demo.popen.pid}/task/{demo.popen.pid}/children").read_text().split()
    assert len(nodes) == 3 and demo.stop(signal.SIGTERM) == 0
    assert not any(Path("/proc", node).exists() for node in nodes)


def test_the_watched_demo_refuses_a_port_that_is_taken(ros):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        demo = ros.run(sys.executable, "-m", "mapf_auction_ros", "demo", "--watch", "--port", port)
        assert demo.wait() == 2 and f"port {port} is taken" in demo.output
