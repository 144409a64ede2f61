"""The real Gazebo, from conda-forge, with a bridge that steps it as fast as the nodes follow."""

import contextlib
import os
import secrets
import subprocess
from pathlib import Path

import pytest
import yaml
from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from rosgraph_msgs.msg import Clock

from mapf_auction_ros.poses import Pose
from mapf_auction_ros.ros.convert import to_stamp, yaw_of

PREFIX = Path(__file__).resolve().parents[2] / ".venv-gazebo"
STEPS = 5  # of 0.01 s, which make one cycle of the follower


class Gazebo:
    """It connects the topics that the folder's bridge.yaml lists."""

    def __init__(self, ros, folder, bridge):
        self.poses, self._ros, self._bridge, self._odometry = {}, ros, bridge, {}
        self._clock = ros.node.create_publisher(Clock, "/clock", 10)
        for name, topic in topics_in(folder, "Odometry").items():
            self._odometry[topic] = (
                name.split("/")[0],
                ros.node.create_publisher(Odometry, name, 10),
            )
        for name, topic in topics_in(folder, "Twist").items():
            ros.node.create_subscription(Twist, name, self._driver_of(topic), 10)

    def _driver_of(self, topic):
        return lambda twist: self._say("drive", topic, twist.linear.x, twist.angular.z)

    def _say(self, *words):
        print(*words, file=self._bridge.stdin, flush=True)

    def step(self):
        for _ in range(2 * len(self._odometry)):  # take every command that has arrived
            self._ros.executor.spin_once(0)
        self._say("step", STEPS)
        lines = []
        while (line := self._bridge.stdout.readline().split())[0] != "clock":
            lines.append(line)
        self._clock.publish(Clock(clock=to_stamp(float(line[1]))))
        for topic, frame, *numbers in lines:
            (name, publisher), message = self._odometry[topic], Odometry()
            place, turn = message.pose.pose.position, message.pose.pose.orientation
            seconds, place.x, place.y, turn.z, turn.w = map(float, numbers)
            message.header.frame_id, message.header.stamp = frame, to_stamp(seconds)
            publisher.publish(message)
            self.poses[name] = Pose(place.x, place.y, yaw_of(turn))


def topics_in(folder, kind):
    entries = yaml.safe_load((folder / "bridge.yaml").read_text())
    chosen = (entry for entry in entries if entry["gz_type_name"] == f"gz.msgs.{kind}")
    return {entry["ros_topic_name"]: entry["gz_topic_name"] for entry in chosen}


@contextlib.contextmanager
def running_gazebo(ros, folder):
    if not (PREFIX / "bin/gz").exists():
        pytest.skip("Gazebo is not installed: run scripts/install-gazebo")
    own = {"GZ_PARTITION": secrets.token_hex(8), "GZ_IP": "127.0.0.1", "HOME": str(folder)}
    own["PATH"] = f"{PREFIX}/bin:{os.defpath}"
    variables = [f"{name}={value}" for name, value in own.items()]
    ros.run("env", "-i", *variables, "gz", "sim", "-s", folder / "world.sdf")
    pairs = zip(topics_in(folder, "Twist").values(), topics_in(folder, "Odometry").values())
    command = [PREFIX / "bridge/gz_bridge", *(topic for pair in pairs for topic in pair)]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(["timeout", "600", *command], env=own, **pipes) as bridge:
        try:
            yield Gazebo(ros, folder, bridge)
        finally:
            bridge.terminate()
