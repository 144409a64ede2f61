"""One map, made ready for planning. Making it takes a while, so the node does that on a thread."""

from mapf_auction_ros.fleet.rounds.footprints import Footprints
from mapf_auction_ros.fleet.settings import FleetSettings
from mapf_auction_ros.maps.lattice.lattice import Lattice
from mapf_auction_ros.maps.mesh.mesh import Mesh


class Terrain:
    def __init__(self, lattice: Lattice, settings: FleetSettings) -> None:
        self.lattice, self.footprints = lattice, Footprints(lattice, settings.gaps.planned)
        is_free = settings.motion != "lanes"
        self.mesh = Mesh(lattice, settings.robot_radius, settings.margin) if is_free else None
