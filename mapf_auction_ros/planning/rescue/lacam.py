"""The rescue: LaCAM (Okumura, AAAI-23), a depth-first search over where all the robots stand.

PIBT proposes each successor. Whenever the search returns to a node it fixes the moves of a few more
robots beforehand, so in the end it tries every successor: it finds a plan if there is one.
"""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mapf_auction_ros.arrays import Indices
from mapf_auction_ros.kernels.jit import inner, kernel
from mapf_auction_ros.kernels.random_numbers import Rng, draw_lots, happens, random_bits
from mapf_auction_ros.planning.budget import SLICE, Budget
from mapf_auction_ros.planning.graph import Neighbours
from mapf_auction_ros.planning.market import Market
from mapf_auction_ros.planning.pibt import (
    STAY,
    UNDECIDED,
    Costs,
    Crowd,
    Pushes,
    Robots,
    new_crowd,
    pibt_step,
)
from mapf_auction_ros.planning.tiles import CellNumbers

FIRST_NODES = 256
SEARCH_BYTES = 2**28
BACK_TO_ROOT = 0.2  # divided by the robots: the chance of that on meeting a known node
WORK_PER_MOVE = 20
GONE = -1
FOUND, EXHAUSTED, FULL, PAUSED = range(4)

# Columns of `links`. ABOVE and BELOW keep the open nodes in a stack; FIXED robots have their moves
# set in a node's next successor, to the VARIANT-th combination, and -1 means that none is left.
PARENT, SAME_BUCKET, ABOVE, BELOW, HASH, FIXED, VARIANT, NOISE = range(8)
COUNT, TOP = range(2)
NONE, ROOT = 0, 1  # node 0 is a placeholder, so that zeroed memory is an empty table


class Nodes(NamedTuple):
    cells: NDArray[np.int32]  # [node, robot]
    order: NDArray[np.int32]  # [node] -> robots by priority
    ageing: bool  # whether the robot longest away from its goal goes first
    links: NDArray[np.int64]
    buckets: NDArray[np.int32]
    progress: NDArray[np.int64]  # COUNT, TOP


class GaveUp(Exception):
    pass


def rescue(
    market: Market, robots: Indices, budget: Budget, stuck: int | None
) -> list[CellNumbers] | None:
    """Paths for these robots as if there were no others; None if no plan exists.

    Unless a robot is `stuck`, it makes one short search, and then raises GaveUp.
    """
    goals = market.bidders.goals[robots]
    crowd, pushes = new_crowd(market.tiles.onward, goals, market.rules.rotations)
    costs = market.costs._replace(offset=market.costs.offset[robots])
    for nodes in _fresh_starts(market, robots):
        status = PAUSED
        while status == PAUSED:
            budget.check(stuck)
            status = _search(nodes, crowd, pushes, costs, market.rules.stay, market.rng, SLICE)
        if status != FULL:
            break
        if stuck is None:
            raise GaveUp
    if status == EXHAUSTED:
        return None
    trail = [int(nodes.progress[TOP])]
    while trail[-1] != ROOT:
        trail.append(int(nodes.links[trail[-1], PARENT]))
    history = nodes.cells[trail[::-1]].T
    away = (history != goals[:, None]) & (history != GONE)
    arrivals = (away * np.arange(1, len(trail) + 1, dtype=np.int32)).max(axis=1)
    return [path[: arrival + 1] for path, arrival in zip(history, arrivals.tolist())]


def _fresh_starts(market: Market, robots: Indices) -> Iterator[Nodes]:
    """Ever larger empty searches, each with other priorities.

    Most searches are short. One that fills its nodes is usually caught in a loop of robots
    pushing each other in and out of a dead end, which other priorities avoid.
    """
    starts, shortest = market.bidders.starts[robots], market.bidders.shortest[robots]
    capacity = FIRST_NODES + 8 * int(shortest.max())
    most = max(SEARCH_BYTES // (8 * len(robots) + 72), capacity)
    yield _new_nodes(starts, shortest, True, capacity)
    depth = _dead_end_depths(market.tiles.neighbours)[market.bidders.goals[robots]]
    for ageing in itertools.cycle((False, True)):
        capacity = min(capacity + capacity // 2, most)
        lots = draw_lots(market.rng, len(robots))
        yield _new_nodes(starts, lots if ageing else depth * len(robots) + lots, ageing, capacity)


def _new_nodes(
    starts: CellNumbers, priorities: NDArray[np.integer], ageing: bool, capacity: int
) -> Nodes:
    cells, order = np.empty((2, capacity, len(starts)), np.int32)
    cells[ROOT], order[ROOT] = starts, np.argsort(-priorities, kind="stable")
    links, buckets = (
        np.empty((capacity, 8), np.int64),
        np.zeros(2 ** capacity.bit_length(), np.int32),
    )
    return Nodes(cells, order, ageing, links, buckets, np.array([ROOT, NONE]))


def _dead_end_depths(neighbours: Neighbours) -> NDArray[np.int64]:
    """A number per cell that grows toward the tip of each dead end, and is 0 outside them."""
    degrees = (neighbours >= 0).sum(axis=1)
    peeled = np.flatnonzero(degrees == 1).tolist()
    for cell in peeled:
        for other in neighbours[cell][neighbours[cell] >= 0].tolist():
            degrees[other] -= 1
            if degrees[other] == 1:
                peeled.append(other)
    depths = np.zeros(len(neighbours), np.int64)
    depths[peeled] = np.arange(len(peeled), 0, -1)
    return depths


@kernel
def _search(
    nodes: Nodes, crowd: Crowd, pushes: Pushes, costs: Costs, stay: bool, rng: Rng, work: int
) -> int:
    robots = len(crowd.goals)
    if nodes.progress[COUNT] == ROOT:
        _raise_to_top(nodes, _intern(nodes, NONE, rng))
    for _ in range(1 + work // (WORK_PER_MOVE * robots)):
        node, fresh = nodes.progress[TOP], nodes.progress[COUNT]
        if node == NONE:
            return EXHAUSTED
        if fresh == len(nodes.cells):
            return FULL
        away = 0
        for robot in range(robots):
            cell = nodes.cells[node, robot]
            crowd.now[robot] = GONE if not stay and cell == crowd.goals[robot] else cell
            crowd.next[robot] = UNDECIDED
            away += cell != GONE and cell != crowd.goals[robot]
        if not away:
            return FOUND
        _fix_moves(nodes, crowd, node)
        if not pibt_step(crowd, pushes, costs, nodes.order[node], rng):
            continue
        for robot in range(robots):
            nodes.cells[fresh, robot] = crowd.next[robot]
        successor = _intern(nodes, node, rng)
        if successor == fresh:
            _inherit_order(nodes, crowd.goals, nodes.order[node if nodes.ageing else ROOT], fresh)
        elif happens(rng, BACK_TO_ROOT / robots):
            successor = ROOT
        _raise_to_top(nodes, successor)
    return PAUSED


@inner
def _fix_moves(nodes: Nodes, crowd: Crowd, node: int) -> None:
    """Set the next combination of moves for the node's first robots, and count it as tried."""
    link = nodes.links[node]
    variant, combinations = link[VARIANT], 1
    for place in range(link[FIXED]):
        robot = nodes.order[node, place]
        cell = crowd.now[robot]
        if cell == GONE:
            continue
        moves = 1
        for direction in range(STAY):
            moves += crowd.neighbours[cell, direction] >= 0
        skip = (variant + (link[NOISE] >> place % 24)) % moves
        variant, combinations = variant // moves, combinations * moves
        crowd.next[robot] = cell
        for direction in range(STAY):
            if crowd.neighbours[cell, direction] >= 0:
                if skip == 0:
                    crowd.next[robot] = crowd.neighbours[cell, direction]
                skip -= 1
    link[VARIANT] += 1
    if link[VARIANT] == combinations:
        link[FIXED], link[VARIANT] = link[FIXED] + 1, 0
        if link[FIXED] > len(crowd.now):
            link[FIXED] = -1
            _unlink(nodes, node)


@inner
def _intern(nodes: Nodes, parent: int, rng: Rng) -> int:
    """The node for the cells in the first unused row, which is added if they are new."""
    fresh, links = nodes.progress[COUNT], nodes.links
    digest = 0
    for cell in nodes.cells[fresh]:
        digest = (digest + cell) * 0x2545F4914F6CDD1D
    bucket = (digest >> 40) & (len(nodes.buckets) - 1)
    node = nodes.buckets[bucket]
    while node != NONE:
        same = links[node, HASH] == digest
        for robot in range(nodes.cells.shape[1] if same else 0):
            same &= nodes.cells[node, robot] == nodes.cells[fresh, robot]
        if same:
            return node
        node = links[node, SAME_BUCKET]
    link = links[fresh]
    link[PARENT], link[SAME_BUCKET], link[HASH] = parent, nodes.buckets[bucket], digest
    link[ABOVE] = link[BELOW] = NONE
    link[FIXED], link[VARIANT], link[NOISE] = 0, 0, random_bits(rng)
    nodes.buckets[bucket], nodes.progress[COUNT] = fresh, fresh + 1
    return fresh


@inner
def _inherit_order(nodes: Nodes, goals: CellNumbers, order: Robots, node: int) -> None:
    """Robots that are away keep their order; those at their goals go last, in the root's."""
    place = 0
    for source, at_goal in (order, False), (nodes.order[ROOT], True):
        for robot in source:
            if (nodes.cells[node, robot] == goals[robot]) == at_goal:
                nodes.order[node, place] = robot
                place += 1


@inner
def _raise_to_top(nodes: Nodes, node: int) -> None:
    if nodes.links[node, FIXED] >= 0:
        _unlink(nodes, node)
        top = nodes.progress[TOP]
        nodes.links[node, ABOVE], nodes.links[node, BELOW] = NONE, top
        nodes.links[top, ABOVE] = nodes.progress[TOP] = node


@inner
def _unlink(nodes: Nodes, node: int) -> None:
    above, below = nodes.links[node, ABOVE], nodes.links[node, BELOW]
    nodes.links[above, BELOW], nodes.links[below, ABOVE] = below, above
    if nodes.progress[TOP] == node:
        nodes.progress[TOP] = below
