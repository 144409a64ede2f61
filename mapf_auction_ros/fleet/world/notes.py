"""What the fleet knows about the floor that the map does not show, and the floor with that."""

from dataclasses import dataclass, field
from typing import NamedTuple

from mapf_auction_ros.fleet.world.terrain import Terrain
from mapf_auction_ros.maps.masks import Masks
from mapf_auction_ros.maps.site.outline import Outline
from mapf_auction_ros.maps.site.site import NO_SITE, Site


class Disc(NamedTuple):
    x: float
    y: float
    radius: float


@dataclass(frozen=True)
class FloorNotes:
    number: int = 0  # grows with each change but to `robots`
    closed: tuple[Outline, ...] = ()  # by an operator, by the site, or for want of a gate's grant
    suspected: tuple[Disc, ...] = ()
    stood_on: tuple[Disc, ...] = ()  # where a robot has stood on cells that the map has occupied
    robots: tuple[Disc, ...] = ()  # where they are now
    masks: Masks = field(default_factory=Masks)
    site: Site = NO_SITE
    sizes: tuple[float, ...] = ()  # for which lanes are wanted, as robots may be added


@dataclass(frozen=True)
class Survey:
    """The terrains are for a robot of the fleet's own radius."""

    mapped: Terrain  # goals are placed on this
    allowed: (
        Terrain  # less the closed areas and the keep-out mask, with the masks' and zones' rules
    )
    trusted: Terrain  # less the suspicions too; routes are planned on this
    notes: FloorNotes
    freed: tuple[Disc, ...]  # the stood_on that this map needs
    sizes: tuple["Survey", ...] = ()  # the same for each size of robot, rising

    def fitting(self, radius: float) -> "Survey":
        return next((one for one in self.sizes if one.mapped.size >= radius), self)

    def is_mapped_as(self, other: "Survey | None") -> bool:
        if other is None or len(other.sizes) != len(self.sizes):
            return False
        return all(one.mapped is two.mapped for one, two in zip(self.sizes, other.sizes))

    @property
    def terrains(self) -> tuple[Terrain, Terrain, Terrain]:
        return self.mapped, self.allowed, self.trusted
