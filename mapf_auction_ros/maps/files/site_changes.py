"""Changes to a site's zones and places, and the site that results."""

import json
import math
from collections.abc import Sequence
from typing import NamedTuple

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.maps.files.site_fields import COMPASS
from mapf_auction_ros.maps.files.site_file import VERSION, parse_site
from mapf_auction_ros.maps.site.entries import Entry, site_entries
from mapf_auction_ros.maps.site.outline import box
from mapf_auction_ros.maps.site.site import Site


class Change(NamedTuple):
    section: str  # zones or places
    was: str  # its name before; empty for a new one
    entry: Entry | None  # as `site_entries` has it; None deletes it


class Edit(NamedTuple):
    """A change, as it concerns the file."""

    section: str
    position: int | None  # None for a new entry
    old: Entry
    new: Entry | None


def edits_of(site: Site, changes: Sequence[Change]) -> list[Edit]:
    """Raises InputError."""
    sections, edits = site_entries(site), []
    left = {(kind, one["name"]): i for kind in sections for i, one in enumerate(sections[kind])}
    for section, was, entry in changes:
        if was and (section, was) not in left:
            raise InputError(f"{was!r} is not among the {section}, or is changed twice")
        position = left.pop((section, was)) if was else None
        old = {} if position is None else _as_in_a_file(sections[section][position])
        edits.append(Edit(section, position, old, entry and _as_in_a_file(entry)))
    return edits


def edited_site(site: Site, edits: Sequence[Edit]) -> Site:
    """By the reader of site files, so that the same rules hold. Raises InputError."""
    sections: dict[str, list[Entry | None]] = {
        section: list(map(_as_in_a_file, entries))
        for section, entries in site_entries(site).items()
    }
    for section, position, _, new in edits:
        if position is None:
            sections[section].append(new)
        else:
            sections[section][position] = new
    kept = {section: list(filter(None, entries)) for section, entries in sections.items()}
    return parse_site(json.dumps({"version": VERSION} | kept, ensure_ascii=False), None)


def _as_in_a_file(entry: Entry) -> Entry:
    """Without what need not be said, and as a person would type the rest."""
    said = {key: value for key, value in entry.items() if value not in (None, "", [], ())}
    if not said.get("approach"):
        said.pop("approach", None)
    if pose := said.get("pose"):
        said["pose"] = [pose["x"], pose["y"]] + (
            [] if pose["yaw"] is None else [_angle(pose["yaw"])]
        )
    if "heading" in said:
        said["heading"] = _angle(said["heading"])
    if corners := tuple(map(tuple, said.get("outline", ()))):
        is_box = len(corners) == 4 and corners == box(corners[0], corners[2])
        said["outline"] = list(map(list, corners[::2] if is_box else corners))
    if isinstance(said.get("robots"), tuple):
        said["robots"] = list(said["robots"])
    return said


def _angle(radians: float) -> float | str:
    degrees = round(math.degrees(radians), 2)
    words = {value: word for word, value in COMPASS.items()}
    return words.get(radians) or (
        f"{degrees:g} deg" if math.radians(degrees) == radians else radians
    )
