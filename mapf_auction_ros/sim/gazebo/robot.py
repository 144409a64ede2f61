"""Our differential-drive robot, as an SDF model that fits the planner's disc exactly.

The model's frame is on the floor, midway between the wheels, with x forward. It rests on its
wheels and a frictionless ball at the back; a second ball, just off the floor, catches it when it
brakes hard.
"""

import math
from xml.etree.ElementTree import Element

from mapf_auction_ros.poses import Pose
from mapf_auction_ros.sim.gazebo.sdf import Colour, collision, element, plugin, pose, visual

POSE_RATE = 25.0  # Hz
MAP_FRAME = "map"

# Lengths, as shares of the robot's radius.
_WHEEL_RADIUS = 0.25
_WHEEL_OFFSET = 0.7
_BALL_RADIUS = 0.12
_BALL_OFFSET = 0.8
_FRONT_BALL_GAP = 0.002
_BODY_HEIGHT = 0.6
_GROUND_CLEARANCE = 0.12
_MASS_OFFSET = -0.15

_DENSITY = 500.0  # kg/m^3; 10 kg at a radius of 0.22 m
_WHEEL_MASS_SHARE = 0.05
_DARK = (0.1, 0.1, 0.12)


def robot_model(name: str, radius: float, start: Pose, colour: Colour) -> Element:
    """It obeys `/NAME/cmd_vel`, and tells its true pose in the map's frame on `/NAME/odom`."""
    x, y, yaw = start
    mass = _DENSITY * math.pi * _BODY_HEIGHT * radius**3
    drive = plugin(
        "diff-drive",
        "DiffDrive",
        left_joint="left_axle",
        right_joint="right_axle",
        wheel_separation=2 * _WHEEL_OFFSET * radius,
        wheel_radius=_WHEEL_RADIUS * radius,
        topic=f"/{name}/cmd_vel",
    )
    # DiffDrive's own odometry counts wheel turns from zero, and drifts.
    true_pose = plugin(
        "odometry-publisher",
        "OdometryPublisher",
        odom_frame=MAP_FRAME,
        robot_base_frame=f"{name}/base_link",
        odom_topic=f"/{name}/odom",
        odom_publish_frequency=POSE_RATE,
        dimensions=2,
    )
    return element(
        "model",
        name,
        _body(radius, mass, colour),
        *_wheel("left", radius, _WHEEL_OFFSET * radius, _WHEEL_MASS_SHARE * mass),
        *_wheel("right", radius, -_WHEEL_OFFSET * radius, _WHEEL_MASS_SHARE * mass),
        drive,
        true_pose,
        pose=pose(x, y, 0, 0, 0, yaw),
    )


def _body(radius: float, mass: float, colour: Colour) -> Element:
    height, bottom = _BODY_HEIGHT * radius, _GROUND_CLEARANCE * radius
    shell, middle = {"cylinder": {"radius": radius, "length": height}}, (0, 0, bottom + height / 2)
    pointer = {"box": {"size": (0.7 * radius, 0.2 * radius, 0.05 * radius)}}
    parts = [
        collision("shell", shell, middle),
        visual("shell", shell, middle, colour),
        visual("pointer", pointer, (0.55 * radius, 0, bottom + height), _DARK),
    ]
    ball = {"sphere": {"radius": _BALL_RADIUS * radius}}
    for name, side, gap in ("back_ball", -1, 0.0), ("front_ball", 1, _FRONT_BALL_GAP):
        place = side * _BALL_OFFSET * radius, 0, (_BALL_RADIUS + gap) * radius
        parts += [collision(name, ball, place, friction=0.0), visual(name, ball, place, _DARK)]
    tilting, turning = mass * (3 * radius**2 + height**2) / 12, mass * radius**2 / 2
    inertial = {
        "pose": pose(_MASS_OFFSET * radius, 0, _WHEEL_RADIUS * radius),
        "mass": mass,
        "inertia": _inertia(tilting, turning),
    }
    return element("link", "base_link", *parts, inertial=inertial)


def _wheel(side: str, robot_radius: float, y: float, mass: float) -> tuple[Element, Element]:
    radius = _WHEEL_RADIUS * robot_radius
    tyre = {"cylinder": {"radius": radius, "length": radius / 2}}
    inertia = 0.4 * mass * radius**2
    link = element(
        "link",
        f"{side}_wheel",
        # A sphere touches the floor at one point, so that the wheel separation is exact.
        collision("tyre", {"sphere": {"radius": radius}}, ()),
        visual("tyre", tyre, (0, 0, 0, math.pi / 2), _DARK),
        pose=pose(0, y, radius),
        inertial={"mass": mass, "inertia": _inertia(inertia, inertia)},
    )
    joint = element(
        "joint", f"{side}_axle", parent="base_link", child=f"{side}_wheel", axis={"xyz": (0, 1, 0)}
    )
    joint.set("type", "revolute")
    return link, joint


def _inertia(about_x_and_y: float, about_z: float) -> dict[str, float]:
    return {
        "ixx": about_x_and_y,
        "iyy": about_x_and_y,
        "izz": about_z,
        "ixy": 0,
        "ixz": 0,
        "iyz": 0,
    }
