"""Find the parameters that a node was given and that none of our nodes knows.

ROS 2 ignores them in silence, and the fleet would run on a default instead.
"""

import difflib
import re
from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise
from pathlib import Path

from rclpy.node import Node

from mapf_auction_ros.motion.own_values import OWN_NAMES
from mapf_auction_ros.ros.parameter_file import sections_of
from mapf_auction_ros.ros.parameters import own_parameter

NODES = ("planner", "follower", "nav2_adapter", "simulator", "web")
# Of all our nodes, which share one file. Their settings classes would bring Numba into a follower,
# so a test holds this list to config/ instead.
KNOWN = frozenset(
    """
    label_height
    acceleration auctioneer base_frame clock_rate cmd_vel_topic controller_id drive
    follow_path_action goal_checker_id goal_tolerance goals lattice_origin lattice_pitch lookahead
    map map_frame map_is_costmap margin max_pose_age max_queued_tasks motion occupied_threshold
    pinned_robots planning pose_loss pose_noise pose_rate pose_source pose_timeout pose_topic
    progress_checker_id publish_clock response_time robot_radius robots seed settle_time silent
    slow speed stall_timeout stalled stamped_cmd_vel start_poses startup_timeout state_file
    tf_topic time_height time_limit turn_acceleration turn_rate unknown_is_free wall_margin
    yaw_tolerance death_period map_noise_period obstacle_topic pallets people map_topic
    path_handler_id navigate_action
    keepout_mask_file speed_mask_file speed_mask_unit speed_mask_base speed_mask_multiplier
    site_file park_after battery_reserve battery_low battery_charged battery_runtime
    address port token_file host_names read_only planner_timeout
    """.split()  # noqa: SIM905
)
LONG_NAME = 10  # letters from which a name with two slips is still a near miss


def complaints_about_parameters(node: Node, argv: Sequence[str]) -> list[str]:
    """Call it once the node has declared its own."""
    known = KNOWN | node.get_parameters_by_prefix("").keys()
    sections, own_name = list(_sections(argv)), node.get_name()
    shared = {name for target, names in sections if "*" in target for name in names}
    shared -= {name for target, names in sections if target == own_name for name in names}
    given = node._parameter_overrides.keys()  # noqa: SLF001 (rclpy has no public way to them)
    complaints = [
        complaint
        for name in sorted(given - known)
        if (complaint := complaint_about(name, known, is_shared=name in shared))
    ]
    complaints += _about_unlisted_robots(node, given)
    targets = {target for target, _ in sections}
    if own_name not in targets:
        complaints += [
            f"the parameters for node {target!r} are ignored: did you mean {own_name!r}?"
            for target in sorted(targets)
            # follower2 is another follower.
            if _slips(target, own_name) == 1 and not re.search(r"\d", target + own_name)
        ]
    return complaints


def _about_unlisted_robots(node: Node, given: Collection[str]) -> Iterator[str]:
    """Only the planner knows the whole fleet. A robot may yet join, but a slip is more likely."""
    if node.get_name() == "planner":
        listed = node.get_parameter("robots").value or []
        named = {own[0] for name in given if (own := own_parameter(name))}
        for robot in sorted(named.difference(listed)):
            nearest = difflib.get_close_matches(robot, listed, 1)
            hint = f": did you mean {nearest[0]!r}?" if nearest else ""
            yield f"robot.{robot} has values of its own, but is not in robots{hint}"


def complaint_about(name: str, known: Collection[str], is_shared: bool) -> str:
    """Nothing for a shared name that is far from all of ours: it is some other node's."""
    if name.startswith("qos_overrides."):
        return ""
    if own := re.fullmatch(r"robots?\.(.+)\.(\w+)", name):
        nearest = difflib.get_close_matches(own[2], OWN_NAMES, 1, cutoff=0)[0]
        valid = f"robot.{own[1]}.{nearest}"
        return "" if name == valid else _unknown(name, valid)
    head, _, rest = name.partition(".")
    spelt = (rest if head in NODES and rest else name).lower().replace("-", "_")
    slips, nearest = min((_slips(spelt, valid), valid) for valid in known)
    if slips > (2 if len(nearest) >= LONG_NAME else 1):
        reordered = [v for v in known if sorted(v.split("_")) == sorted(re.split("[_.]", spelt))]
        if is_shared and not reordered:
            return ""
        nearest = (reordered or difflib.get_close_matches(spelt, known, 1, cutoff=0))[0]
    return _unknown(name, nearest)


def _unknown(name: str, nearest: str) -> str:
    return f"parameter {name!r} is unknown and ignored: the nearest valid name is {nearest!r}"


def _slips(a: str, b: str) -> int:
    """Letters to add, drop, change or swap with the next, to make one word of the other.

    Beyond a near miss, the count is only a lower bound.
    """
    if (least := max(abs(len(a) - len(b)), len(set(a) - set(b)))) > 2:
        return least
    earlier, above = [0], list(range(len(b) + 1))
    for i, letter in enumerate(a, 1):
        row = [i]
        for j, other in enumerate(b, 1):
            cost = min(above[j] + 1, row[-1] + 1, above[j - 1] + (letter != other))
            is_swap = i > 1 and j > 1 and (a[i - 2], letter) == (other, b[j - 2])
            row.append(min(cost, earlier[j - 2] + 1) if is_swap else cost)
        earlier, above = above, row
    return above[-1]


def _sections(argv: Sequence[str]) -> Iterator[tuple[str, set[str]]]:
    """For each section of the parameter files, the last part of its node name, and its names.

    rclpy merges the sections that reach a node, and does not say which name came from which.
    """
    for flag, file in pairwise(argv):
        if flag == "--params-file" and Path(file).is_file():  # a pipe has been read already
            yield from ((target, set(values)) for target, values in sections_of(file))
