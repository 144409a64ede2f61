import sys

import pytest

pytest.importorskip("rclpy")

from geometry_msgs.msg import PoseStamped
from live_fleet import QUICK, Diagnoses
from nav_msgs.msg import Path
from PIL import Image
from std_srvs.srv import Trigger

from mapf_auction_ros.ros.convert import LATCHED, seconds

REFEREE = "simulator: referee"


def reaches_more_goals(ros, diagnoses, count, referee=REFEREE):
    wanted = diagnoses.number(referee, "goals_reached") + count
    ros.spin_until(lambda: diagnoses.number(referee, "goals_reached") >= wanted, "goals")
    assert diagnoses.number(referee, "contacts") == diagnoses.number(referee, "wall_contacts") == 0


def test_two_fleets_in_two_namespaces_keep_to_themselves(ros):
    diagnoses, nodes = Diagnoses(ros), []
    for namespace, seed, drive in (("/east", 1, "cleared"), ("/west", 2, "stamps")):
        nodes.append(ros.start("planner", namespace=namespace, **QUICK))
        nodes.append(ros.start("simulator", namespace=namespace, seed=seed, drive=drive, **QUICK))
    for namespace in ("east", "west"):
        reaches_more_goals(ros, diagnoses, 8, f"{namespace}/{REFEREE}")
    shared = {
        name
        for name, _ in ros.node.get_topic_names_and_types()
        if not name.startswith(("/east/", "/west/"))
    }
    assert shared <= {"/diagnostics", "/rosout", "/parameter_events", "/tf", "/tf_static"}
    for node in nodes:
        assert node.stop() == 0 and "Traceback" not in node.output


def test_simulated_time_with_faults_a_pause_and_a_jump_back(ros):
    diagnoses, common = Diagnoses(ros), QUICK | {"use_sim_time": True}
    paths = ros.record(Path, "robot0/path", LATCHED)
    poses = ros.record(PoseStamped, "robot3/pose")
    planner = ros.start("planner", stall_timeout=1.0, pose_timeout=1.0, **common)
    ros.start("simulator", publish_clock=True, pose_noise=0.01, pose_loss=0.1, **common)
    reaches_more_goals(ros, diagnoses, 3)
    assert seconds(paths[-1].header.stamp) < 1000

    def tell(name, value):
        assert ros.set_parameter("simulator", name, value).successful

    tell("stalled", ["robot1"]), tell("silent", ["robot2"])
    diagnoses.says("planner: robot1", "stalled")
    diagnoses.says("planner: robot2", "silent")
    tell("stalled", [""]), tell("silent", [""]), tell("clock_rate", 0.0)
    ros.spin_for(1.5)
    assert poses[-1].header.stamp == poses[-5].header.stamp
    tell("clock_rate", 1.0)
    ros.call(Trigger, "simulator/reset_clock")
    reaches_more_goals(ros, diagnoses, 8)
    assert "Traceback" not in planner.output


def test_the_demo_ends_by_itself_and_writes_an_animation(ros, tmp_path):
    demo = ros.run(
        sys.executable,
        "-m",
        "mapf_auction_ros",
        "demo",
        "--seconds",
        8,
        "--output",
        tmp_path / "a b.gif",
    )
    assert demo.wait() == 0
    goals, _, _, contacts = demo.output.splitlines()[-1].split()[:4]
    assert int(goals) > 0 and contacts == "0"
    assert Image.open(tmp_path / "a b.gif").n_frames > 40
