"""Write config/fleet.yaml and config/simulator.yaml from the nodes' settings classes."""

import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

from mapf_auction_ros.motion.own_values import OWN_NAMES
from mapf_auction_ros.motion.settings import HullSettings
from mapf_auction_ros.ros.settings import catalogue
from mapf_auction_ros.ros.settings.planner import DEFAULT_ROBOTS
from mapf_auction_ros.settings import ruled_fields

CONFIG = Path(__file__).resolve().parents[1] / "config"
COLUMN, WIDTH = 34, 110  # of comments
GROUPS = {
    "Margins and limits": [HullSettings],
    "Poses": [catalogue.PoseSourceSettings],
    "The map, the site and the state": [catalogue.PlannerSettings],
    "Planning, faults and batteries": catalogue.SETTINGS["planner"],
    "The follower": catalogue.SETTINGS["follower"],
    "The Nav2 adapter": catalogue.SETTINGS["nav2_adapter"],
    "The operator's page": catalogue.SETTINGS["web"],
}
FLEET = f"""\
# The parameters of a fleet. Copy this file, give your robots' names and size, and run
#   ros2 launch mapf_auction_ros planner.launch.py params_file:=my_fleet.yaml driver:=follower
# Every other line shows a default, or an example for an empty list: remove its # to change it.
# Units are metres, seconds and radians. In a topic or a frame, {{robot}} stands for a robot's name.

/**:
  ros__parameters:
    robots: [{", ".join(DEFAULT_ROBOTS)}]
    # robot_radius: 0.22          # REQUIRED: of a disc that holds the robot however it turns
    ## A robot may have its own {", ".join(OWN_NAMES)}:
    # robot.robot0.radius: 0.4
"""
SIMULATOR = """\
# The simulator's own parameters, at their defaults. sim.launch.py reads this file, then
# params_file, which gives it the robots and their size and speed, then its launch arguments.
# Faults can be set while it runs: ros2 param set /simulator stalled [robot0]

/**/simulator:
  ros__parameters:
"""


def lines_of(classes: Any, listed: set[str], is_set: bool) -> Iterator[str]:
    """Of the parameters that are not `listed` yet, which it adds to that."""
    for settings in classes:
        for name, field in ruled_fields(settings).items():
            if name in listed:
                continue
            listed.add(name)
            rule, default = field.metadata["rule"], getattr(settings(), name)
            value = yaml.safe_dump([list(rule.example) or default], default_flow_style=True)[1:-2]
            line = f"    {'' if is_set and not rule.example else '# '}{name}: {value}  "
            choices = f". One of {', '.join(rule.choices)}" if rule.choices else ""
            first, *rest = textwrap.wrap(rule.description + choices, WIDTH - max(len(line), COLUMN))
            yield f"{line:{COLUMN}}# {first}\n"
            yield from (f"{'':{COLUMN}}# {more}\n" for more in rest)


def files() -> dict[str, str]:
    listed, fleet = {"robots", "robot_radius"}, FLEET
    for heading, classes in GROUPS.items():
        fleet += f"\n    ## {heading}\n" + "".join(lines_of(classes, listed, is_set=False))
    own = lines_of(catalogue.SETTINGS["simulator"], listed, is_set=True)
    return {"fleet.yaml": fleet, "simulator.yaml": SIMULATOR + "".join(own)}


if __name__ == "__main__":
    for file, text in files().items():
        (CONFIG / file).write_text(text)
