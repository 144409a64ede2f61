"""Find the parameters that a node was given and that would have no effect.

ROS 2 ignores them in silence, and the fleet would run on a default instead.
"""

import difflib
import re
from collections.abc import Collection, Iterator, Sequence

from mapf_auction_ros.motion.own_values import OWN_NAMES
from mapf_auction_ros.ros.parameters.files import Entry

# All our nodes share one file, so each must know the others' names. Their settings classes would
# bring Numba into a follower, so a test holds these lists to the running nodes instead.
_MOTION = "robots margin speed turn_rate acceleration turn_acceleration map_frame"
_POSES = "pose_source pose_topic tf_topic base_frame start_poses"
_HULL = "robot_radius wall_margin yaw_tolerance"
_NAMES = {
    "planner": f"""{_MOTION} {_POSES} {_HULL} auctioneer battery_charged battery_low battery_reserve
        battery_runtime goal_tolerance keepout_mask_file label_height lattice_origin lattice_pitch
        lookahead map_is_costmap map_topic max_queued_tasks motion navigate_action obstacle_topic
        occupied_threshold park_after pinned_robots planning pose_timeout seed settle_time site_file
        speed_mask_base speed_mask_file speed_mask_multiplier speed_mask_unit stall_timeout
        startup_timeout state_file time_height time_limit unknown_is_free""",
    "follower": f"{_MOTION} {_POSES} cmd_vel_topic max_pose_age response_time stamped_cmd_vel",
    "nav2_adapter": f"""{_MOTION} {_POSES} {_HULL} controller_id follow_path_action goal_checker_id
        path_handler_id progress_checker_id""",
    "simulator": f"""{_MOTION} battery_runtime clock_rate death_period drive goals map
        map_noise_period pallets people pose_loss pose_noise pose_rate publish_clock robot_radius
        seed silent site_file slow stalled stamped_cmd_vel""",
    "web": "address host_names planner_timeout port read_only token_file",
}
NAMES = {node: frozenset(names.split()) for node, names in _NAMES.items()}
KNOWN = frozenset[str]().union(*NAMES.values())
LONG_NAME = 10  # letters from which a name with two slips is still a near miss


def nodes_that_read(name: str) -> list[str]:
    return [node for node, names in NAMES.items() if name in names]


def complaints_about_names(
    given: Collection[str], declared: Collection[str], entries: Sequence[Entry]
) -> Iterator[str]:
    """`entries` are those that reach the node, and `declared` the names that rclpy adds."""
    shared = {e.name for e in entries if "*" in e.node} - {
        e.name for e in entries if "*" not in e.node
    }
    known = KNOWN.union(declared)
    for name in sorted(set(given) - known):
        if complaint := complaint_about(name, known, is_shared=name in shared):
            yield complaint


def complaints_about_places(
    kind: str, own: Sequence[Entry], every: Sequence[Entry]
) -> Iterator[str]:
    """Names in a node's `own` sections that only other nodes read, and are not given."""
    for entry in own:
        name = OWN_NAMES.get(entry.name.rpartition(".")[2], "") if "." in entry.name else entry.name
        readers = nodes_that_read(name)
        is_given_twice = any(other.name == entry.name and other not in own for other in every)
        if readers and kind not in readers and not is_given_twice:
            yield f"{entry.place}: {entry.name} is the {readers[0]}'s, so move it under /**"


def why_not_a_robot(name: str, robots: Collection[str]) -> str:
    """For a name that is not in `robots`."""
    nearest = difflib.get_close_matches(name.lower(), robots, 1)
    return f"{name!r} is not in robots" + (f": did you mean {nearest[0]!r}?" if nearest else "")


def is_a_slip(name: str, meant: str) -> bool:
    """One that differs by a digit is another of its kind, as follower2 and robot9 are."""
    has_own_number = re.sub(r"\D", "", name) != re.sub(r"\D", "", meant)
    return name != meant and _slips(name.lower(), meant.lower()) <= 1 and not has_own_number


def complaint_about(name: str, known: Collection[str], is_shared: bool) -> str:
    """Nothing for a shared name that is far from all of ours: it is some other node's."""
    if name.startswith("qos_overrides."):
        return ""
    if own := re.fullmatch(r"robots?\.(.+)\.(\w+)", name):
        nearest = difflib.get_close_matches(own[2], OWN_NAMES, 1, cutoff=0)[0]
        valid = f"robot.{own[1]}.{nearest}"
        return "" if name == valid else _unknown(name, valid)
    head, _, rest = name.partition(".")
    spelt = (rest if head in NAMES and rest else name).lower().replace("-", "_")
    spelt = OWN_NAMES.get(spelt, spelt)
    slips, nearest = min((_slips(spelt, valid), valid) for valid in known)
    if slips > (2 if len(nearest) >= LONG_NAME else 1):
        reordered = [v for v in known if sorted(v.split("_")) == sorted(re.split("[_.]", spelt))]
        if is_shared and not reordered:
            return ""
        nearest = (reordered or difflib.get_close_matches(spelt, known, 1, cutoff=0))[0]
    return _unknown(name, nearest)


def _unknown(name: str, nearest: str) -> str:
    return f"parameter {name!r} is unknown: the nearest valid name is {nearest!r}"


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
