"""The files that put a fleet into Gazebo Harmonic: a world, a bridge, and the nodes' parameters."""

import colorsys
from collections.abc import Mapping
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import yaml

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.fleet.model.settings import FleetSettings
from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.motion.own_values import OwnValue
from mapf_auction_ros.poses import Pose
from mapf_auction_ros.sim.gazebo.robot import BASE_FRAME, MAP_FRAME, robot_model
from mapf_auction_ros.sim.gazebo.sdf import collision, element, plugin, pose, visual
from mapf_auction_ros.sim.gazebo.sealed_files import write_sealed
from mapf_auction_ros.sim.gazebo.walls import wall_boxes
from mapf_auction_ros.sim.world import World

DRIVERS = ("follower", "nav2")
MAX_ROBOTS = 500
PHYSICS_STEP = 0.01  # seconds; each one is also a message on /clock, which every node reads
WALL_HEIGHT = 3.0  # robot radii: above the robots, and low enough to see them

_GROUND, _WALL = (0.85, 0.85, 0.82), (0.3, 0.35, 0.42)


def write_gazebo_files(
    floor: Floor,
    robots: int,
    seed: int,
    folder: Path,
    driver: str = "follower",
    clock_rate: float = 1.0,
    radii: Mapping[str, float] | None = None,
) -> list[Path]:
    """Robots `robot0`, `robot1`... start at random clear spots. Gazebo's frame is the map's.

    The follower is told their true poses. For Nav2 they have a lidar and wheel odometry. Those
    that `radii` names are not of the floor's size.
    """
    if not 1 <= robots <= MAX_ROBOTS:
        raise InputError(f"a Gazebo world takes from 1 to {MAX_ROBOTS} robots, not {robots}")
    if seed < 0:
        raise InputError(f"the seed is {seed}; it must not be negative")
    if not 0 < clock_rate <= 100:
        raise InputError(f"the clock rate is {clock_rate}; it must be above 0 and at most 100")
    names, senses = [f"robot{index}" for index in range(robots)], driver == "nav2"
    parameters = _parameters(names, floor.radius, senses)
    radii = dict(radii or {})
    for name, radius in radii.items():
        if not 0.01 <= radius <= 10:
            raise InputError(f"the radius of {name} is {radius:g}; it must be from 0.01 to 10 m")
        parameters["/**"]["ros__parameters"][f"robot.{name}.radius"] = radius
    texts = {
        "world.sdf": _world_text(floor, names, seed, senses, clock_rate, radii),
        "bridge.yaml": yaml.safe_dump(_bridge(names, senses), sort_keys=False),
        "parameters.yaml": yaml.safe_dump(parameters, sort_keys=False),
    }
    write_sealed(folder, texts)
    return [folder / name for name in texts]


def _world_text(
    floor: Floor,
    names: list[str],
    seed: int,
    senses: bool,
    clock_rate: float,
    radii: dict[str, float],
) -> str:
    fleet = World(floor, FleetSettings().limits, seed=seed)
    own = tuple(OwnValue(name, "robot_radius", radius) for name, radius in radii.items())
    fleet.fit_out(FleetSettings(own=own))
    for name in names:
        fleet.add(name)
    robots = [
        robot_model(
            name,
            fleet.radius_of(name),
            Pose(r.x, r.y, r.yaw),
            colorsys.hsv_to_rgb(0.618 * i % 1, 0.7, 0.9),
            senses,
        )
        for i, (name, r) in enumerate(fleet.robots.items())
    ]
    physics = element("physics", "default", max_step_size=PHYSICS_STEP, real_time_factor=clock_rate)
    physics.set("type", "ignored")
    sun = element(
        "light", "sun", diffuse=(0.9, 0.9, 0.9, 1), direction=(-0.3, 0.2, -1), cast_shadows=True
    )
    sun.set("type", "directional")
    root = Element("sdf", version="1.9")
    root.append(
        element(
            "world",
            "fleet",
            physics,
            plugin("physics", "Physics"),
            plugin("user-commands", "UserCommands"),
            plugin("scene-broadcaster", "SceneBroadcaster"),
            *([plugin("sensors", "Sensors")] if senses else []),
            sun,
            *_building(floor, fleet.widest),
            *robots,
        )
    )
    ElementTree.indent(root)
    return f'<?xml version="1.0"?>\n{ElementTree.tostring(root, "unicode")}\n'


def _building(floor: Floor, radius: float) -> list[Element]:
    """The ground and the walls, each a static model at the map's origin."""
    x, y, yaw = floor.grid.origin
    cell, height = floor.grid.resolution, WALL_HEIGHT * radius
    rows, columns = floor.grid.cells.shape
    plane = {"plane": {"normal": (0, 0, 1), "size": (columns * cell + 2, rows * cell + 2)}}
    middle = columns * cell / 2, rows * cell / 2
    ground = [collision("ground", plane, middle), visual("ground", plane, middle, _GROUND)]
    walls = []
    for index, (left, bottom, right, top) in enumerate(wall_boxes(floor)):
        box = {"box": {"size": ((right - left) * cell, (top - bottom) * cell, height)}}
        middle = (left + right) * cell / 2, (bottom + top) * cell / 2
        place = *middle, height / 2
        walls += [collision(f"wall{index}", box, place), visual(f"wall{index}", box, place, _WALL)]
    return [
        element(
            "model", name, element("link", name, *parts), static=True, pose=pose(x, y, 0, 0, 0, yaw)
        )
        for name, parts in (("ground", ground), ("walls", walls))
    ]


def _bridge(names: list[str], senses: bool) -> list[dict[str, str]]:
    """Robots' ROS topics are relative, so they follow the bridge into a namespace."""
    odometry = "nav_msgs/msg/Odometry", "Odometry", "GZ_TO_ROS"
    kinds = {"cmd_vel": ("geometry_msgs/msg/Twist", "Twist", "ROS_TO_GZ"), "odom": odometry}
    if senses:
        kinds["true_odom"] = odometry
        kinds["tf"] = "tf2_msgs/msg/TFMessage", "Pose_V", "GZ_TO_ROS"
        kinds["scan"] = "sensor_msgs/msg/LaserScan", "LaserScan", "GZ_TO_ROS"
    topics = {"/clock": ("rosgraph_msgs/msg/Clock", "Clock", "GZ_TO_ROS")}
    topics |= {f"{name}/{topic}": kind for name in names for topic, kind in kinds.items()}
    return [
        {
            "ros_topic_name": topic,
            "gz_topic_name": "/" + topic.lstrip("/"),
            "ros_type_name": ros_type,
            "gz_type_name": f"gz.msgs.{gz_type}",
            "direction": direction,
        }
        for topic, (ros_type, gz_type, direction) in topics.items()
    ]


def _parameters(names: list[str], radius: float, senses: bool) -> dict:
    """What our nodes must be told of these robots, whatever another file says of real ones."""
    fleet = {"use_sim_time": True, "robots": names, "robot_radius": radius, "map_frame": MAP_FRAME}
    if senses:
        fleet |= {
            "pose_source": "tf",
            "tf_topic": "{robot}/tf",
            "base_frame": BASE_FRAME,
            "follow_path_action": "{robot}/follow_path",
        }
    else:
        fleet |= {
            "pose_source": "odom",
            "pose_topic": "{robot}/odom",
            "cmd_vel_topic": "{robot}/cmd_vel",
            "stamped_cmd_vel": False,
        }
    return {"/**": {"ros__parameters": fleet}}
