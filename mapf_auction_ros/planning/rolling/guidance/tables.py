"""Each robot's cheapest way to its goal from every state, under the tolls.

A *state* is `vertex * 4 + heading`. A quarter turn leads from state s to `s ^ 2` or `s ^ 3`.

A table has one entry a vertex. Its upper 16 bits are the cost for the best heading. Four bits for
each heading say how much more that one costs, in sevenths of a turn. Up to LANES tables are
measured at once, by sweeps over the rows of the graph until no cost falls.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mapf_auction_ros.arrays import Flags, Indices
from mapf_auction_ros.kernels.intrinsics import LANES
from mapf_auction_ros.kernels.jit import inner, kernel
from mapf_auction_ros.kernels.ring_lanes import lower_ring
from mapf_auction_ros.planning.graph import Vertices
from mapf_auction_ros.planning.rolling.tolls import STEP, TollGraph

FAR = 2**16 - 1  # the cost where there is no way
DEAREST_TURN = 6 * STEP  # with more, a part of a turn would hide a whole step
FARTHEST = FAR - DEAREST_TURN - 1  # of the costs for which every heading's is right
PARTS = 7  # of a turn; two turns fit four bits
NEGLIGIBLE = STEP // 8  # a smaller saving is not passed on, which spares most sweeps
TILE = 64  # vertices that are packed together, so that the tables are written in runs

States = NDArray[np.int32]


class Tables(NamedTuple):
    entries: NDArray[np.uint32]  # [identity, vertex]
    goals: Vertices  # by identity; -1 if it has no table
    turn: int  # the cost of a quarter turn; 0 for robots that step to any neighbour
    shift: int  # bits that costs lose, so that the longest way fits


class Batch(NamedTuple):
    """The tables being measured, one a lane."""

    costs: NDArray[np.uint16]  # [state, lane]; a spare last row stands in for a wall
    stale: Flags  # by vertex: a neighbour's cost has fallen; with a spare too


def new_batch(vertices: int) -> Batch:
    size = (4 * vertices + 1) * LANES
    memory = np.empty(size + LANES, np.uint16)
    skipped = -memory.ctypes.data % 64 // 2  # a row is then one cache line
    return Batch(memory[skipped : skipped + size].reshape(-1, LANES), np.zeros(vertices + 1, bool))


def states_ahead(graph: TollGraph, moves: NDArray[np.int32]) -> States:
    """By state, the one that a step forward leads to if it is among the `moves`, or else -1."""
    return np.where(moves >= 0, moves * 4 + (graph.back ^ 1), np.int32(-1)).ravel()


@inner
def extra_parts(entry: int, heading: int) -> int:
    return (entry >> 4 * heading) & 15


@inner
def turning_loss(entry: int, heading: int, turned: int) -> int:
    """Parts of a turn by which turning is worse than the best action."""
    return PARTS + extra_parts(entry, turned) - extra_parts(entry, heading)  # type: ignore[no-any-return]


@inner
def cost_of_parts(tables: Tables, parts: int) -> int:
    return parts * tables.turn * (2**12 // PARTS + 1) >> 12


@inner
def cost_to_go(tables: Tables, entry: int, heading: int) -> int:
    return (entry >> 16 << tables.shift) + cost_of_parts(tables, extra_parts(entry, heading))  # type: ignore[no-any-return]


@kernel
def seed_goals(
    batch: Batch, graph: TollGraph, tables: Tables, goals: Vertices, blocked: Flags, others: Indices
) -> None:
    """Begin a batch whose costs are all FAR.

    The next goal is not known, but the tables of `others` show which way it pays to arrive facing.
    """
    turn, parts = _turn(tables), np.zeros(4, np.int64)
    for lane in range(len(goals)):
        goal, fewest = goals[lane], 2**62
        for heading in range(4):
            parts[heading] = 0
            for other in others:
                parts[heading] += extra_parts(np.int64(tables.entries[other, goal]), heading)
            fewest = min(fewest, parts[heading])
        for heading in range(4):
            mean = (parts[heading] - fewest) * turn // (PARTS * max(len(others), 1))
            batch.costs[goal * 4 + heading, lane] = mean
            beside, toward = graph.neighbours[goal, heading], graph.back[goal, heading]
            batch.stale[beside] = True
            if blocked[goal] and beside >= 0 and graph.onward[beside, toward] >= 0:
                # A blocked goal is still worth driving up to.
                for facing in range(4):
                    turns = 0 if facing == toward else 2 if facing == toward ^ 1 else 1
                    batch.costs[beside * 4 + facing, lane] = (STEP >> tables.shift) + turns * turn
                    batch.stale[graph.neighbours[beside, facing]] = True


@kernel
def sweep(
    batch: Batch, graph: TollGraph, ahead: States, tables: Tables, rows: Indices, upward: bool
) -> int:
    """Lower the costs of the stale vertices, and return how many those were.

    `rows` are the first vertex of each row, and the end of the last. Each is swept there and back
    while it is in the cache, for memory is what limits the speed.
    """
    turn, least, count = _turn(tables), NEGLIGIBLE >> tables.shift, 0
    toll, wall = graph.toll.ravel(), len(batch.costs) - 1
    for i in range(len(rows) - 1):
        row = len(rows) - 2 - i if upward else i
        first, last = rows[row], rows[row + 1] - 1
        for j in range(first - last, last - first + 1):
            vertex = np.uint32(last - abs(j))
            if not batch.stale[vertex]:
                continue
            batch.stale[vertex], count, state = False, count + 1, np.int64(vertex) * 4
            a, to_a = _way_on(ahead, toll, state, wall, tables.shift)
            b, to_b = _way_on(ahead, toll, state + 1, wall, tables.shift)
            c, to_c = _way_on(ahead, toll, state + 2, wall, tables.shift)
            d, to_d = _way_on(ahead, toll, state + 3, wall, tables.shift)
            if lower_ring(batch.costs, state, (a, b, c, d), (to_a, to_b, to_c, to_d), turn, least):
                for side in range(4):
                    batch.stale[graph.neighbours[vertex, side]] = True
    return count


@kernel
def pack(batch: Batch, tables: Tables, identities: Indices, first: int, end: int) -> int:
    """Write these vertices' entries into the lanes' tables. Returns the highest cost but FAR."""
    costs, packed = batch.costs.ravel(), np.empty(TILE * LANES, np.uint32)
    scale, rounding = np.float32(PARTS / _turn(tables)), np.float32(0.5 / _turn(tables))
    highest = np.uint16(0)
    for tile in range(first, end, TILE):
        count = min(TILE, end - tile)
        for place in range(count):
            for lane in range(LANES):  # in a form that the compiler makes vectors of
                at = (tile + place) * 4 * LANES + lane
                a, b = costs[np.uint64(at)], costs[np.uint64(at + LANES)]
                c, d = costs[np.uint64(at + 2 * LANES)], costs[np.uint64(at + 3 * LANES)]
                best = min(min(a, b), min(c, d))
                highest = max(highest, np.uint16(best + 1))  # FAR wraps round to 0
                packed[np.uint64(place * LANES + lane)] = (
                    np.int32(best) << 16
                    | _parts(a, best, scale, rounding)
                    | _parts(b, best, scale, rounding) << 4
                    | _parts(c, best, scale, rounding) << 8
                    | _parts(d, best, scale, rounding) << 12
                )
        for lane in range(len(identities)):
            table = tables.entries[identities[lane]]
            for place in range(count):
                table[np.uint64(tile + place)] = packed[np.uint64(place * LANES + lane)]
    return int(highest) - 1


@inner
def _turn(tables: Tables) -> int:
    return max(tables.turn >> tables.shift, 1)


@inner
def _way_on(
    ahead: States, toll: NDArray[np.int32], state: int, wall: int, shift: int
) -> tuple[int, int]:
    """The row of costs that a step forward leads to, and its toll."""
    onward = int(ahead[np.uint32(state)])
    if onward < 0:
        return wall, 0
    return onward, int(toll[np.uint32(onward ^ 1)]) >> shift


@inner
def _parts(cost: int, best: int, scale: float, rounding: float) -> np.int32:
    return np.int32((np.float32(cost) - np.float32(best)) * scale + rounding)
