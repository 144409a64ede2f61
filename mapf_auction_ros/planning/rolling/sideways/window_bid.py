"""A robot's best path through the window, when it may take others' reservations at a price."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mapf_auction_ros.kernels.jit import inner
from mapf_auction_ros.kernels.random_numbers import Rng, random_bits
from mapf_auction_ros.planning.pibt import NOBODY, STAY
from mapf_auction_ros.planning.rolling.holders import rivals
from mapf_auction_ros.planning.rolling.sideways.cost_to_go import CostToGo
from mapf_auction_ros.planning.rolling.sideways.window import Window, move_regret
from mapf_auction_ros.planning.rolling.tolls import TollGraph

MAX_LABELS = 2**14
VERTEX, TIME, ARRIVED, OUTBID, PARENT = range(5)
SEARCHES, WORK = range(2)


class Search(NamedTuple):
    labels: NDArray[np.int32]  # columns above; OUTBID is the robot that was last paid for
    heap: NDArray[np.int64]  # bits: cost, 6 of steps left, 6 of noise, 14 of label
    closed: NDArray[np.int64]  # [vertex, step, arrived]: the last search that expanded it
    counts: NDArray[np.int64]  # SEARCHES and WORK so far


def new_search(vertices: int, steps: int) -> Search:
    return Search(
        np.zeros((MAX_LABELS, 5), np.int32),
        np.zeros(MAX_LABELS, np.int64),
        np.zeros((vertices, steps + 1, 2), np.int64),
        np.zeros(2, np.int64),
    )


@inner
def bid(
    window: Window,
    graph: TollGraph,
    to_go: CostToGo,
    search: Search,
    robot: int,
    price: int,
    bound: int,
    rng: Rng,
) -> bool:
    """Write the path of least cost, unless that passes `bound`.

    The cost is the regret plus, for each robot that is outbid, `price` times its urgency.
    """
    labels, last = search.labels, window.paths.shape[1] - 1
    table, goal = to_go.tables[to_go.offsets[robot] :], to_go.goals[robot]
    search.counts[SEARCHES] += 1
    stamp = search.counts[SEARCHES]
    _write(labels, 0, window.paths[robot, 0], 0, 0, NOBODY, 0)
    search.heap[0], waiting, used = 0, 1, 1
    while waiting > 0 and used + 5 < MAX_LABELS:
        waiting -= 1
        key = _pop(search.heap, waiting)
        label, cost = key & (MAX_LABELS - 1), key >> 26
        vertex, step, arrived = labels[label, VERTEX], labels[label, TIME], labels[label, ARRIVED]
        if search.closed[vertex, step, arrived] == stamp:
            continue
        search.closed[vertex, step, arrived] = stamp
        search.counts[WORK] += 1
        if step == last:
            while label > 0:
                window.paths[robot, labels[label, TIME]] = labels[label, VERTEX]
                label = labels[label, PARENT]
            return True
        noise = random_bits(rng)
        weight = window.urgency[robot] * window.worth[step + 1]
        for direction in range(5):
            target = vertex if direction == STAY else graph.open[vertex, direction]
            there = arrived | (target == goal)
            if target < 0 or search.closed[target, step + 1, there] == stamp:
                continue
            offer, outbid = cost, labels[label, OUTBID]
            for rival in rivals(window.holder, vertex, target, step + 1):
                if rival != NOBODY and rival != outbid:
                    offer += bound + 1 if window.firm[rival] else int(price * window.urgency[rival])
                    outbid = rival
            if offer > bound:
                continue
            offer += move_regret(graph, table, vertex, direction, arrived > 0, weight)
            if offer <= bound:
                _write(labels, used, target, step + 1, there, outbid, label)
                rank = (offer << 12) + ((last - step) << 6) + ((noise >> 6 * direction) & 63)
                _push(search.heap, waiting, rank * MAX_LABELS + used)
                waiting, used = waiting + 1, used + 1
    return False


@inner
def _write(
    labels: NDArray[np.int32],
    label: int,
    vertex: int,
    step: int,
    arrived: int,
    outbid: int,
    parent: int,
) -> None:
    labels[label, VERTEX], labels[label, TIME], labels[label, ARRIVED] = vertex, step, arrived
    labels[label, OUTBID], labels[label, PARENT] = outbid, parent


@inner
def _push(heap: NDArray[np.int64], size: int, key: int) -> None:
    slot = size
    while slot > 0 and heap[(slot - 1) >> 1] > key:
        heap[slot] = heap[(slot - 1) >> 1]
        slot = (slot - 1) >> 1
    heap[slot] = key


@inner
def _pop(heap: NDArray[np.int64], size: int) -> int:
    """Take the least key, leaving `size` of them."""
    least, key, slot = heap[0], heap[size], 0
    while 2 * slot + 1 < size:
        child = 2 * slot + 1
        child += heap[child + 1] < heap[child]
        if heap[child] >= key:
            break
        heap[slot] = heap[child]
        slot = child
    heap[slot] = key
    return least
