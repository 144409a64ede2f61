"""What the JSON readers share."""

from typing import Any

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.maps.files.text import quoted


def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """An `object_pairs_hook`: by default the last of two conflicting values would silently win."""
    fields: dict[str, Any] = {}
    for key, value in pairs:
        if key in fields and fields[key] != value:
            raise InputError(f"{quoted(key)} is given twice, with different values")
        fields[key] = value
    return fields
