"""One attempt at new routes: onto the lattice, along it, and off it to the exact goals.

Released robots start from their cuts. The others keep their routes up to `kept`.
"""

import math
from collections.abc import Iterable, Mapping

import numpy as np
from numpy.typing import NDArray

from mapf_auction_ros.arrays import Indices, Points
from mapf_auction_ros.fleet.geometry import (
    Bodies,
    near,
    obstructing,
    segments_of,
    without_repeats,
)
from mapf_auction_ros.fleet.rounds.snapshot import Revision, Snapshot
from mapf_auction_ros.fleet.traffic.order import earliest_steps
from mapf_auction_ros.fleet.traffic.routes import OFF_LATTICE, Route
from mapf_auction_ros.maps.lattice.lattice import Approach
from mapf_auction_ros.poses import Point

GRACE = 4  # steps that a released robot has to get away before another comes by

VertexPath = NDArray[np.int32]  # (steps + 1,): the vertex of one robot at each step


class RouteBuilder:
    def __init__(self, snapshot: Snapshot, released: Iterable[int], kept: Indices) -> None:
        self.snapshot, self.released = snapshot, list(released)
        self.lattice, self._builds = snapshot.footprints.lattice, snapshot.builds
        self.kept = kept.copy()
        self.kept[self.released] = snapshot.cut[self.released]
        self.starts: dict[int, int] = {}
        self.entries: dict[int, Points] = {}  # in the order in which robots take them
        self.docks: dict[int, Approach] = {}
        self.steps = np.full(len(snapshot.routes.robot), -1)
        self._standing = snapshot.builds.at(snapshot.cut_points)
        ends = snapshot.routes.rows.points[snapshot.routes.first[:-1] + self.kept]
        self._final = snapshot.builds.at(ends)
        self._final[self.released, :4] = math.nan
        self.fixtures = self._find_fixtures()
        self.graph = self.lattice.graph.without(list(snapshot.footprints.covered(self.fixtures)))

    def enter(self, goals: Mapping[int, Point]) -> list[int]:
        """Give each released robot a start vertex. Returns those that are hemmed in."""
        waiting = self.released
        while True:
            left = [robot for robot in waiting if not self._enter(robot, goals.get(robot))]
            if len(left) in (0, len(waiting)):
                return left
            waiting = left

    def choose_dock(self, robot: int, goal: Point, shared: bool = False) -> int | None:
        """The vertex from which the robot drives to its exact goal; another's only if `shared`."""
        component, start = self.graph.component, self.starts[robot]
        taken = set() if shared else {dock.vertex for dock in self.docks.values()}
        fixed = np.vstack([self._final, self.snapshot.obstacles])
        options = [
            approach
            for approach in self._toward(self.lattice.points[start], goal)
            if component[approach.vertex] == component[start]
            and approach.vertex not in taken
            and not self.snapshot.terrain.is_wrong_way(segments_of(approach.points[::-1]))
        ]
        # Another released robot's goal may be passed before that robot gets there.
        staying = np.delete(fixed, self.released, axis=0)
        clear = (
            approach
            for others in (fixed, staying)
            for approach in options
            if not near(others, segments_of(approach.points), self._builds[robot].gaps).any()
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
        bodies = self._builds.on(segments, routes.robot[moves])
        passing = moves[near(bodies, starts[:, :4].copy(), snapshot.footprints.gaps)]
        floor[passing] = np.maximum(floor[passing], GRACE)
        self.steps = earliest_steps(routes, snapshot.order, snapshot.cut, self.kept, floor)

    def finish(self, paths: Mapping[int, VertexPath]) -> Revision | None:
        """Join the solver's paths to the routes. None if the outcome does not check."""
        snapshot, old = self.snapshot, self.snapshot.routes
        entry_rank = math.floor(old.rows.rank.max()) + 1
        step_rank = entry_rank + sum(map(len, self.entries.values()))
        stride = len(snapshot.names) + 1
        rank = np.where(self.steps >= 0, step_rank + self.steps * stride, old.rows.rank)
        routes = old.with_columns(rank=rank).between(snapshot.dropped, self.kept)
        moves, new = _ranked_moves(paths, stride), {}
        for robot, entry in self.entries.items():
            vertices, ranks = moves[robot]
            entry_vertices = np.full(len(entry), OFF_LATTICE)
            entry_vertices[-1:] = self.starts[robot]
            new[robot] = routes.route(robot).extended(
                np.vstack([entry, self.lattice.points[vertices]]),
                np.r_[entry_vertices, vertices],
                np.r_[entry_rank + np.arange(len(entry)), step_rank + ranks],
                snapshot.settings.reach,
            )
            entry_rank += len(entry)
        last_rank = max(rank.max(), step_rank, *(route.rank[-1] for route in new.values()))
        self._dock(new, routes.ends, int(last_rank) + 1)
        routes, settings = routes.replaced(new), snapshot.settings
        added = routes.progress > (self.kept - snapshot.dropped)[routes.robot]
        routes = routes.with_room(
            np.flatnonzero(added), self.lattice.floor, self._builds.radii, settings.margin
        )
        return snapshot.revised(routes, {*new, *np.flatnonzero(self.kept < old.last).tolist()})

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

    def _enter(self, robot: int, goal: Point | None) -> bool:
        snapshot, component = self.snapshot, self.graph.component
        point, gaps = snapshot.cut_points[robot], self._builds[robot].gaps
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

    def _dock(self, new: dict[int, Route], ends: Points, rank: int) -> None:
        """Add the last stretches, after everything else, wherever no robot will stand in them."""
        for robot, route in new.items():
            ends[robot] = route.points[-1]
        standing = np.vstack([self._builds.at(ends), self.snapshot.obstacles])
        docking = [r for r, dock in self.docks.items() if self._last_vertex(r, new) == dock.vertex]
        ways = {robot: without_repeats(self.docks[robot].points[::-1]) for robot in docking}
        goals = np.array([[*way[-1], *way[-1]] for way in ways.values()]).reshape(-1, 4)
        goals = self._builds.on(goals, docking)
        closes: dict[int, set[int]] = {robot: set() for robot in docking}  # ways, once it is there
        for robot, way in ways.items():
            for i in np.flatnonzero(obstructing(goals, segments_of(way), self._builds[robot].gaps)):
                closes[docking[i]] |= {robot} - {docking[i]}
        while ways:
            for robot in sorted(ways, key=lambda robot: len(closes[robot] & ways.keys())):
                blocked = obstructing(standing, segments_of(ways[robot]), self._builds[robot].gaps)
                blocked[robot] = False
                if not blocked.any():
                    break
            else:
                return
            way, slight = ways.pop(robot), self.snapshot.settings.reach
            ranks = rank + np.arange(len(way) - 1)
            new[robot] = new[robot].extended(way[1:], OFF_LATTICE, ranks, slight)
            standing[robot, :4], rank = np.r_[way[-1], way[-1]], rank + len(ranks)

    def _last_vertex(self, robot: int, new: dict[int, Route]) -> int:
        vertex = int(new[robot].vertex[-1])
        return self.starts[robot] if vertex == OFF_LATTICE else vertex


def _ranked_moves(
    paths: Mapping[int, VertexPath], stride: int
) -> dict[int, tuple[Indices, Indices]]:
    """Each robot's vertices without its waits, and ranks that put a follower after its leader."""
    steps = [np.flatnonzero(np.diff(path)) for path in paths.values()]
    step = np.concatenate(steps)
    source = np.concatenate([path[at] for path, at in zip(paths.values(), steps)])
    target = np.concatenate([path[at + 1] for path, at in zip(paths.values(), steps)])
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
    bounds = np.cumsum([len(at) for at in steps])[:-1]
    return dict(zip(paths, zip(np.split(target, bounds), np.split(step * stride + depth, bounds))))
