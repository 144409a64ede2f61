"""A goal, an area and a whole fleet as a caller is told of them."""

from dataclasses import dataclass

from mapf_auction_ros.fleet.model.robot import Goal, Outcome
from mapf_auction_ros.poses import GoalPose, Point, Pose, TimedPath


@dataclass(frozen=True)
class GoalView:
    asked: GoalPose
    point: Point | None  # where the robot will stand; None while the map has no such spot
    robot: str  # empty for a task that no robot has won
    is_task: bool
    is_accepted: bool  # it has fitted a map, so a later one makes it wait and never refuses it
    is_reached: bool
    place: str = ""
    via: tuple[Point, ...] = ()  # the waypoints still to be passed

    @staticmethod
    def of(goal: Goal) -> "GoalView":
        is_reached = goal.outcome is Outcome.REACHED
        asked = GoalPose(*goal.asked, goal.yaw)
        point = goal.point if goal.is_on_last_leg or not goal.point else goal.asked
        place, via = goal.place.name if goal.place else "", tuple(goal.via)
        return GoalView(
            asked, point, goal.robot, goal.is_task, goal.accepted, is_reached, place, via
        )


@dataclass(frozen=True)
class AreaView:
    name: str
    is_closed: bool  # by an operator; otherwise an obstacle is suspected there
    outline: tuple[Point, ...]
    age: float
    detail: str


@dataclass(frozen=True)
class Frame:
    """A fleet at one moment, as an animation shows it."""

    time: float
    poses: dict[str, Pose]
    goals: dict[str, Pose]
    paths: dict[str, TimedPath]
    clearances: dict[str, TimedPath]
    goals_reached: int
    contacts: int | None  # None where nobody judged them

    @property
    def tally(self) -> str:
        contacts = "" if self.contacts is None else f", {self.contacts} contacts"
        return f"{self.goals_reached} goals reached{contacts}"
