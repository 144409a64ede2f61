"""Builds the market for an instance, and gives it more steps when it needs them."""

import numpy as np

from mapf_auction_ros.arrays import Indices
from mapf_auction_ros.errors import InputError
from mapf_auction_ros.kernels.intrinsics import LANES
from mapf_auction_ros.kernels.random_numbers import new_rng
from mapf_auction_ros.planning.auction.reservations import add_holds, set_reserved
from mapf_auction_ros.planning.budget import Budget
from mapf_auction_ros.planning.distances import FAR, Distances, measure_block
from mapf_auction_ros.planning.graph import Graph, Holds, Vertices
from mapf_auction_ros.planning.market import (
    STEPS_AT_REST,
    WORK,
    Bidders,
    Market,
    Reservations,
    Rules,
    new_layers,
    new_paths,
    new_reservations,
)
from mapf_auction_ros.planning.options import MAX_HORIZON, Options
from mapf_auction_ros.planning.pibt import Costs
from mapf_auction_ros.planning.rescue.feasibility import check_connected
from mapf_auction_ros.planning.tiles import CellNumbers, Tiles, tile_graph

FOREVER = 2**31 - 1
MAX_ROBOT_CELLS = 2 * 10**9  # the distance tables take 2 bytes for each
MAX_TILE_STEPS = 10**8  # reservations and layers take 48 bytes for each

CellPaths = list[CellNumbers]


class Workspace:
    def __init__(
        self,
        graph: Graph,
        starts: Indices,
        goals: Indices,
        holds: Holds,
        options: Options,
        budget: Budget,
    ) -> None:
        if len(starts) * int(np.count_nonzero(graph.free)) > MAX_ROBOT_CELLS:
            raise InputError(f"robots times free cells is over the limit of {MAX_ROBOT_CELLS:,}")
        tiles, self.vertices = tile_graph(graph)
        cell_of = np.full(graph.free.size, -1, np.int32)
        cell_of[self.vertices] = np.arange(len(self.vertices))
        self._holds, self._cell_of = holds, cell_of
        rules = Rules(options.at_goal == "stay", bool(options.rotations), bool(options.straight))
        start_cells, goal_cells = cell_of[starts], cell_of[goals]
        costs, nearest = _measure(graph, tiles, self.vertices, goal_cells, budget)
        shortest = costs.table[costs.offset + start_cells.astype(int) * LANES].astype(np.int32)
        if shortest.max() == FAR:
            ends = self.vertices[start_cells], self.vertices[goal_cells]
            check_connected(graph, *ends, shortest == FAR)
        starter, resident = np.full((2, len(self.vertices)), -1, np.int32)
        starter[start_cells] = np.arange(len(starts))
        if rules.stay:
            resident[goal_cells] = np.arange(len(goals))
        count = len(tiles.exits)
        self.market = Market(
            tiles,
            rules,
            Bidders(start_cells, goal_cells, shortest, nearest, starter, resident),
            costs,
            new_paths(len(starts), 0),
            new_reservations(count, 0),
            new_layers(count, 0),
            np.zeros(len(self.vertices), np.int32),
            new_rng(int(options.seed)),
        )
        self.has_holds = len(holds) > 0
        _, first, last = holds.T
        self._holds_end = int(np.where(last == FOREVER, first, last).max(initial=0))
        self.make_room(max(int(shortest.max()), self._holds_end))

    @property
    def last_step(self) -> int:
        return self.market.paths.cells.shape[1] - STEPS_AT_REST

    @property
    def work(self) -> int:
        return int(self.market.layers.tally[WORK])

    def make_room(self, arrival: int) -> None:
        """Size the arrays for arrivals somewhat past this one, keeping paths and reservations."""
        market, work = self.market, self.work
        tiles, old = len(market.tiles.exits), market.paths
        limit = min(MAX_HORIZON, MAX_TILE_STEPS // tiles)
        if arrival > limit:
            raise InputError(f"the plan needs more than {limit:,} steps, the limit on this map")
        arrival = max(arrival, self._holds_end)
        steps = min(arrival + arrival // 6 + 16, limit) + STEPS_AT_REST
        self.market = market = market._replace(
            paths=new_paths(len(old.arrival), steps),
            reservations=new_reservations(tiles, steps),
            layers=new_layers(tiles, steps),
        )
        market.paths.cells[:, : old.cells.shape[1]] = old.cells[:, :steps]
        market.paths.arrival[:] = old.arrival
        market.layers.tally[WORK] = work
        add_holds(market.tiles, market.reservations.taken, self._cell_of, self._holds)
        set_reserved(market, old.reserved)

    def release_all(self) -> None:
        set_reserved(self.market, np.zeros_like(self.market.paths.reserved))

    def paths(self) -> CellPaths:
        cells, arrival, _ = self.market.paths
        return [row[: last + 1].copy() for row, last in zip(cells, arrival.tolist())]

    def adopt(self, paths: CellPaths) -> None:
        """Reserve these paths, one per robot, in place of the present ones."""
        self.release_all()
        makespan = max(map(len, paths)) - 1
        if makespan > self.last_step:
            self.make_room(makespan)
        cells, arrival, reserved = self.market.paths
        for robot, path in enumerate(paths):
            cells[robot, : len(path)], arrival[robot] = path, len(path) - 1
        set_reserved(self.market, np.ones_like(reserved))

    def fork(self, seed: int) -> Market:
        """A copy of the market for another thread, which shares only what no thread changes."""
        market = self.market
        return market._replace(
            paths=market.paths.copy(),
            reservations=Reservations(*(array.copy() for array in market.reservations)),
            layers=new_layers(*market.layers.reach.shape),
            rng=new_rng(seed),
        )


def _measure(
    graph: Graph, tiles: Tiles, vertices: Vertices, goals: CellNumbers, budget: Budget
) -> tuple[Costs, Distances]:
    """The distance tables, and each robot's least distance per tile."""
    # Goals that lie together are measured together: their distances settle in the same passes.
    rows, columns = np.divmod(vertices[goals], graph.width)
    blocks = -(-len(goals) // LANES)
    band = rows * round(blocks**0.5) // graph.height
    order = np.lexsort((np.where(band % 2, -columns, columns), band))
    row_starts = np.searchsorted(vertices, np.arange(graph.height + 1) * graph.width)
    distance = _aligned((blocks, len(vertices) + 1, LANES))
    nearest = np.empty((blocks, len(tiles.exits), LANES), np.uint16)
    for block in range(blocks):
        if block:
            budget.check()
        together = goals[order[block * LANES : (block + 1) * LANES]]
        measure_block(tiles, row_starts, together, distance[block], nearest[block])
    block_of, lane_of = np.divmod(np.argsort(order), LANES)
    costs = Costs(distance.ravel(), block_of * distance[0].size + lane_of, LANES)
    return costs, np.ascontiguousarray(nearest[block_of, :, lane_of])


def _aligned(shape: tuple[int, int, int]) -> Distances:
    """An empty table in which every row of lanes is one cache line."""
    size = shape[0] * shape[1] * shape[2]
    memory = np.empty(size + LANES, np.uint16)
    skip = -memory.ctypes.data % (2 * LANES) // 2
    return memory[skip : skip + size].reshape(shape)
