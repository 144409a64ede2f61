"""Goals and tasks without end, and what became of each."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from mapf_auction_ros.fleet.model.robot import Goal, Outcome
from mapf_auction_ros.poses import Point
from mapf_auction_ros.sim.rehearsal import Rehearsal
from trials.shift.ways import Ways

LOADING = (1.0, 8.0)  # seconds that a robot stays at a goal
IDLE_SPELL, IDLE_SHARE = (20.0, 180.0), 0.1  # and those that it stays after this share of them
TASK_PERIOD = 600.0  # mean seconds between two tasks, for each robot of the fleet
BLIND_SHARE = 0.1  # of the goals, which are chosen without a look at what stands there
SQUARE = 1.0  # metres; to make headway is to enter a square for the first time on a trip


@dataclass(eq=False)
class Request:
    goal: Goal
    asked_at: float
    waiting_since: float  # its last headway
    free_since: float  # the same, or the last time that it had no way or no living robot
    squares: set[tuple[int, int]] = field(default_factory=set)
    was_helped: bool = False


class Demand:
    """Times are the rehearsal's `now`."""

    def __init__(self, rehearsal: Rehearsal, seed: int, tell: Callable[[str], None]) -> None:
        self.open: list[Request] = []
        self.reached = Counter[int]()  # by the minute
        self.lost = 0
        self.longest_trip = self.longest_wait = self.longest_wait_with_way = 0.0
        self._rehearsal, self._world, self._tell = rehearsal, rehearsal.world, tell
        self._rng, self._began = np.random.default_rng([seed, *b"orders"]), rehearsal.now
        self._due = dict.fromkeys(self._world.robots, rehearsal.now)
        self._places: dict[str, Point] = {}  # each robot's latest goal, which it keeps when idle

    def give_more(self, duration: float) -> None:
        """The dead get none, so that it takes no goal for the fleet to notice them."""
        robots, busy = self._world.robots, {order.goal.robot for order in self.open}
        for name, due in self._due.items():
            if due <= self._rehearsal.now and name not in busy and not robots[name].is_dead:
                self._give_any(name)
        tasks = sum(order.goal.is_task for order in self.open)
        if tasks < len(robots) and self._rng.random() < duration * len(robots) / TASK_PERIOD:
            self._give_any("")

    def give(self, name: str, point: Point) -> Request:
        """With an empty name, it is a task."""
        now = self._rehearsal.now
        self.open.append(Request(self._rehearsal.fleet.set_goal(name, *point, None), now, now, now))
        if name:
            self._places[name] = point
        return self.open[-1]

    def note_outcomes(self) -> None:
        """Call it at every step, while a robot that has arrived is still there."""
        now, settings = self._rehearsal.now, self._rehearsal.fleet.settings
        for order in [order for order in self.open if order.goal.outcome]:
            goal, robot = order.goal, self._world.robots.get(order.goal.robot)
            miss = math.dist((robot.x, robot.y), goal.asked) if robot else math.inf
            if goal.outcome is not Outcome.REACHED:
                self.lose(order, goal.reason)
            elif miss > settings.goal_tolerance + settings.margin:
                self.lose(order, f"it was called reached from {miss:.2f} m away")
            else:
                self.reached[int((now - self._began) // 60)] += 1
                self._close(order)

    def review(self, ways: Ways) -> None:
        """Bring the waits up to date, and find the goals that the fleet has forgotten."""
        now, robots = self._rehearsal.now, self._world.robots
        known = {(goal.robot, goal.asked.point) for goal in self._rehearsal.fleet.goals()}
        for order in list(self.open):
            goal = order.goal
            if (goal.robot, goal.asked) not in known:
                self.lose(order, "the fleet has forgotten it")
                continue
            robot = robots.get(goal.robot)
            if (
                robot
                and (square := (int(robot.x // SQUARE), int(robot.y // SQUARE)))
                not in order.squares
            ):
                order.squares.add(square)
                order.waiting_since = order.free_since = now
            elif not any(
                not r.is_dead and ways.join((r.x, r.y), goal.asked)
                for r in ([robot] if robot else robots.values())
            ):
                order.free_since = now
            self.longest_wait = max(self.longest_wait, now - order.waiting_since)
            self.longest_wait_with_way = max(self.longest_wait_with_way, now - order.free_since)

    def lose(self, order: Request, reason: str) -> None:
        goal = order.goal
        self.lost += 1
        self._tell(f"lost: {describe(goal)} of {goal.robot or 'the fleet'}: {reason}")
        self._rehearsal.fleet.withdraw(goal)
        self._close(order)

    def _close(self, order: Request) -> None:
        now = self._rehearsal.now
        self.open.remove(order)
        self.longest_trip = max(self.longest_trip, now - order.asked_at)
        if not order.goal.is_task:
            stay = IDLE_SPELL if self._rng.random() < IDLE_SHARE else LOADING
            self._due[order.goal.robot] = now + self._rng.uniform(*stay)

    def _give_any(self, name: str) -> None:
        taken = [*self._places.values(), *(o.goal.asked for o in self.open if o.goal.is_task)]
        looks = self._rng.random() >= BLIND_SHARE
        if spot := self._world.spot_away_from(np.array(taken).reshape(-1, 2), looks):
            self.give(name, spot)


def describe(goal: Goal) -> str:
    return f"{'task' if goal.is_task else 'goal'} ({goal.asked[0]:.2f}, {goal.asked[1]:.2f})"
