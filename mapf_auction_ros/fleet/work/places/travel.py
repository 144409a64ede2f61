"""How long a trip takes a robot alone, quickly enough to compare every robot with all work."""

import functools
import math

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from mapf_auction_ros.arrays import Points
from mapf_auction_ros.fleet.goals.registry import GoalRegistry
from mapf_auction_ros.fleet.model.geometry import Bodies, obstructing, segments_of
from mapf_auction_ros.fleet.model.robot import Robot
from mapf_auction_ros.fleet.tracking.waits import fault_of
from mapf_auction_ros.fleet.world.terrain import Terrain
from mapf_auction_ros.maps.lattice.lattice import Approach
from mapf_auction_ros.maps.masks import slownesses
from mapf_auction_ros.maps.mesh.mesh import as_complex
from mapf_auction_ros.motion.profile import turning_time
from mapf_auction_ros.poses import Point, angle_between

SHORTCUT = 0.85  # a route at any angle, as a share of the way along the lanes
DETOUR = 1.5  # a way that only the mesh has, as a share of the straight line
TESTING = 60.0  # seconds that it is taken to cost where the only way is suspected
TABLE_BYTES = 16 * 2**20
REMEMBERED_TRIPS, REMEMBERED_FLOORS = 2**14, 12


class _Distances:
    """Metres round what is `fixed`, with those in slow zones counted as more."""

    def __init__(self, terrain: Terrain, fixed: Bodies) -> None:
        self._terrain, self._fixed = terrain, fixed
        self._graph = terrain.lattice.graph.without(terrain.footprints.held(fixed)[1])
        points, onward = terrain.lattice.points, self._graph.onward
        tails, directions = np.nonzero(onward >= 0)
        heads = onward[tails, directions]
        metres = np.hypot(*(points[heads] - points[tails]).T)
        metres *= (SHORTCUT if terrain.mesh else 1.0) * slownesses(
            terrain.zones, as_complex(points[heads])
        )
        self._backward = csr_matrix((metres, (heads, tails)), shape=(len(points),) * 2)
        self._to = functools.lru_cache(max(TABLE_BYTES // (4 * len(points) + 1), 64))(self._table)
        self.between = functools.lru_cache(REMEMBERED_TRIPS)(self._between)

    def _between(self, start: Point, goal: Point) -> float:
        terrain, straight = self._terrain, math.dist(start, goal)
        is_open = (
            terrain.mesh and not terrain.zones.are_any and terrain.floor.segments_clear(start, goal)
        )
        if is_open and not self._is_obstructed(np.array([start, goal])):
            return straight
        has_lanes = terrain.footprints.approaches(start) and terrain.footprints.approaches(goal)
        if terrain.mesh and not has_lanes and terrain.mesh.joins(start, goal):
            return DETOUR * straight
        table = self._to(goal)
        return max(
            min((a.length + float(table[a.vertex]) for a in self._ways(start)), default=math.inf),
            straight,
        )

    def _table(self, goal: Point) -> NDArray[np.float32]:
        if not (docks := self._ways(goal, -1)):
            return np.full(self._backward.shape[0], math.inf, np.float32)
        found = dijkstra(self._backward, indices=[dock.vertex for dock in docks], min_only=True)
        return found.astype(np.float32) + np.float32(docks[0].length)  # type: ignore[no-any-return]

    def _ways(self, point: Point, step: int = 1) -> list[Approach]:
        ways = self._terrain.footprints.approaches(point)
        return [
            a
            for a in ways
            if self._graph.free.flat[a.vertex] and not self._is_obstructed(a.points[::step])
        ]

    def _is_obstructed(self, points: Points) -> bool:
        gaps = self._terrain.footprints.gaps
        return bool(len(self._fixed) and obstructing(self._fixed, segments_of(points), gaps).any())


class Travel:
    """The one estimate by which all work is given out. It knows of no traffic."""

    def __init__(self, registry: GoalRegistry) -> None:
        self._registry, self._faulty, self._with_pinned = registry, b"", b""
        self._distances = functools.lru_cache(REMEMBERED_FLOORS)(self._distances_round)
        self._survey = registry.survey

    def _distances_round(self, terrain: Terrain, fixed: bytes) -> _Distances:
        return _Distances(terrain, np.frombuffer(fixed).reshape(-1, 5).copy())

    def look(self) -> None:
        """Note the robots that will not make room: those with a fault, and pinned ones at rest."""
        registry, traffic = self._registry, self._registry.traffic
        if self._survey is not registry.survey:
            self._survey = registry.survey
            self._distances.cache_clear()
        pinned = traffic.settings.pinned_robots
        faulty = [r.index for r in registry.robots if fault_of(r)]
        resting = [r.index for r in registry.robots if r.name in pinned and r.is_between_work]
        bodies, owners = traffic.held()
        self._faulty, self._with_pinned = (
            bodies[np.isin(owners, some)].round(2).tobytes() for some in (faulty, faulty + resting)
        )

    def seconds(self, robot: Robot, start: Point, goal: Point) -> float:
        """Infinite if a wall, a closed area, a zone or a robot that stays leaves it no way."""
        registry, settings = self._registry, self._registry.traffic.traits[robot.index]
        if math.dist(start, goal) <= settings.reach:
            return 0.0
        fixed = self._faulty if robot.name in settings.pinned_robots else self._with_pinned
        survey, seconds = registry.survey_for(robot), settings.speed / settings.acceleration
        metres = self._distances(survey.trusted, fixed).between(start, goal)
        if math.isinf(metres) and survey.allowed is not survey.trusted:
            metres, seconds = self._distances(survey.allowed, fixed).between(start, goal), TESTING
        turn = math.pi / 2
        if (
            robot.seen
            and math.dist((robot.seen.x, robot.seen.y), start) <= settings.clearance_length
        ):
            turn = angle_between(robot.seen.yaw, math.atan2(goal[1] - start[1], goal[0] - start[0]))
        return seconds + metres / settings.speed + turning_time(settings.limits, turn)

    def position(self, robot: Robot) -> Point:
        """Where it would set off from."""
        if robot.berth:
            return robot.berth.place.mouth
        x, y = self._registry.traffic.clearance(robot.index)[-1].tolist()
        return x, y
