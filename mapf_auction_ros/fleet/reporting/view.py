"""The fleet at one moment. Nothing here changes, so any thread may read it for as long as it likes.

Diagnostics, the typed status and the markers are all made from this.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

from mapf_auction_ros.fleet.model.duty import Service
from mapf_auction_ros.fleet.model.jobs import JobView
from mapf_auction_ros.fleet.model.status import SEE_ROBOTS, Level, Status
from mapf_auction_ros.fleet.model.views import AreaView, GoalView
from mapf_auction_ros.fleet.reporting.itinerary import Itinerary
from mapf_auction_ros.fleet.reporting.status import NAMED
from mapf_auction_ros.fleet.world.terrain import Terrain
from mapf_auction_ros.maps.lattice.lattice import Lattice
from mapf_auction_ros.maps.masks import Masks
from mapf_auction_ros.maps.site.site import NO_SITE, Site
from mapf_auction_ros.poses import STOP, Pose, TimedPath


@dataclass(frozen=True)
class RobotView:
    name: str
    pose: Pose | None  # None until it has been seen
    goal: GoalView | None
    status: Status
    goals_reached: int
    radius: float
    itinerary: Itinerary | None  # None while it is not known to be on a route
    refusal: str = ""  # why its latest goal was refused, if it was
    battery: float | None = None  # from 0 to 1
    job: str = ""
    service: Service = Service.IN
    abilities: tuple[str, ...] = ()
    is_to_charge: bool = False  # and takes no work until it has
    is_laid_up: bool = False  # with a load that may not go on for now

    def timed_path(self) -> TimedPath:
        return self.itinerary.timed_path() if self.itinerary else STOP

    def clearance(self) -> TimedPath:
        return self.itinerary.clearance() if self.itinerary else STOP


@dataclass(frozen=True)
class FleetView:
    time: float
    terrain: Terrain | None  # as mapped
    robot_radius: float
    has_started: bool  # every robot has been seen standing still
    is_paused: bool
    hold_up: str  # what holds up every robot, if anything
    robots: Mapping[str, RobotView]
    leaving: tuple[str, ...]  # no longer listed, but their clearances are still blocked
    tasks: tuple[GoalView, ...]  # that wait for a robot, oldest first
    task_refusal: str  # why the latest task was refused, if it was
    areas: tuple[AreaView, ...]
    site: Site = NO_SITE
    masks: Masks = field(default_factory=Masks)
    jobs: tuple[JobView, ...] = ()  # to unload, under way, the queue, and the last that ended
    open_gates: frozenset[str] = frozenset()
    problems: tuple[str, ...] = ()  # with gates and jobs, for which a person is needed
    cautions: tuple[str, ...] = ()
    requested_gates: frozenset[str] = frozenset()
    closed_places: Mapping[str, float] = field(default_factory=dict)  # until when
    task_causes: tuple[str, ...] = ()  # why each of the first tasks waits
    jobs_done: int = 0  # since the start

    @property
    def lattice(self) -> Lattice | None:
        return self.terrain.lattice if self.terrain else None

    @property
    def worst_robots(self) -> tuple[Level, str]:
        """The level of the robots that are worst off, and in words who they are."""
        level = max((robot.status.level for robot in self.robots.values()), default=Level.OK)
        worst = [robot for robot in self.robots.values() if level and robot.status.level == level]
        named = ", ".join(f"{robot.name} ({robot.status.state})" for robot in worst[:NAMED])
        more = f" and {len(worst) - NAMED} more" if len(worst) > NAMED else ""
        return level, f"{SEE_ROBOTS}{named}{more}" if worst else ""
