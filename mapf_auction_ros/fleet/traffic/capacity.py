"""Keep plans to the number of robots that a zone holds.

As with distances, a plan is good if it keeps the limit when its moves are made one at a time, by
rank. Then the lowest move that is left can always be made, so no robot waits for ever.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Set

import numpy as np

from mapf_auction_ros.arrays import Indices
from mapf_auction_ros.fleet.traffic.order import Order
from mapf_auction_ros.fleet.traffic.passages import Passage, Passages, unfinished
from mapf_auction_ros.fleet.traffic.routes import Routes
from mapf_auction_ros.maps.site.rules import Rule
from mapf_auction_ros.maps.site.site import Site

Span = tuple[float, float]


def limits_of(site: Site) -> dict[int, int]:
    return {row: int(zone.value) for row, zone in site.zones_with(Rule.CAPACITY).items()}


def one_too_many(
    site: Site,
    passages: Passages,
    reached_rows: Indices,
    fixed_rows: Indices,
    frozen_in: Mapping[int, Set[int]],
) -> Iterator[Passage]:
    """Those that would enter a full zone. One that begins by `fixed_rows` counts as entered."""
    for zone, limit in limits_of(site).items():
        ahead = unfinished(passages.get(zone, []), reached_rows)
        leaves = {one.robot: one.exit_rank for one in ahead if one.entry <= fixed_rows[one.robot]}
        leaves |= dict.fromkeys(frozen_in.get(zone, ()), math.inf)
        for one in (one for one in ahead if one.entry > fixed_rows[one.robot]):
            inside = [r for r, rank in leaves.items() if rank >= one.entry_rank and r != one.robot]
            if len(inside) >= limit:
                yield one
            else:
                leaves[one.robot] = one.exit_rank


def with_turns(
    order: Order, site: Site, passages: Passages, routes: Routes, reached: Indices
) -> Order:
    """The order, in which each entry also awaits the exit that makes room for it."""
    reached_rows, span, added = routes.first[:-1] + reached, order.span.copy(), list[int]()
    more: dict[int, set[int]] = {}
    for zone, limit in limits_of(site).items():
        ahead, inside = unfinished(passages.get(zone, []), reached_rows), list[Passage]()
        for one in sorted(ahead, key=lambda one: one.entry > reached_rows[one.robot]):
            if len(inside) >= limit and one.entry > reached_rows[one.robot]:
                inside.remove(first := min(inside, key=lambda other: other.exit_rank))
                if first.exit_rank < one.entry_rank and first.robot != one.robot:
                    more.setdefault(one.entry, set()).add(first.exit)
            inside.append(one)
    for move, exits in more.items():
        start = len(order.awaited) + len(added)
        added += sorted(exits.union(order.awaited[slice(*span[move])].tolist()))
        span[move] = start, len(order.awaited) + len(added)
    return Order(order.moves, span, np.r_[order.awaited, added]) if added else order


def full_spans(visits: Iterable[Span], limit: int) -> Iterator[Span]:
    """When at least `limit` of these visits overlap."""
    changes = sorted(change for begin, end in visits for change in ((begin, -1), (end, 1)))
    room, since = limit, -math.inf
    for time, change in changes:
        room += change
        if room == 0 and change < 0:
            since = time
        elif room == 1 and change > 0:
            yield since, time
