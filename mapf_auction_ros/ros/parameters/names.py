"""Find the parameters that a node was given and that would have no effect.

ROS 2 ignores them in silence, and the fleet would run on a default instead.
"""

import difflib
import re
from collections.abc import Collection, Iterator, Sequence

from mapf_auction_ros.motion.own_values import OWN_NAMES
from mapf_auction_ros.ros.parameters.files import Entry
from mapf_auction_ros.ros.settings.catalogue import KNOWN, NAMES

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


def why_not_settable(name: str, kind: str, declared: Collection[str]) -> str:
    """For a name that a running node has not declared."""
    if readers := nodes_that_read(name):
        return f"{name} is the {readers[0]}'s, and not the {kind}'s"
    return complaint_about(name, declared, is_shared=False) or (
        f"{name} is read only at the start: put it in the parameter file, and restart the nodes"
    )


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
    """A letter that is added, dropped, changed or swapped with the next counts as one."""
    matches = difflib.SequenceMatcher(None, a, b).get_matching_blocks()
    return max(len(a), len(b)) - sum(match.size for match in matches)
