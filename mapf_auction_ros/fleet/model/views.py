"""A goal and an area as a caller is told of them."""

from dataclasses import dataclass

from mapf_auction_ros.fleet.model.robot import Goal, Outcome
from mapf_auction_ros.poses import GoalPose, Point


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
