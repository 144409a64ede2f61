"""Hold a command against what is known of the fleet, pass it on, and wait for the answer."""

import asyncio
import difflib
import math
from collections.abc import Callable
from concurrent.futures import Future

from mapf_auction_ros.commands.catalogue import (
    Cancel,
    DoJob,
    FindJobs,
    GoTo,
    Pause,
    SimulateWork,
    Stop,
)
from mapf_auction_ros.commands.definition import Command
from mapf_auction_ros.commands.questions import Question, SaveSite, SiteChanges
from mapf_auction_ros.errors import Code, InputError
from mapf_auction_ros.poses import GoalPose, Point
from mapf_auction_ros.web.refusal import Conflict, no_planner
from mapf_auction_ros.web.state.board import Board
from mapf_auction_ros.web.state.frames import Json
from mapf_auction_ros.web.tokens import Role, User

Order = Command | FindJobs
Request = Order | Question
# It also gets who asks, and returns at once. The future ends with the answer or an InputError,
# unless it is cancelled.
Ask = Callable[[Request, str], Future[Json]]
PATIENCE, EDITORS_PATIENCE = 10.0, 60.0  # seconds
SAME_GOAL = 0.005  # metres


class Relay:
    def __init__(self, board: Board, ask: Ask) -> None:
        self._board, self._ask = board, ask

    def check_may(self, user: User, needed: Role) -> None:
        if self._board.is_read_only and needed > Role.VIEWER:
            raise InputError("this server is read-only", Code.READ_ONLY)
        if user.role < needed:
            reason = f"that needs the role {needed!s}, and this token has {user.role!s}"
            raise InputError(reason, Code.READ_ONLY)

    async def ask(self, question: Request, user: User) -> Json:
        # A planner that hangs would obey when it wakes. Only halting is still welcome then.
        if not self._board.is_live and question not in (Pause(True), Stop()):
            raise no_planner()
        if isinstance(question, Command) and (robot := vars(question).get("robot")):
            self._check_robot(robot)
        match question:
            case GoTo(pose=GoalPose() as pose):
                self._check_pose(pose)
            case DoJob(stops=stops):
                self._check_stops([stop.pose for stop in stops if stop.pose])
            case SimulateWork() if self._board.report.simulated_work is None:
                raise InputError("no simulator gives this fleet work", Code.NOT_FOUND)
            case Cancel(goal=tuple() as goal):
                self._check_goal(self._board.robots[question.robot], goal)
        patience = EDITORS_PATIENCE if isinstance(question, SiteChanges) else PATIENCE
        try:
            answer = asyncio.wrap_future(self._ask(question, user.name))
            return await asyncio.wait_for(answer, patience)
        except asyncio.TimeoutError:
            reason = f"the planner did not answer within {patience:g} s{_consequence(question)}"
            raise InputError(reason, Code.NO_ANSWER) from None

    def _check_robot(self, name: str) -> None:
        if name not in self._board.robots:
            nearest = difflib.get_close_matches(name, self._board.robots, 1)
            hint = f": did you mean {nearest[0]!r}?" if nearest else ""
            raise InputError(f"there is no robot named {name!r}{hint}", Code.UNKNOWN_ROBOT)

    def _check_goal(self, robot: Json, seen: Point) -> None:
        goal = robot["goal"]
        if robot["job"] or not goal or math.dist((goal["x"], goal["y"]), seen) > SAME_GOAL:
            reason = f"{robot['name']} no longer has that goal, so nothing was cancelled"
            raise Conflict(reason, Code.GOAL_CHANGED)

    def _check_stops(self, poses: list[GoalPose]) -> None:
        for pose in poses:
            self._check_pose(pose)
        if poses and not self._board.report.has_map:  # it would keep the job, and run it later
            raise InputError("the planner has no map yet, so nothing was sent", Code.NO_MAP)

    def _check_pose(self, pose: GoalPose) -> None:
        if not (floor := self._board.pictures.get("floor")):
            reason = "no map has been received, so nothing is known of that point"
            raise InputError(reason, Code.NO_MAP)
        if not floor.covers(pose.x, pose.y):
            raise InputError(f"({pose.x:.2f}, {pose.y:.2f}) is off the map", Code.OFF_MAP)


def _consequence(question: Request) -> str:
    match question:
        case DoJob():
            return (
                f", and may yet take the job, whose id is {question.id}: look it up, cancel it, or "
                "send it again with that id"
            )
        case GoTo():
            return "; if it does later, the goal is withdrawn"
        case FindJobs() | Question() if not isinstance(question, SaveSite):
            return ""
    return ", and may yet obey"
