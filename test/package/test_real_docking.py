"""A robot under our follower docks and undocks by Nav2's real docking server."""

import math
from pathlib import Path

import pytest
import yaml

pytest.importorskip("tf2_msgs.msg")

from ament_index_python import packages
from commands import run_command
from geometry_msgs.msg import PoseStamped, TransformStamped
from lifecycle_msgs.msg import Transition
from lifecycle_msgs.srv import ChangeState
from live_fleet import PATIENT, Diagnoses
from tf2_msgs.msg import TFMessage

from mapf_auction_ros.motion.settings import TIGHT_MARGINS

SITE = "version: 1\nplaces: {bay: {pose: [19, 2, 0], approach: 0.7, dock: d1}, b: {pose: [19, 5]}}"
SERVER = {
    "fixed_frame": "map",
    "controller": {"use_collision_detection": False, "transform_tolerance": 5.0},
    "dock_plugins": ["simple"],
    "simple": {"plugin": "opennav_docking::SimpleChargingDock", "use_battery_status": False},
    "docks": ["d1"],
    "d1": {"type": "simple", "frame": "map", "pose": [19.0, 2.0, 0.0]},
}


def relay_poses_to_tf(ros):
    publisher = ros.node.create_publisher(TFMessage, "/tf", 100)

    def relay(message):
        link = TransformStamped(header=message.header, child_frame_id="base_link")
        shift, position = link.transform.translation, message.pose.position
        shift.x, shift.y, link.transform.rotation = position.x, position.y, message.pose.orientation
        publisher.publish(TFMessage(transforms=[link]))

    ros.node.create_subscription(PoseStamped, "r/pose", relay, 10)


@pytest.mark.skipif(
    "opennav_docking" not in packages.get_packages_with_prefixes(),
    reason="opennav_docking is not installed",
)
def test_the_two_take_turns_at_the_base(ros, tmp_path):
    (tmp_path / "site.yaml").write_text(SITE)
    (tmp_path / "dock.yaml").write_text(yaml.safe_dump({"/**": {"ros__parameters": SERVER}}))
    shared = {"robots": ["r"], "speed": 1.0, "margin": TIGHT_MARGINS["margin"]}
    site = {"site_file": str(tmp_path / "site.yaml")}
    ros.start("planner", **PATIENT | shared | site | TIGHT_MARGINS, robot_radius=0.22)
    ros.start("simulator", **shared, goals=0, drive="cmd_vel")
    ros.start("follower", **shared)
    program = Path(packages.get_package_prefix("opennav_docking"), "lib", *["opennav_docking"] * 2)
    flags = "--ros-args", "-r", "__ns:=/r", "--params-file", tmp_path / "dock.yaml"
    server, poses = ros.run(program, *flags), ros.record(PoseStamped, "r/pose")
    relay_poses_to_tf(ros)
    for step in (Transition.TRANSITION_CONFIGURE, Transition.TRANSITION_ACTIVATE):
        request = ChangeState.Request(transition=Transition(id=step))
        assert ros.call(ChangeState, "r/docking_server/change_state", request).success
    diagnoses = Diagnoses(ros)
    diagnoses.says("planner: r", "idle")
    run_command(ros, "send", "bay:2", "b", "bay", "b", "--wait")
    assert server.output.count("Robot is charging") == 2 and "WARN" not in server.output
    assert server.output.count("Robot has undocked") == 2
    assert min(math.dist((p.pose.position.x, p.pose.position.y), (19, 2)) for p in poses) < 0.06
    assert diagnoses.number("simulator: referee", "contacts") == 0
