"""From launch arguments, which are all text, to the nodes' files and parameters."""

import os
from typing import Any

from ament_index_python.packages import get_package_share_directory

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.ros.isolation import scratch_state_file

PACKAGE = "mapf_auction_ros"


def config_file(name: str) -> str:
    return os.path.join(get_package_share_directory(PACKAGE), "config", name)


def simulated_planner() -> dict[str, Any]:
    """Whatever `params_file` says of the real fleet's file and map."""
    return {"state_file": scratch_state_file(), "map_topic": "map", "map_file": ""}


def is_set(value: str) -> bool:
    return value.lower() == "true"


def existing_file(name: str, path: str) -> str:
    """launch_ros would only warn of a missing file, and start the fleet on its defaults."""
    path = os.path.abspath(os.path.expanduser(path))
    if not os.path.isfile(path):
        raise InputError(f"{name}: there is no file {path}")
    return path


def whole_number(name: str, text: str, least: int) -> int:
    if not text.isdecimal() or int(text) < least:
        raise InputError(f"{name} must be a whole number, {least} or more, not {text!r}")
    return int(text)


def robot_names(count: str) -> list[str]:
    return [f"robot{index}" for index in range(whole_number("robots", count, least=1))]


def node_settings(
    name: str, arguments: dict[str, str], overrides: dict[str, Any]
) -> tuple[list[str], dict[str, Any]]:
    """A node's parameter files in turn, and the values that outrank them."""
    if name == "planner" and arguments["auctioneer"]:
        overrides = overrides | {"auctioneer": arguments["auctioneer"]}
    files = [config_file("simulator.yaml")] if name == "simulator" else []
    files.append(existing_file("params_file", arguments["params_file"]))
    return files, overrides


def web_overrides(arguments: dict[str, str], is_simulation: bool) -> dict[str, Any]:
    """A simulation's page stays on this machine, whatever the file says."""
    overrides: dict[str, Any] = {"address": "127.0.0.1"} if is_simulation else {}
    if arguments["web_port"]:
        overrides["port"] = whole_number("web_port", arguments["web_port"], least=0)
    return overrides
