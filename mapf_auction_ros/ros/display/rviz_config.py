"""Fit an RViz configuration to a map."""

import math
from typing import Any

from mapf_auction_ros.ros.display.framing import WIDTH, Framing


def show_map(config: dict[str, Any], topic: str, is_latched: bool) -> None:
    for display in config["Visualization Manager"]["Displays"]:
        if display["Class"] == "rviz_default_plugins/Map":
            display["Topic"]["Value"] = topic
            display["Topic"]["Durability Policy"] = "Transient Local" if is_latched else "Volatile"


def aim_views(config: dict[str, Any], frame: str, framing: Framing) -> None:
    manager, (x, y) = config["Visualization Manager"], framing.centre
    manager["Global Options"]["Fixed Frame"] = frame
    distance = WIDTH * framing.pixel
    for view in (manager["Views"]["Current"], *(manager["Views"].get("Saved") or ())):
        if view["Class"] == "rviz_default_plugins/TopDownOrtho":
            view |= {"X": x, "Y": y, "Angle": framing.angle, "Scale": 1 / framing.pixel}
        elif view["Class"] == "rviz_default_plugins/Orbit":
            view["Focal Point"] |= {"X": x, "Y": y}
            view["Yaw"] = (framing.angle - math.pi / 2 - 0.4) % math.tau
            view |= {"Distance": distance, "Near Clip Distance": distance / 100}
