"""Wait for the map, fit a configuration to it, and become RViz, whose camera no topic can set.

    python -m mapf_auction_ros.ros.display.opener TEMPLATE FITTED RVIZ [ARGUMENTS...]

The ROS arguments of RViz serve here too. This runs in `ros2 launch`'s Python, which may lack Numba.
"""

import os
import signal
import sys
import time
from pathlib import Path
from typing import Any

import rclpy
import yaml
from nav_msgs.msg import OccupancyGrid
from rcl_interfaces.srv import GetParameters
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy
from rclpy.signals import SignalHandlerOptions

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.ros.convert import LATCHED, map_from_message
from mapf_auction_ros.ros.display.framing import framing_of
from mapf_auction_ros.ros.display.rviz_config import aim_views, show_map
from mapf_auction_ros.ros.humble import no_qos_warnings

PATIENCE = 20.0  # seconds for the map, and three times as long for a planner to appear
ASK_AGAIN = 2.0  # seconds; a server drops its answer to a client that it has not discovered yet


def ask_for_map_topic(node: Node, patience: float) -> str:
    """Only the planner knows what its files and flags come to. It may compile for minutes first."""
    client, answers = node.create_client(GetParameters, "planner/get_parameters"), list[Any]()
    seen, asked = time.monotonic(), -ASK_AGAIN
    while not (answer := next((a.result() for a in answers if a.done()), None)):
        now = time.monotonic()
        if client.service_is_ready():
            seen = now
            if now - asked > ASK_AGAIN:
                answers.append(client.call_async(GetParameters.Request(names=["map_topic"])))
                asked = now
        elif now - seen > patience:
            return "map"
        rclpy.spin_once(node, timeout_sec=0.1)
    return str((answer.values and answer.values[0].string_value) or "map")


def fit(node: Node, config: dict[str, Any], patience: float) -> None:
    topic, maps = ask_for_map_topic(node, 3 * patience), list[OccupancyGrid]()
    show_map(config, topic, is_latched=True)
    for qos in (LATCHED, 1):
        name = node.create_subscription(
            OccupancyGrid, topic, maps.append, qos, event_callbacks=no_qos_warnings()
        ).topic_name
    deadline = time.monotonic() + patience
    while not maps:
        if time.monotonic() > deadline:
            raise InputError(f"no map came on {name} in {patience:g} s")
        rclpy.spin_once(node, timeout_sec=0.1)
    offers = {info.qos_profile.durability for info in node.get_publishers_info_by_topic(name)}
    show_map(config, topic, is_latched=offers != {DurabilityPolicy.VOLATILE})
    frame = maps[-1].header.frame_id.lstrip("/") or "map"
    aim_views(config, frame, framing_of(map_from_message(maps[-1])))


def main(template: str, fitted: str, command: list[str], patience: float = PATIENCE) -> None:
    config = yaml.safe_load(Path(template).read_text())
    rclpy.init(args=command, signal_handler_options=SignalHandlerOptions.NO)
    node = rclpy.create_node("rviz_opener", start_parameter_services=False)
    node.get_logger().info("RViz opens once the planner runs and the map has come")
    try:
        fit(node, config, patience)
    except InputError as error:
        node.get_logger().warning(f"RViz opens on its default view: {error}")
    finally:
        node.destroy_node()
        rclpy.shutdown()
    Path(fitted).write_text(yaml.safe_dump(config, sort_keys=False))
    os.execv(command[0], command)


if __name__ == "__main__":
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: sys.exit(0))
    main(sys.argv[1], sys.argv[2], sys.argv[3:])
