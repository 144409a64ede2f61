"""What the coordinator knows of one robot."""

import math
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from mapf_auction_ros.arrays import Points
from mapf_auction_ros.errors import Code
from mapf_auction_ros.fleet.model.duty import Berth, Service
from mapf_auction_ros.fleet.model.status import Cause, Wait
from mapf_auction_ros.maps.site.site import Place
from mapf_auction_ros.poses import Point, angle_between

ROUNDING = 0.005  # metres and radians by which two goals may differ and be the same
NO_DRIVER = "no driver serves it, as nothing reads its cleared_path"


class Outcome(Enum):
    REACHED = auto()
    REFUSED = auto()
    WITHDRAWN = auto()


class Abort(NamedTuple):
    """A robot's controller gave up."""

    reason: str
    place: Point
    time: float


class Rest(Enum):
    """Whether a robot whose goal has ended stands. The value says so of one that does not."""

    STANDS = ""
    STOPPING = "it is stopping"
    GOES_ON = "it drives on, for another order"
    UNKNOWN = "it has a fault, and may yet drive to the end of its clearance"


@dataclass
class Approach:
    """How a robot closes in on the end of its clearance."""

    end: Point
    nearest: float  # metres
    halts_at: float  # from then it stands, unless it comes nearer
    is_over: bool = False


class Purpose(Enum):
    ASKED = ""  # by a caller; the others are the fleet's own
    JOB = " for a job"
    CHARGING = " to charge"
    PARKING = " to park"


@dataclass(eq=False)
class Goal:
    asked: Point
    yaw: float | None
    is_task: bool = False  # any robot will do
    accepted: bool = False  # from then on a change of map makes it wait, and never refuses it
    number: int = 0  # of two goals that wait for one place, the earlier goes first
    point: Point | None = None  # where its present leg ends; None while the map has no such spot
    robot: str = ""
    outcome: Outcome | None = None
    reason: str = ""  # for the outcome, or for having no point
    code: Code | None = None  # of its refusal
    failed_by: dict[str, float] = field(default_factory=dict)  # robots, and its age then
    waited: float = 0.0  # seconds, which raise its bid
    obstructions: int = 0  # times that something which is not on the map has stopped its robot
    obstructed_near: Point = (0.0, 0.0)  # the last time
    aborts: list[Abort] = field(default_factory=list)  # those that count toward its failing
    misses: int = 0  # times that its robot has stopped near it, and not near enough
    is_near_enough: bool = False  # its robot stops short, within `arrival_tolerance`
    is_staged: bool = False  # its robot has stood where it begins to dock by itself
    purpose: Purpose = Purpose.ASKED
    place: Place | None = None
    route: tuple[Point, ...] = ()  # its waypoints
    via: list[Point] = field(default_factory=list)  # those still to be passed
    cleared_via: list[Point] = field(default_factory=list)  # where the first of those are cleared
    stay: float = math.inf  # seconds that its robot has yet to stand there, if that is known
    priority: int = 0
    onward: Point | None = None  # the stop after it
    age: float = 0.0  # of a task, in seconds

    def __post_init__(self) -> None:
        self.stay = 0.0 if self.is_task else self.stay

    @property
    def where(self) -> str:
        return repr(self.place.name) if self.place else "({:.2f}, {:.2f})".format(*self.asked)

    @property
    def words(self) -> str:
        return self.where + (" for a task" if self.is_task else self.purpose.value)

    @property
    def dock(self) -> Place | None:
        """Its place, if its robot docks there by itself."""
        return self.place if self.place and self.place.dock else None

    @property
    def is_on_last_leg(self) -> bool:
        return len(self.cleared_via) == len(self.via)

    @property
    def metres_beyond_leg(self) -> float:
        """In straight lines."""
        points = [*self.via[len(self.cleared_via) :], self.asked]
        return sum(map(math.dist, points, points[1:]))

    def move_to(self, place: Place) -> None:
        self.asked, self.yaw, self.place = place.pose.point, place.pose.yaw, place

    def repeats(self, other: "Goal") -> bool:
        if self.is_task != other.is_task or math.dist(self.asked, other.asked) > ROUNDING:
            return False
        if other.purpose is not Purpose.ASKED or (self.place, self.route) != (
            other.place,
            other.route,
        ):
            return False
        if self.route and other.outcome:  # a round trip is driven again
            return False
        if self.yaw is None or other.yaw is None:
            return self.yaw is other.yaw
        return angle_between(self.yaw, other.yaw) <= ROUNDING


class Condition(Enum):
    UNSEEN = auto()
    FINISHING = auto()  # may be driving a clearance from before the planner started
    STOPPING = auto()  # told to stop; its clearance stays blocked until it has
    STOPPED = auto()  # holds only the spot where it is
    JITTERING = auto()  # stands, and holds all the floor over which its pose jumps
    TRACKED = auto()
    STALLED = auto()
    SILENT = auto()
    LEAVING = auto()  # no longer listed; its clearance stays blocked a little longer


ON_ROUTE = (Condition.TRACKED, Condition.STALLED, Condition.SILENT)


@dataclass
class Sighting:
    """The latest pose, and what the stream of poses has shown."""

    x: float
    y: float
    yaw: float
    stamp: float  # by the robot's clock
    time: float  # by ours
    heard: float
    still_at: Point
    still_yaw: float
    still_since: float
    reports_at_rest: bool = False
    ignored_stamp: float = math.inf
    period: float = 0.0  # between its poses, lately
    gap: float = 0.0  # between the last two
    due: float = math.inf  # when its next pose is late; never, if its source may be silent at rest
    turned_at: float = -math.inf  # when it last turned on the spot
    is_missed: bool = False  # it was found silent, and has not been heard since


class Jitter(NamedTuple):
    """How the pose of a standing robot scatters, in metres."""

    centre: Point
    deviation: float  # standard, on each axis
    extent: float  # of the furthest pose from the centre


@dataclass
class Trouble:
    """Why the last attempt to plan a robot failed."""

    wait: Wait
    failures: int  # when it was planned alone
    since: float  # it has been waiting for a turn, or else for something amiss
    retry_at: float
    budget: float
    blocker_was: object = None  # another try is due as soon as the robot in its way differs from it


@dataclass(eq=False, kw_only=True)
class Tracking:
    """What poses have shown. Only `tracking/` writes it."""

    condition: Condition = Condition.UNSEEN
    since: float = 0.0  # in this condition
    cause: str = ""  # why it was told to stop
    may_be_driving: bool = False  # so silence does not show that it has stopped
    has_confirmed: bool = False  # the latest order to stop
    too_close_to: str = ""
    seen: Sighting | None = None
    jitter: Jitter | None = None  # while it is JITTERING
    cleared_at: float = 0.0  # when it was last cleared from a standstill
    pose_refusal: str = ""
    obstructed_at: float | None = None  # when an obstacle appeared in its clearance
    has_driven: bool = False
    has_driver: bool = True  # it has driven, or something reads its clearances


@dataclass(eq=False, kw_only=True)
class Assignment:
    """Where it is to go, and how that has gone. Only `goals/` writes it."""

    goal: Goal | None = None
    turning_since: float = math.inf  # at its goal, and not yet at its heading
    approach: Approach | None = None
    goals_reached: int = 0
    refusal: str = ""  # why its latest goal was refused
    failure: str = ""  # where and why its latest goal failed
    abort: Abort | None = None  # the latest
    cancelled_at: float = -math.inf  # when its work was last cancelled by the robot's name

    def stands_at(self, end: Point) -> bool:
        """Whether it has come to rest at this end of its clearance."""
        return self.approach is not None and self.approach.is_over and self.approach.end == end


@dataclass(eq=False, kw_only=True)
class Planning:
    """How its route stands. Only `rounds.py` writes it; others ask for a new plan."""

    needs_plan: bool = False
    trouble: Trouble | None = None
    tail: Points | None = None  # in a rolling window: the unreserved rest of its way

    def plan_afresh(self, is_needed: bool) -> None:
        self.needs_plan, self.trouble, self.tail = is_needed, None, None


@dataclass(eq=False, kw_only=True)
class Obstruction:
    """What holds it that is not on the map. Only `obstacles/` writes it."""

    is_broken: bool = False  # it has failed to move in every direction that it was given
    barrier: str = ""  # the closed area or suspicion that leaves it no way, in words
    ways_out: list[Points] = field(default_factory=list)  # for the next round to choose from

    def take_ways_out(self) -> list[Points]:
        ways, self.ways_out = self.ways_out, []
        return ways


@dataclass(eq=False, kw_only=True)
class Employment:
    """What it does between a caller's goals. Only `work/` writes it."""

    job: str = ""  # the id of the one that it is doing
    load: str = ""  # the same, from the first stop on; if cancelled, until a person clears it
    is_laid_up: bool = False  # its job cannot go on for now, so it may park and charge
    is_acting: bool = False  # its job's action is under way, or has failed
    berth: Berth | None = None
    service: Service = Service.IN
    must_charge: bool = False
    awaits_battery: bool = False  # it may be nearly flat, and has yet to say
    idle_for: float = 0.0  # seconds


@dataclass(eq=False)
class Robot(Tracking, Assignment, Planning, Obstruction, Employment):
    """Any part of the coordinator may read all of it."""

    name: str
    index: int = -1  # its row in the tables of `traffic/`
    confirms_stops: bool = False  # until it has, it may drive all of a clearance

    @property
    def is_between_work(self) -> bool:
        goal = self.goal
        is_bound = goal and goal.purpose is Purpose.ASKED and not goal.outcome
        return (self.is_laid_up or not self.job) and not is_bound

    @property
    def is_free(self) -> bool:
        return self.is_between_work and self.takes_work and not self.load

    @property
    def takes_work(self) -> bool:
        return self.service is Service.IN and not (self.must_charge or self.awaits_battery)

    @property
    def works_alone(self) -> bool:
        """Whether its own node has it, so that it must be given no route."""
        return self.is_acting or self.berth is not None

    @property
    def queued_behind(self) -> str:
        """The robot that has its goal."""
        wait = self.trouble.wait if self.trouble else None
        return wait.robot if wait and wait.cause is Cause.GOAL_TAKEN else ""

    @property
    def why_stalled(self) -> str:
        if self.has_driver:
            return (
                "it does not move in any direction: check its drive, that its pose is alive, and "
                "its driver's diagnostics"
            )
        return f"{NO_DRIVER}: add it to the robots of the follower or the Nav2 adapter"

    @property
    def is_stuck(self) -> bool:
        """Whether it has failed again, and for more than that it is not its turn."""
        trouble = self.trouble
        return trouble is not None and trouble.failures >= 2 and not trouble.wait.cause.is_a_turn
