"""LaCAM (Okumura, AAAI-23), a depth-first search over where all the robots stand.

PIBT proposes each successor. Whenever the search returns to a node it fixes the moves of a few more
robots beforehand, so in the end it tries every successor: it finds a plan if there is one.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mapf_auction_ros.kernels.jit import inner, kernel
from mapf_auction_ros.kernels.random_numbers import Rng, happens, random_bits
from mapf_auction_ros.planning.pibt import (
    STAY,
    UNDECIDED,
    Costs,
    Crowd,
    Pushes,
    Robots,
    cost_to_go,
    pibt_step,
)
from mapf_auction_ros.planning.tiles import CellNumbers

BACK_TO_ROOT = 0.2  # divided by the robots: the chance of that on meeting a known node
WORK_PER_MOVE = 20
GONE = -1
FOUND, EXHAUSTED, FULL, STALLED, PAUSED = range(5)

# Columns of `links`. ABOVE and BELOW keep the open nodes in a stack; FIXED robots have their moves
# set in a node's next successor, to the VARIANT-th combination, and -1 means that none is left.
PARENT, SAME_BUCKET, ABOVE, BELOW, HASH, FIXED, VARIANT, NOISE = range(8)
# NEAREST is the node with the LEAST sum of distances to go, and IDLE counts the tries since it.
COUNT, TOP, NEAREST, LEAST, IDLE = range(5)
NONE, ROOT = 0, 1  # node 0 is a placeholder, so that zeroed memory is an empty table


class Nodes(NamedTuple):
    cells: NDArray[np.int32]  # [node, robot]
    order: NDArray[np.int32]  # [node] -> robots by priority
    ageing: bool  # whether the robot longest away from its goal goes first
    patience: int  # tries without getting nearer, after which the search has stalled
    links: NDArray[np.int64]
    buckets: NDArray[np.int32]
    progress: NDArray[np.int64]  # COUNT to IDLE


def new_nodes(
    starts: CellNumbers, priorities: NDArray[np.integer], ageing: bool, capacity: int, patience: int
) -> Nodes:
    cells, order = np.empty((2, capacity, len(starts)), np.int32)
    cells[ROOT], order[ROOT] = starts, np.argsort(-priorities, kind="stable")
    links = np.empty((capacity, 8), np.int64)
    buckets = np.zeros(2 ** capacity.bit_length(), np.int32)
    return Nodes(
        cells, order, ageing, patience, links, buckets, np.array([ROOT, NONE, ROOT, 2**62, 0])
    )


def trail_to(nodes: Nodes, node: int) -> NDArray[np.int32]:
    """The cells of all robots, `[step, robot]`, from the root on."""
    trail = [node]
    while trail[-1] != ROOT:
        trail.append(int(nodes.links[trail[-1], PARENT]))
    return nodes.cells[trail[::-1]]


@kernel
def search(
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
        to_go = 0
        for robot in range(robots):
            cell = nodes.cells[node, robot]
            crowd.now[robot] = GONE if not stay and cell == crowd.goals[robot] else cell
            crowd.next[robot] = UNDECIDED
            to_go += 0 if cell == GONE else cost_to_go(costs, robot, cell)
        if not to_go:
            return FOUND
        if to_go < nodes.progress[LEAST]:
            nodes.progress[NEAREST], nodes.progress[LEAST], nodes.progress[IDLE] = node, to_go, 0
        nodes.progress[IDLE] += 1
        if nodes.progress[IDLE] > nodes.patience:
            return STALLED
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
