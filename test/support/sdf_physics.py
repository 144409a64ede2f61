"""Stand in for Gazebo and its bridge: run the files of `mapf-auction gazebo-world` in MuJoCo.

Every shape, mass, joint, friction, wheel size, frame and topic comes from those files.
"""

import contextlib
import math
import sys
import time
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import SubElement

import mujoco
import numpy as np
import rclpy
import yaml
from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from rclpy.executors import ExternalShutdownException
from rosgraph_msgs.msg import Clock

from mapf_auction_ros.ros.convert import to_stamp

SERVO_TIME = 0.02  # seconds in which a wheel's servo brings its robot to a new speed
STEP = 0.002  # seconds; MuJoCo's contacts need shorter steps than Gazebo's to be as hard
SPEED_UP = 2  # of simulated time, at most


def numbers(parent, path, default=None):
    return np.array(parent.findtext(path, default).split(), float)


def words(values):
    return " ".join(map(str, values))


def placed(parent):
    pose = numbers(parent, "pose", "0 0 0 0 0 0")
    return {"pos": words(pose[:3]), "euler": words(pose[3:])}


def add_link(body, link, prefix):
    if (inertial := link.find("inertial")) is not None:
        moments = words(inertial.findtext(f"inertia/i{axis}{axis}") for axis in "xyz")
        mass = inertial.findtext("mass")
        SubElement(body, "inertial", placed(inertial), mass=mass, diaginertia=moments)
    for collision in link.findall("collision"):
        shape = collision.find("geometry")[0]
        if shape.tag == "box":
            size = numbers(shape, "size") / 2
        elif shape.tag == "plane":
            size = [*numbers(shape, "size") / 2, 1]
        else:
            size = [*numbers(shape, "radius"), *numbers(shape, "length", "") / 2]
        name = f"{prefix}/{link.get('name')}/{collision.get('name')}"
        geom = SubElement(body, "geom", placed(collision), name=name, type=shape.tag)
        geom.set("size", words(size))
        geom.set("friction", collision.findtext("surface/friction/ode/mu"))
        # Of two frictions, Gazebo takes the lesser and MuJoCo the greater.
        if not float(geom.get("friction")):
            geom.attrib.update(priority="1", condim="1")


def to_mjcf(world):
    root = ElementTree.Element("mujoco")
    SubElement(root, "compiler", angle="radian", eulerseq="XYZ")
    SubElement(root, "option", timestep=str(STEP), integrator="implicitfast", cone="elliptic")
    bodies, actuators = SubElement(root, "worldbody"), SubElement(root, "actuator")
    for model in world.findall("model"):
        name, links = model.get("name"), {link.get("name"): link for link in model.findall("link")}
        body = SubElement(bodies, "body", placed(model), name=name)
        if model.findtext("static") != "true":
            SubElement(body, "freejoint")
        for joint in model.findall("joint"):
            assert joint.get("type") == "revolute"
            wheel, axle = links.pop(joint.findtext("child")), f"{name}/{joint.get('name')}"
            child = SubElement(body, "body", placed(wheel))
            SubElement(child, "joint", name=axle, axis=joint.findtext("axis/xyz"))
            add_link(child, wheel, name)
            mass = float(links[joint.findtext("parent")].findtext("inertial/mass"))
            gain = mass / 2 * float(wheel.findtext("collision//radius")) ** 2 / SERVO_TIME
            SubElement(actuators, "velocity", name=axle, joint=axle, kv=str(gain))
        (base,) = links.values()
        assert base.find("pose") is None
        add_link(body, base, name)
    return ElementTree.tostring(root, "unicode")


def system(model, name):
    return model.find(f"plugin[@name='gz::sim::systems::{name}']")


class Physics:
    """`contacts` gathers each pair of shapes that ever touched, but for wheels on the ground."""

    def __init__(self, folder):
        world = ElementTree.parse(folder / "world.sdf").find("world")
        self.robots = {m.get("name"): m for m in world.findall("model[plugin]")}
        self.model = mujoco.MjModel.from_xml_string(to_mjcf(world))
        self.data = mujoco.MjData(self.model)
        mujoco.mj_forward(self.model, self.data)
        self._touched = set()

    @property
    def contacts(self):
        pairs = {tuple(sorted(self.model.geom(g).name for g in pair)) for pair in self._touched}
        rolling = ("tyre", "ball")
        return {(a, b) for a, b in pairs if not (a.startswith("ground") and b.endswith(rolling))}

    def drive(self, name, speed, turn_rate):
        """What the DiffDrive system does with a velocity command."""
        drive = system(self.robots[name], "DiffDrive")
        radius, apart = (float(drive.findtext(f"wheel_{key}")) for key in ("radius", "separation"))
        for side, sign in ("left", -1), ("right", 1):
            servo = self.data.actuator(f"{name}/{drive.findtext(f'{side}_joint')}")
            servo.ctrl = (speed + sign * turn_rate * apart / 2) / radius

    def wheel_odometry(self, name):
        """The distance and the turn that the DiffDrive system reads off the wheels."""
        drive = system(self.robots[name], "DiffDrive")
        radius, apart = (float(drive.findtext(f"wheel_{key}")) for key in ("radius", "separation"))
        left, right = (
            radius * self.data.joint(f"{name}/{drive.findtext(f'{side}_joint')}").qpos[0]
            for side in ("left", "right")
        )
        return (left + right) / 2, (right - left) / apart

    def run(self, seconds):
        for _ in range(round(seconds / self.model.opt.timestep)):
            mujoco.mj_step(self.model, self.data)
            self._touched.update(map(tuple, self.data.contact.geom.tolist()))

    def pose(self, name):
        body = self.data.body(name)
        return *body.xpos[:2].tolist(), math.atan2(body.xmat[3], body.xmat[0])


class Bridge:
    """Connects the systems of a Physics to ROS, but only as bridge.yaml says."""

    def __init__(self, physics, folder, node):
        self.physics, self._stepped = physics, -math.inf
        entries = yaml.safe_load((folder / "bridge.yaml").read_text())

        def ros_topic(gz_topic, kind, direction):
            (entry,) = (entry for entry in entries if entry["gz_topic_name"] == gz_topic)
            assert entry["direction"] == direction
            assert entry["gz_type_name"] == f"gz.msgs.{kind.__name__}"
            assert entry["ros_type_name"] == f"{kind.__module__.split('.')[0]}/msg/{kind.__name__}"
            return kind, entry["ros_topic_name"]

        self._clock = node.create_publisher(*ros_topic("/clock", Clock, "GZ_TO_ROS"), 10)
        self._odometry = {}
        for name, model in physics.robots.items():
            source = system(model, "OdometryPublisher")
            self.period = 1 / float(source.findtext("odom_publish_frequency"))
            message = Odometry(child_frame_id=source.findtext("robot_base_frame"))
            message.header.frame_id = source.findtext("odom_frame")
            topic = ros_topic(source.findtext("odom_topic"), Odometry, "GZ_TO_ROS")
            self._odometry[name] = node.create_publisher(*topic, 10), message
            node.create_subscription(
                *ros_topic(system(model, "DiffDrive").findtext("topic"), Twist, "ROS_TO_GZ"),
                lambda twist, name=name: physics.drive(name, twist.linear.x, twist.angular.z),
                10,
            )

    def step(self, executor):
        """When it is due, advance by one period of the odometry, publish that, and return True."""
        if time.monotonic() - self._stepped < self.period / SPEED_UP:
            return False
        self._stepped = time.monotonic()
        for _ in range(2 * len(self._odometry)):  # take every command that has arrived
            executor.spin_once(0)
        self.physics.run(self.period)
        stamp = to_stamp(self.physics.data.time)
        self._clock.publish(Clock(clock=stamp))
        for name, (publisher, message) in self._odometry.items():
            body, pose = self.physics.data.body(name), message.pose.pose
            pose.position.x, pose.position.y = body.xpos[:2].tolist()
            q = pose.orientation
            q.w, q.x, q.y, q.z = body.xquat.tolist()
            message.header.stamp = stamp
            publisher.publish(message)
        return True


def run_as_parameter_bridge():
    """For a launch file: simulate the world that lies beside the bridge's `config_file`."""
    rclpy.init(args=sys.argv)
    node, executor = rclpy.create_node("ros_gz_bridge"), rclpy.get_global_executor()
    folder = Path(node.declare_parameter("config_file", "").value).parent
    bridge = Bridge(Physics(folder), folder, node)
    executor.add_node(node)
    with contextlib.suppress(KeyboardInterrupt, ExternalShutdownException, RuntimeError):
        while rclpy.ok():
            executor.spin_once(0.005)
            bridge.step(executor)
    print(f"{len(bridge.physics.contacts)} contacts in {bridge.physics.data.time:.0f} s of physics")


if __name__ == "__main__":
    run_as_parameter_bridge()
