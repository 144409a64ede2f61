"""One attempt at new routes: onto the lattice, along it, and off it to the exact goals.

Released robots start from their cuts. The others keep their routes up to `kept`.
"""

import math
from collections.abc import Iterable, Mapping

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from mapf_auction_ros.arrays import Indices, Points
from mapf_auction_ros.fleet.model.geometry import (
    Bodies,
    near,
    obstructing,
    segments_of,
    within,
    without_repeats,
)
from mapf_auction_ros.fleet.planners.plan_check import revised
from mapf_auction_ros.fleet.planners.snapshot import Revision, Snapshot
from mapf_auction_ros.fleet.traffic.order import earliest_steps
from mapf_auction_ros.fleet.traffic.routes import OFF_LATTICE, Routes
from mapf_auction_ros.maps.floor import SLACK
from mapf_auction_ros.maps.lattice.lattice import Approach
from mapf_auction_ros.poses import Point

GRACE = 4  # steps that a released robot has to get away before another comes by
NO_WAY: Points = np.empty((0, 2))

VertexPath = NDArray[np.int32]  # (steps + 1,): the vertex of one robot at each step


class RouteBuilder:
    def __init__(self, snapshot: Snapshot, released: Iterable[int], kept: Indices) -> None:
        self.snapshot, self.released = snapshot, list(released)
        self.lattice, self._traits = snapshot.footprints.lattice, snapshot.traits
        self.kept = kept.copy()
        self.kept[self.released] = snapshot.cut[self.released]
        self.starts: dict[int, int] = {}
        self.entries: dict[int, Points] = {}  # in the order in which robots take them
        self.docks: dict[int, Approach] = {}
        self.steps = np.full(len(snapshot.routes.robot), -1)
        self._standing = snapshot.traits.at(snapshot.cut_points)
        ends = snapshot.routes.rows.points[snapshot.routes.first[:-1] + self.kept]
        self._final = snapshot.traits.at(ends)
        self._final[self.released, :4] = math.nan
        self._staying = np.vstack([np.delete(self._final, self.released, 0), snapshot.obstacles])
        self.fixtures = self._find_fixtures()
        self.graph = self.lattice.graph.without(list(snapshot.footprints.covered(self.fixtures)))

    def enter(self, goals: Mapping[int, Point]) -> list[int]:
        """Give each released robot a start vertex. Returns those that are hemmed in."""
        waiting = self._start_on_vertices()
        while True:
            left = [robot for robot in waiting if not self._enter(robot, goals.get(robot))]
            if len(left) in (0, len(waiting)):
                return left
            waiting = left

    def choose_dock(self, robot: int, goal: Point, shared: bool = False) -> int | None:
        """The vertex from which the robot drives to its exact goal; another's only if `shared`."""
        component, start = self.graph.component, self.starts[robot]
        taken = set() if shared else {dock.vertex for dock in self.docks.values()}
        options = self._toward(self.lattice.points[start], goal)
        # Another released robot's goal may be passed before that robot gets there.
        with_goals = [] if shared else [np.vstack([self._final, self.snapshot.obstacles])]
        clear = (
            approach
            for others in (*with_goals, self._staying)
            for approach in options
            if component[approach.vertex] == component[start]
            and approach.vertex not in taken
            and not self.snapshot.terrain.is_wrong_way(way := segments_of(approach.points[::-1]))
            and not near(others, way, self._traits[robot].gaps).any()
        )
        best = next(clear, None)
        if best is None:
            return None
        self.docks[robot] = best
        if not shared:
            self._final[robot, :4] = (*goal, *goal)
        return int(best.vertex)

    def final_spots(self) -> Bodies:
        """Where the robots with a known end will stand."""
        return self._final[~np.isnan(self._final[:, 0])]

    def time_the_others(self) -> None:
        """Number the kept moves in steps, counted from when the first released robot is ready."""
        snapshot, routes = self.snapshot, self.snapshot.routes
        busy = snapshot.cut - snapshot.reached
        floor = np.maximum(busy - busy[self.released].min(), 0)[routes.robot]
        moves, starts = snapshot.order.moves, self._standing[self.released]
        segments = np.hstack([routes.rows.points[moves - 1], routes.rows.points[moves]])
        bodies = self._traits.on(segments, routes.robot[moves])
        passing = moves[near(bodies, starts[:, :4].copy(), snapshot.footprints.gaps)]
        floor[passing] = np.maximum(floor[passing], GRACE)
        self.steps = earliest_steps(routes, snapshot.order, snapshot.cut, self.kept, floor)

    def finish(self, paths: Mapping[int, VertexPath], pieces: int = 1) -> Revision | None:
        """Join the paths, each edge in `pieces`, to the routes. None if they do not check."""
        snapshot, old = self.snapshot, self.snapshot.routes
        entry_rank = math.floor(old.rows.rank.max()) + 1
        step_rank = entry_rank + sum(map(len, self.entries.values()))
        stride = len(snapshot.names) + 1
        rank = np.where(self.steps >= 0, step_rank + self.steps * stride, old.rows.rank)
        routes = old.with_columns(rank=rank).between(snapshot.dropped, self.kept)
        robots, source, target, ranks = _ranked_moves(paths, stride)
        move, points, vertices = self._in_pieces(source, target, pieces)
        settings, entering, entries = snapshot.settings, *_joined(self.entries)
        entry_vertices = np.full(len(entering), OFF_LATTICE)
        is_last = np.diff(entering, append=-1) != 0
        entry_vertices[is_last] = [self.starts[robot] for robot in entering[is_last].tolist()]
        routes = routes.extended(
            np.r_[entering, robots[move]],
            np.vstack([entries, points]),
            np.r_[entry_vertices, vertices],
            np.r_[entry_rank + np.arange(len(entering)), step_rank + ranks[move]],
            settings.reach,
        )
        docking, ways = _joined(self._last_stretches(routes))
        dock_rank = int(max(rank.max(), step_rank + ranks.max(initial=0))) + 1
        routes = routes.extended(
            docking, ways, OFF_LATTICE, dock_rank + np.arange(len(docking)), settings.reach
        )
        added = routes.progress > (self.kept - snapshot.dropped)[routes.robot]
        routes = routes.with_room(
            np.flatnonzero(added), self.lattice.floor, self._traits.radii, settings.margin
        )
        shortened = np.flatnonzero(self.kept < old.last).tolist()
        return revised(snapshot, routes, {*self.entries, *shortened})

    def _in_pieces(
        self, source: Indices, target: Indices, pieces: int
    ) -> tuple[Indices, Points, Indices]:
        """Each piece's move, end and vertex. An edge that is too tight to wait on stays whole."""
        a, b = self.lattice.points[source], self.lattice.points[target]
        enough = self.snapshot.terrain.size + self.snapshot.settings.reach
        counts = np.ones(len(a), np.int64)
        if pieces > 1:
            counts[self.lattice.floor.segment_clearance(a, b, enough) >= enough - SLACK] = pieces
        move = np.repeat(np.arange(len(a)), counts)
        to_go = (counts.cumsum()[move] - 1 - np.arange(len(move))) / counts[move]
        points = b[move] + to_go[:, None] * (a - b)[move]
        return move, points, np.where(to_go > 0, OFF_LATTICE, target[move])

    def _find_fixtures(self) -> Bodies:
        """What is taken for good: by frozen robots, and by those with no more moves."""
        still = (self.kept == self.snapshot.cut) & ~self.snapshot.frozen
        still[self.released] = False
        return np.vstack([self._standing[still], self.snapshot.obstacles])

    def _toward(self, destination: Point | Points, point: Point | Points) -> list[Approach]:
        """The ways between `point` and the lattice, those that lead toward `destination` first."""
        return sorted(
            self.snapshot.footprints.approaches(point),
            key=lambda a: a.length + math.dist(a.points[-1], destination) / 2,
        )

    def _start_on_vertices(self) -> list[int]:
        """Those that are on a vertex with room all round, all at once. Returns the others."""
        snapshot, gap = self.snapshot, self._traits.widest_gap
        placed = np.flatnonzero(~np.isnan(snapshot.cut_points[:, 0]))
        is_crowded = within(self._standing[:, :4], snapshot.obstacles[:, :4].copy(), gap)
        pairs = KDTree(snapshot.cut_points[placed]).query_pairs(gap, output_type="ndarray")
        is_crowded[placed[pairs]] = True
        vertices = snapshot.routes.rows.vertex[snapshot.cut_rows]
        is_ready = (vertices != OFF_LATTICE) & (self.graph.component[vertices] >= 0) & ~is_crowded
        for robot in self.released:
            if is_ready[robot]:
                self.starts[robot], self.entries[robot] = int(vertices[robot]), NO_WAY
        return [robot for robot in self.released if not is_ready[robot]]

    def _enter(self, robot: int, goal: Point | None) -> bool:
        snapshot, component = self.snapshot, self.graph.component
        point, gaps = snapshot.cut_points[robot], self._traits[robot].gaps
        others = np.vstack([self._standing, snapshot.obstacles])
        others[robot, :4] = math.nan

        def take(vertex: int, way: Points) -> bool:
            end = segments_of(way[-1:])
            if component[vertex] < 0 or near(others, end, gaps).any():
                return False
            moves = segments_of(way)
            if obstructing(others, moves, gaps).any() or snapshot.terrain.is_wrong_way(moves):
                return False
            self.starts[robot], self.entries[robot] = vertex, without_repeats(way)[1:]
            self._standing[robot, :4] = end
            return True

        vertex = int(snapshot.routes.rows.vertex[snapshot.cut_rows[robot]])
        if vertex != OFF_LATTICE and take(vertex, point[None]):
            return True
        options = self._toward(point if goal is None else goal, point)
        if goal is not None:
            useful = {component[a.vertex] for a in snapshot.footprints.approaches(goal)}
            options.sort(key=lambda a: component[a.vertex] not in useful)
        return any(take(int(a.vertex), a.points) for a in options)

    def _last_stretches(self, routes: Routes) -> dict[int, Points]:
        """The ways from the docks to the goals, in an order in which no robot stands in one."""
        standing = np.vstack([self._traits.at(routes.ends), self.snapshot.obstacles])
        last = routes.rows.vertex[routes.first[1:] - 1].tolist()
        docking = [
            robot
            for robot, dock in self.docks.items()
            if dock.vertex == (self.starts[robot] if last[robot] == OFF_LATTICE else last[robot])
        ]
        ways = {robot: without_repeats(self.docks[robot].points[::-1]) for robot in docking}
        goals = np.array([[*way[-1], *way[-1]] for way in ways.values()]).reshape(-1, 4)
        goals = self._traits.on(goals, docking)
        closes: dict[int, set[int]] = {robot: set() for robot in docking}  # ways, once it is there
        for robot, way in ways.items():
            for i in np.flatnonzero(obstructing(goals, segments_of(way), self._traits[robot].gaps)):
                closes[docking[i]] |= {robot} - {docking[i]}
        stretches: dict[int, Points] = {}
        while ways:
            for robot in sorted(ways, key=lambda robot: len(closes[robot] & ways.keys())):
                blocked = obstructing(standing, segments_of(ways[robot]), self._traits[robot].gaps)
                blocked[robot] = False
                if not blocked.any():
                    break
            else:
                break
            way = ways.pop(robot)
            stretches[robot], standing[robot, :4] = way[1:], np.r_[way[-1], way[-1]]
        return stretches


def _joined(ways: Mapping[int, Points]) -> tuple[Indices, Points]:
    """The robot of each point, and the points."""
    robots = np.repeat(np.array(list(ways), np.int64), [len(way) for way in ways.values()])
    return robots, np.concatenate([NO_WAY, *ways.values()])


def _ranked_moves(paths: Mapping[int, VertexPath], stride: int) -> tuple[Indices, ...]:
    """The robot, both vertices and the rank of each move. A follower ranks after its leader."""
    sizes = np.array([len(path) for path in paths.values()])
    visits = np.concatenate(list(paths.values()))
    when = np.arange(len(visits)) - np.repeat(sizes.cumsum() - sizes, sizes)
    moves = np.flatnonzero((when > 0) & (visits != np.roll(visits, 1)))
    step, source, target = when[moves] - 1, visits[moves - 1], visits[moves]
    depth = np.zeros(len(step), np.int64)
    if len(step):
        leaving, entering = step << 32 | source, step << 32 | target
        by_key = leaving.argsort()
        leader = by_key[np.searchsorted(leaving, entering, sorter=by_key) % len(step)]
        follows = leaving[leader] == entering
        for _ in range(len(paths)):
            depth, before = np.where(follows, depth[leader] + 1, 0), depth
            if np.array_equal(depth, before):
                break
    return np.repeat(list(paths), sizes)[moves], source, target, step * stride + depth
