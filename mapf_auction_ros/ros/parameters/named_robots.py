"""Check the parameters that name robots against `robots`, at the start and on each change."""

from collections.abc import Sequence

from rclpy.parameter import Parameter

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.ros.parameters.declaring import guard_changes, own_parameter
from mapf_auction_ros.ros.parameters.files import own_radii
from mapf_auction_ros.ros.parameters.fleet_node import FleetNode
from mapf_auction_ros.ros.parameters.names import is_a_slip, why_not_a_robot


def require_sizes(node: FleetNode) -> None:
    """No robot is planned at a size that nobody gave. Call it before the radius is declared."""
    if "robot_radius" in node.given:
        return
    radii = own_radii({name: given.value for name, given in node.given.items()})
    cure = "set robot_radius to that of a disc which holds a robot however it turns, in metres"
    if not radii or "robots" not in node.given:
        raise InputError(f"the robots' size is not known: {cure}")

    def check(changes: Sequence[Parameter]) -> None:
        for name in _names_in(changes, "robots"):
            if name not in radii:
                raise InputError(f"the size of {name} is not known: {cure}, or robot.{name}.radius")

    check([node.given["robots"]])
    guard_changes(node, check)
    largest = max((r for r in radii.values() if type(r) in (int, float)), default=1.0)
    node.given["robot_radius"] = Parameter("robot_radius", value=largest)


def check_named_robots(node: FleetNode) -> None:
    """For the planner, which alone knows the whole fleet. Call it once all is declared."""

    def check(changes: Sequence[Parameter]) -> None:
        robots = _names_in([*changes, node.get_parameter("robots")], "robots")
        for name in _names_in(changes, "pinned_robots"):
            if name not in robots:
                raise InputError(f"pinned_robots: {why_not_a_robot(name, robots)}")

    check([node.get_parameter("pinned_robots")])
    guard_changes(node, check)
    robots = _names_in([node.get_parameter("robots")], "robots")
    named = {own[0] for name in node.given if (own := own_parameter(name))}
    for name in sorted(named.difference(robots)):  # it may yet join
        complaint = f"robot.{name} has values of its own, but {why_not_a_robot(name, robots)}"
        if any(is_a_slip(name, robot) for robot in set(robots) - named):
            raise InputError(complaint)
        node.get_logger().warning(complaint)


def _names_in(parameters: Sequence[Parameter], name: str) -> list[str]:
    """A value of another type is refused where it is declared."""
    value = next((parameter.value for parameter in parameters if parameter.name == name), None)
    return [n for n in value if n and isinstance(n, str)] if isinstance(value, list) else []
