"""Areas that an operator has closed."""

from typing import NamedTuple

from mapf_auction_ros.maps.site.outline import Outline

MOST_AREAS = 200


class Closure(NamedTuple):
    outline: Outline
    since: float


Closures = dict[str, Closure]  # by name
