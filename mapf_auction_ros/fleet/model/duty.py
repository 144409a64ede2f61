"""A robot's standing in the fleet, which people change while it runs and a restart keeps."""

from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

from mapf_auction_ros.fleet.model.actions import Performance
from mapf_auction_ros.maps.site.site import Place
from mapf_auction_ros.motion.own_values import OwnValue


class Service(Enum):
    IN = "in"
    KEPT = "kept"  # by a person, for their own goals
    AFTER_JOB = "after_job"  # it finishes that, gets out of the way, and is then out
    OUT = "out"


class Member(NamedTuple):
    """A robot that was added or removed by a command, whatever the parameters say."""

    is_in: bool
    own: tuple[OwnValue, ...] = ()


@dataclass
class Berth:
    """The approach of a dock, which a robot has to itself until it has undocked."""

    place: Place
    is_docked: bool = False
    performance: str = ""  # the id of the docking or undocking that is under way
    hindrance: str = ""  # why it cannot go on, with what a person can do
    retry_at: float = 0.0


class StoredRobot(NamedTuple):
    service: Service = Service.IN
    has_battery: bool = False
    charges_to: float | None = None  # at least, if it must charge
    dock: str = ""  # the place whose approach it has
    is_docked: bool = False
    performance: Performance | None = None
