"""Take goals from callers, and withdraw them."""

from collections.abc import Sequence

from mapf_auction_ros.errors import Code, InputError
from mapf_auction_ros.fleet.goals.registry import GoalRegistry
from mapf_auction_ros.fleet.goals.waypoints import thinned
from mapf_auction_ros.fleet.model.duty import Service
from mapf_auction_ros.fleet.model.robot import Goal, Outcome, Purpose, Robot
from mapf_auction_ros.fleet.model.views import GoalView
from mapf_auction_ros.poses import GoalPose, Point, check_pose

REPEAT_TIME = 15.0  # seconds in which a cancel may be a repeat; longer than clients wait for one


def goal_for(
    registry: GoalRegistry, robot: Robot | None, target: GoalPose | str, via: Sequence[Point]
) -> Goal:
    """Raises InputError for what could be no goal on any map."""
    place = None
    if isinstance(target, str):
        place = registry.site.place(target)
        target = place.pose
    x, y, yaw = target
    check_pose(x, y, yaw)
    if robot and robot.service is Service.OUT:
        raise InputError("it is out of service: put it back first", Code.OUT_OF_SERVICE)
    if robot and robot.job and robot.load:
        raise InputError(
            f"it has the load of job {robot.load!r}: cancel that first", Code.ROBOT_LOADED
        )
    if robot and place and not place.admits(robot.name):
        raise InputError(f"{place.name!r} is only for {', '.join(place.robots)}", Code.UNREACHABLE)
    via = thinned(via, (x, y), registry.traffic.settings.gaps.planned)
    return Goal((x, y), yaw, is_task=robot is None, place=place, via=via, route=tuple(via))


def give(registry: GoalRegistry, robot: Robot, goal: Goal) -> None:
    robot.refusal = ""
    registry.give(robot, goal)


def note_cancel(robot: Robot, now: float) -> None:
    if robot.job and now - robot.cancelled_at < REPEAT_TIME:
        raise InputError(
            f"it was cancelled just before, and has begun job {robot.job!r} since: "
            "to cancel that too, name the job",
            Code.MAYBE_REPEATED,
        )
    robot.cancelled_at = now


def restore(registry: GoalRegistry, stored: GoalView, robot: Robot | None) -> Goal | None:
    goal = Goal(stored.asked.point, stored.asked.yaw, stored.is_task, stored.is_accepted)
    goal.outcome = Outcome.REACHED if stored.is_reached else None
    goal.via, goal.route = list(stored.via), stored.via
    if place := registry.site.find(stored.place):
        goal.move_to(place)
    if robot:
        registry.give(robot, goal)
    elif goal.is_task:
        registry.queue(goal)
    else:
        return None
    return goal


def withdraw(registry: GoalRegistry, goal: Goal, reason: str) -> None:
    registry.close(goal, Outcome.WITHDRAWN, reason)
    if goal in registry.tasks:
        registry.tasks.remove(goal)
    for robot in registry.robots:
        if robot.goal is goal:
            registry.take_from(robot)


def follow_places(registry: GoalRegistry) -> None:
    """After a change of site. A goal whose name has gone keeps its pose.

    Those of jobs and charging are their owners' to move, who leave a robot at work where it is.
    """
    for robot, goal in [
        *((r, r.goal) for r in registry.robots),
        *((None, t) for t in registry.tasks),
    ]:
        place = registry.site.find(goal.place.name) if goal and goal.place else None
        is_at_work = goal and goal.purpose in (Purpose.JOB, Purpose.CHARGING)
        if goal and place and place != goal.place and not is_at_work:
            goal.move_to(place)
            registry.changes += 1
        if robot:
            registry.place_again(robot)
    registry.place_tasks(lambda _: True)
