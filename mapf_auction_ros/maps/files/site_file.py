"""The site file: zones and named places, in YAML. docs/site.md gives the format."""

import os
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import yaml

from mapf_auction_ros.errors import InputError, quoted
from mapf_auction_ros.maps.files.site_fields import Field
from mapf_auction_ros.maps.files.text import read_text
from mapf_auction_ros.maps.files.yaml_nodes import compose
from mapf_auction_ros.maps.site.entries import VALUE_KEYS
from mapf_auction_ros.maps.site.outline import (
    Outline,
    box,
    checked_outline,
    crosses_itself,
)
from mapf_auction_ros.maps.site.rules import Rule
from mapf_auction_ros.maps.site.site import Place, Site, Use, Zone, folded
from mapf_auction_ros.poses import FARTHEST, GoalPose, Point
from mapf_auction_ros.schema import LONGEST_NAME, is_a_name

VERSION = 1
MOST_CHARACTERS, MOST_ZONES, MOST_PLACES = 500_000, 200, 2000
WIDEST_ZONE, LONGEST_APPROACH = 5000.0, 20.0  # metres
_ZONE_KEYS = ("name", "kind", "outline", *VALUE_KEYS.values())
_PLACE_KEYS = ("name", "kind", "pose", "approach", "robots", "group", "dock")


def load_site(path: str | os.PathLike[str]) -> Site:
    """Raises InputError with the file, the line and the cause."""
    return parse_site(read_text(path), Path(path))


def parse_site(text: str, path: Path | None) -> Site:
    subject = path or Path("the site")
    if len(text) > MOST_CHARACTERS:
        raise InputError(f"{subject}: a site file has at most {MOST_CHARACTERS:,} characters")
    root = compose(text, subject)
    if not isinstance(root, yaml.MappingNode):
        raise InputError(f"{subject}: this is not a site file, which begins 'version: {VERSION}'")
    file = Field(path, root)
    version = next((v for key, v in file.pairs() if key.text().lower() == "version"), None)
    if version is None:  # before the other keys, which a later version may add to
        raise file.fault(f"a site file needs the line 'version: {VERSION}'")
    if not re.fullmatch(rf"{VERSION}(\.0)?", version.text()):
        raise version.fault(
            f"its version is {quoted(version.text())}; this release reads {VERSION}"
        )
    keys = file.keys(("version", "zones", "places"))
    zones = _entries(keys.get("zones"), "zone", _ZONE_KEYS, MOST_ZONES)
    places = list(_entries(keys.get("places"), "place", _PLACE_KEYS, MOST_PLACES))
    names = {folded(name) for name, _, _ in places}
    for group in (own["group"] for _, _, own in places if "group" in own):
        if folded(group.text()) in names:
            raise group.fault(
                f"{quoted(group.text())} is also a place, and a stop could mean either"
            )
    return Site(tuple(_zone(*zone) for zone in zones), tuple(_place(*place) for place in places))


def _entries(
    section: Field | None, noun: str, known: tuple[str, ...], most: int
) -> Iterator[tuple[str, Field, dict[str, Field]]]:
    """Listed under their names, or in a list with a `name` in each."""
    if section is None:
        return
    if section.is_list:
        named = [(_needed(one, one.keys(known), "name"), one) for one in section.items("")]
    else:
        named = list(section.pairs())
    if len(named) > most:
        raise section.fault(f"there are {len(named):,}; the limit is {most:,}")
    lines: dict[str, int] = {}
    for key, entry in named:
        if folded(name := _name(key)) in lines:
            other = f"on line {lines[folded(name)]}" if key.path else f"the name of a {noun}"
            raise key.fault(f"{name!r} is already {other}")
        lines[folded(name)] = key.node.start_mark.line + 1
        entry = replace(entry, where=(f"{noun} {name!r}",))
        yield name, entry, entry.keys(known if section.is_list else known[1:])


def _name(field: Field) -> str:
    if not is_a_name(field.text()):
        raise field.fault(f"a name has 1 to {LONGEST_NAME} printable characters")
    return field.text()


def _needed(entry: Field, keys: dict[str, Field], key: str) -> Field:
    if key not in keys:
        raise entry.fault(f"{key} is missing")
    return keys[key]


def _zone(name: str, entry: Field, keys: dict[str, Field]) -> Zone:
    kind = _needed(entry, keys, "kind").choice([rule.name.lower() for rule in Rule])
    rule, value = Rule[kind.upper()], 0.0
    for other, key in VALUE_KEYS.items():
        if key in keys and other is not rule:
            raise keys[key].fault(f"only a {other.name.lower()} zone has this; zones may overlap")
    if rule is Rule.SLOW:
        value = _needed(entry, keys, "speed").number(0.01, 20)
    elif rule is Rule.ONE_WAY:
        value = _needed(entry, keys, "heading").angle()
    elif rule is Rule.CAPACITY:
        if not (value := _needed(entry, keys, "robots").number(1, 2000)).is_integer():
            raise keys["robots"].fault(f"{value:g} is not a whole number")
    elif rule is Rule.GATE and not re.fullmatch(r"[A-Za-z](_?[A-Za-z0-9])*", name):
        raise entry.fault("its name is part of a topic: use a letter, then letters, digits or _")
    return Zone(name, rule, _outline(name, _needed(entry, keys, "outline")), value)


def _point(coordinates: list[Field]) -> Point:
    x, y = (one.number(-FARTHEST, FARTHEST) for one in coordinates)
    return x, y


def _outline(name: str, field: Field) -> Outline:
    listed = field.items("[[x, y], [x, y], [x, y]]")
    corners = [_point(one.coordinates("[x, y]", 2)) for one in listed]
    if len(corners) > 3 and corners[0] == corners[-1]:
        corners.pop()
    try:
        outline = checked_outline(name, box(*corners) if len(corners) == 2 else corners)
    except InputError as error:
        raise field.fault(str(error).replace(f"area {name!r}", "it", 1)) from None
    if crosses_itself(outline):
        raise field.fault("it crosses itself: list the corners in turn, either way round")
    if np.ptp(outline, axis=0).max() > WIDEST_ZONE:
        raise field.fault(f"it is over {WIDEST_ZONE:g} m across; the unit is metres")
    return outline


def _place(name: str, entry: Field, keys: dict[str, Field]) -> Place:
    use = Use(keys["kind"].choice([use.value for use in Use])) if "kind" in keys else Use.STATION
    parts = _needed(entry, keys, "pose").coordinates("[x, y] or [x, y, yaw]", 2, 3)
    pose = GoalPose(*_point(parts[:2]), parts[2].angle() if len(parts) == 3 else None)
    approach = keys["approach"].number(0, LONGEST_APPROACH) if "approach" in keys else 0.0
    if approach and pose.yaw is None:
        raise keys["approach"].fault("it runs along the pose's yaw, which is missing")
    if "dock" in keys and not approach:
        raise keys["dock"].fault("give the place an approach, which the robot then drives itself")
    group, dock = (_name(keys[key]) if key in keys else "" for key in ("group", "dock"))
    robots = keys["robots"].names() if "robots" in keys else ()
    return Place(name, use, pose, approach, robots, group, dock)
