"""How long a trip takes a robot alone, quickly enough to compare every robot with every job."""

import functools
import math
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from mapf_auction_ros.fleet.goals.registry import GoalRegistry
from mapf_auction_ros.fleet.model.robot import Robot
from mapf_auction_ros.fleet.world.terrain import Terrain
from mapf_auction_ros.maps.masks import slownesses
from mapf_auction_ros.maps.mesh.mesh import as_complex
from mapf_auction_ros.poses import Point

SHORTCUT = 0.85  # a route at any angle, as a share of the way along the lanes
DETOUR = 1.5  # a way that only the mesh has, as a share of the straight line
TABLE_BYTES = 16 * 2**20
REMEMBERED_TRIPS = 2**14


class _Distances:
    """Metres along the lanes, with those in slow zones counted as more."""

    def __init__(self, terrain: Terrain) -> None:
        self._mesh, self._approaches = terrain.mesh, terrain.footprints.approaches
        points, onward = terrain.lattice.points, terrain.lattice.graph.onward
        tails, directions = np.nonzero(onward >= 0)
        heads = onward[tails, directions]
        metres = np.hypot(*(points[heads] - points[tails]).T)
        if self._mesh:
            metres *= SHORTCUT * slownesses(self._mesh.ground.zones, as_complex(points[heads]))
        self._backward = csr_matrix((metres, (heads, tails)), shape=(len(points),) * 2)
        self._to = functools.lru_cache(max(TABLE_BYTES // (4 * len(points) + 1), 64))(self._table)
        self.between = functools.lru_cache(REMEMBERED_TRIPS)(self._between)

    def _between(self, start: Point, goal: Point) -> float:
        table = self._to(goal)
        metres = min(
            (a.length + table[a.vertex] for a in self._approaches(start)), default=math.inf
        )
        has_lanes = self._approaches(start) and self._approaches(goal)
        if self._mesh and not has_lanes and self._mesh.joins(start, goal):
            return DETOUR * math.dist(start, goal)
        return float(metres)

    def _table(self, goal: Point) -> NDArray[np.float32]:
        docks = self._approaches(goal)
        if not docks:
            return np.full(self._backward.shape[0], math.inf, np.float32)
        found = dijkstra(self._backward, indices=[dock.vertex for dock in docks], min_only=True)
        return found.astype(np.float32) + np.float32(docks[0].length)  # type: ignore[no-any-return]


class Travel:
    def __init__(self, registry: GoalRegistry) -> None:
        self._registry = registry
        self._distances: WeakKeyDictionary[Terrain, _Distances] = WeakKeyDictionary()

    def seconds(self, robot: Robot, start: Point, goal: Point) -> float:
        """Infinite if a wall, a closed area or a one-way zone leaves it no way."""
        terrain = self._registry.survey_for(robot).allowed
        settings = self._registry.traffic.traits[robot.index]
        if math.dist(start, goal) <= settings.margin:
            return 0.0
        if terrain not in self._distances:
            self._distances[terrain] = _Distances(terrain)
        setting_off = settings.speed / settings.acceleration + settings.half_turn / 2
        return self._distances[terrain].between(start, goal) / settings.speed + setting_off

    def position(self, robot: Robot) -> Point:
        """Where it would set off from."""
        x, y = self._registry.traffic.clearance(robot.index)[-1].tolist()
        return x, y
