"""The floor that robots can reach: near the lanes, and in free motion wherever the mesh leads."""

import numpy as np

from mapf_auction_ros.maps.lattice.coverage import patches, unserved_cells
from mapf_auction_ros.maps.lattice.lattice import Lattice
from mapf_auction_ros.maps.mesh.mesh import Mesh

SLIVER = 1.0  # square metres. Such are to be expected along walls, and goals in them are reached


class Reach:
    """Of the largest drivable area. It takes a pass over the map's cells."""

    def __init__(self, lattice: Lattice, mesh: Mesh | None) -> None:
        self.lattice, floor = lattice, lattice.floor
        self.joined_vertices = lattice.main_vertices
        if mesh is None or not len(lattice.main_vertices):
            self.cells_missed, self.missed = lattice.unserved_cells, lattice.unserved
        else:
            x, y = lattice.points[lattice.main_vertices[0]].tolist()
            nodes = np.vstack([mesh.joined_to((x, y)), lattice.points[lattice.main_vertices]])
            self.cells_missed = unserved_cells(floor, nodes, lattice.pitch)
            self.missed = patches(floor, self.cells_missed)
            others = np.setdiff1d(lattice.edges, lattice.main_vertices).tolist()
            joined = [v for v in others if mesh.joins((x, y), tuple(lattice.points[v].tolist()))]
            self.joined_vertices = np.r_[lattice.main_vertices, joined].astype(np.int64)
        drivable = int(np.count_nonzero(floor.drivable))
        self.share = 1 - int(np.count_nonzero(self.cells_missed)) / drivable if drivable else 0.0

    @property
    def shortfall(self) -> str:
        """In words; nothing if only slivers are missed."""
        if not self.missed or (self.missed[0].area <= SLIVER and self.share >= 0.95):
            return ""
        x, y, area = self.missed[0]
        return (
            f"robots cannot reach {len(self.missed)} of the floor's areas; "
            f"the largest is {area:.1f} m2 at ({x:.1f}, {y:.1f})"
        )
