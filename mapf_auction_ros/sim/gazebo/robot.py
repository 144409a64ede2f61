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
MAP_FRAME, ODOM_FRAME, BASE_FRAME = "map", "odom", "base_link"

# Lengths, as shares of the robot's radius.
_WHEEL_RADIUS = 0.25
_WHEEL_OFFSET = 0.7
_BALL_RADIUS = 0.12
_BALL_OFFSET = 0.8
_FRONT_BALL_GAP = 0.002
_BODY_HEIGHT = 0.6
_GROUND_CLEARANCE = 0.12
_MASS_OFFSET = -0.15
_TURRET_RADIUS = 0.4
_TURRET_HEIGHT = 0.4
_LEAST_RANGE = 0.75  # so that the lidar sees other robots' turrets, and not its own

# What a robot that counts its wheels' turns does not know of itself, as ratios.
_LEFT_WHEEL_WEAR = 0.998
_WHEEL_OFFSET_ERROR = 1.01

_DENSITY = 500.0  # kg/m^3; 10 kg at a radius of 0.22 m
_WHEEL_MASS_SHARE = 0.05
_DARK = (0.1, 0.1, 0.12)


def robot_model(name: str, radius: float, start: Pose, colour: Colour, senses: bool) -> Element:
    """It obeys `/NAME/cmd_vel`, and tells its true pose in the map's frame on `/NAME/odom`.

    If it `senses`, that goes to `/NAME/true_odom`. The robot then has a lidar on `/NAME/scan`, and
    wheel odometry on `/NAME/odom` and `/NAME/tf`.
    """
    x, y, yaw = start
    mass = _DENSITY * math.pi * _BODY_HEIGHT * radius**3
    wheel, offset = _WHEEL_RADIUS * radius, _WHEEL_OFFSET * radius
    wheel_odometry = {
        "odom_topic": f"/{name}/odom",
        "tf_topic": f"/{name}/tf",
        "frame_id": ODOM_FRAME,
        "child_frame_id": BASE_FRAME,
        "odom_publish_frequency": POSE_RATE,
    }
    drive = plugin(
        "diff-drive",
        "DiffDrive",
        left_joint="left_axle",
        right_joint="right_axle",
        wheel_separation=2 * offset * (_WHEEL_OFFSET_ERROR if senses else 1),
        wheel_radius=wheel,
        topic=f"/{name}/cmd_vel",
        **(wheel_odometry if senses else {}),
    )
    true_pose = plugin(
        "odometry-publisher",
        "OdometryPublisher",
        odom_frame=MAP_FRAME,
        robot_base_frame=f"{name}/{BASE_FRAME}",
        odom_topic=f"/{name}/true_odom" if senses else f"/{name}/odom",
        odom_publish_frequency=POSE_RATE,
        dimensions=2,
    )
    body = _body(radius, mass, colour)
    if senses:
        body.extend(_lidar(name, radius))
    return element(
        "model",
        name,
        body,
        *_wheel("left", wheel * (_LEFT_WHEEL_WEAR if senses else 1), offset, mass),
        *_wheel("right", wheel, -offset, mass),
        drive,
        true_pose,
        pose=pose(x, y, 0, 0, 0, yaw),
    )


def _lidar(name: str, radius: float) -> tuple[Element, Element]:
    """In a turret above the robot's centre, so that its scans are in the robot's own frame."""
    place = 0, 0, (_GROUND_CLEARANCE + _BODY_HEIGHT + _TURRET_HEIGHT / 2) * radius
    turret = {"cylinder": {"radius": _TURRET_RADIUS * radius, "length": _TURRET_HEIGHT * radius}}
    beams, half_turn = 360, math.pi * 359 / 360
    sensor = element(
        "sensor",
        "lidar",
        pose=pose(*place),
        topic=f"/{name}/scan",
        gz_frame_id=BASE_FRAME,
        update_rate=10,
        always_on=True,
        lidar={
            "scan": {
                "horizontal": {"samples": beams, "min_angle": -half_turn, "max_angle": half_turn}
            },
            "range": {"min": _LEAST_RANGE * radius, "max": 12.0},
            "noise": {"type": "gaussian", "mean": 0.0, "stddev": 0.01},
        },
    )
    sensor.set("type", "gpu_lidar")
    return visual("turret", turret, place, _DARK), sensor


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


def _wheel(side: str, radius: float, y: float, robot_mass: float) -> tuple[Element, Element]:
    mass = _WHEEL_MASS_SHARE * robot_mass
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
