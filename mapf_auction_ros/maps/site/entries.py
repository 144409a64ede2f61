"""A site as plain values, in the form that the API and the history give it."""

from typing import Any

from mapf_auction_ros.maps.site.rules import Rule
from mapf_auction_ros.maps.site.site import Place, Site, Zone

Entry = dict[str, Any]
VALUE_KEYS = {Rule.SLOW: "speed", Rule.ONE_WAY: "heading", Rule.CAPACITY: "robots"}


def site_entries(site: Site) -> dict[str, list[Entry]]:
    return {
        "zones": list(map(zone_entry, site.zones)),
        "places": list(map(place_entry, site.places)),
    }


def zone_entry(zone: Zone) -> Entry:
    value = int(zone.value) if zone.rule is Rule.CAPACITY else zone.value
    values = {key: value if rule is zone.rule else None for rule, key in VALUE_KEYS.items()}
    return {"name": zone.name, "kind": zone.kind, "outline": list(map(list, zone.outline))} | values


def place_entry(place: Place) -> Entry:
    return {
        "name": place.name,
        "kind": place.use.value,
        "pose": place.pose._asdict(),
        "approach": place.approach,
        "robots": list(place.robots),
        "group": place.group or None,
        "dock": place.dock or None,
    }
