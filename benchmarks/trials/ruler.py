"""The shortest way for a disc, measured with nothing from the planner."""

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from mapf_auction_ros.arrays import Floats
from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.poses import Point

STEP = 0.125  # metres between samples of the floor
REACH = 3.2  # steps; 24 directions, so a way is at most 1.4% too long


class Ruler:
    def __init__(self, floor: Floor) -> None:
        stride = max(round(STEP / floor.grid.resolution), 1)
        rows, columns = np.nonzero(floor.drivable[::stride, ::stride])
        points = floor.grid.to_world(stride * np.c_[columns, rows] + 0.5)
        self._tree = KDTree(points)
        a, b = self._tree.query_pairs(
            REACH * stride * floor.grid.resolution, output_type="ndarray"
        ).T
        # Samples seldom lie where a way grazes a corner, so edges may cut it by a cell.
        least = floor.radius - floor.grid.resolution
        clear = floor.segment_clearance(points[a], points[b], floor.radius) >= least
        a, b = a[clear], b[clear]
        lengths = np.hypot(*(points[a] - points[b]).T)
        self._graph = csr_matrix(
            (np.r_[lengths, lengths], (np.r_[a, b], np.r_[b, a])), (len(points),) * 2
        )

    def between(self, goal: Point, *starts: Point) -> Floats:
        """Metres to the goal from each start."""
        source, *others = self._tree.query([goal, *starts])[1]
        return dijkstra(self._graph, indices=source)[others]
