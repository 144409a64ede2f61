"""The wait-for graph: what each standing robot waits for, and where each chain of waits ends."""

from collections.abc import Iterator
from typing import NamedTuple

from mapf_auction_ros.fleet.model.duty import Service
from mapf_auction_ros.fleet.model.robot import Condition, Robot
from mapf_auction_ros.fleet.model.status import Cause, Wait
from mapf_auction_ros.fleet.traffic.traffic import Traffic
from mapf_auction_ros.maps.site.rules import Rule

LASTING = 15.0  # seconds, after which planning again has not helped
LASTING_AMID_TRAFFIC = 60.0
NAMED = 5  # robots in one sentence
REVIVE = "check its power and its link, or take it out of service"
FAULTS = {
    Condition.UNSEEN: ("has not been heard", REVIVE),
    Condition.JITTERING: ("has a pose that jitters", "mend its localisation"),
    Condition.STALLED: ("does not move", "see to its drive, or push it out of the way"),
    Condition.SILENT: ("is silent", REVIVE),
}
CURES = {
    Cause.NO_ROOM: "move one of them by hand, or cancel its work",
    Cause.OUT_OF_TIME: "raise time_limit, or cancel the work of one of them",
}


class Blockage(NamedTuple):
    """A chain of waits that will not end by itself."""

    chain: list[str]  # each waits for the next
    end: str  # what is wrong with the last, with its name, and what a person can do

    @property
    def words(self) -> str:
        names = (
            self.chain if len(self.chain) <= NAMED else [*self.chain[: NAMED - 1], self.chain[-1]]
        )
        links = ", which waits for ".join(names[1:])
        return f"{names[0]} waits for {links}; {self.end}" if links else self.end


def fault_of(robot: Robot) -> tuple[str, str] | None:
    """What is wrong with it, and what a person can do."""
    if robot.service is Service.OUT:
        return "is out of service", "put it back, or move it out of the way"
    if robot.too_close_to:
        return f"is too close to {robot.too_close_to}", "move them apart"
    return FAULTS.get(Condition.STALLED if robot.is_broken else robot.condition)


class WaitGraph:
    """It holds nothing of its own: each edge is read from the order, or from a failed plan."""

    def __init__(self, robots: list[Robot], traffic: Traffic) -> None:
        self._robots, self._traffic = robots, traffic

    def wait_of(self, robot: Robot) -> Wait | None:
        """None for a robot that drives to its goal, or is done, or has a fault itself."""
        traffic, index, goal, trouble = self._traffic, robot.index, robot.goal, robot.trouble
        if robot.condition is not Condition.TRACKED:
            return None
        if traffic.is_cleared_to_move(index):
            return trouble.wait if trouble and trouble.wait.cause.is_a_turn else None
        if not traffic.is_cleared_to_end(index):
            zone, other = traffic.held_before.get(index), traffic.waits_for(index)
            if zone and zone.rule is Rule.GATE and other is None:
                return Wait(Cause.GATE, f"for {zone.title} to be granted", where=zone.name)
            if other is not None and zone and zone.rule is Rule.CAPACITY:
                name = self._robots[other].name
                return Wait(Cause.ZONE_FULL, f"for {name} to leave {zone.title}", name, zone.name)
            if other is not None:
                return self._behind(robot, self._robots[other])
        elif robot.barrier:
            return Wait(Cause.BARRIER, robot.barrier)
        if goal and goal.point is None:
            return Wait(Cause.NO_SPOT, goal.reason)
        return (
            trouble.wait if trouble and trouble.failures else None
        )  # a batch tells nothing of one

    def blockage(self, robot: Robot, now: float) -> Blockage | None:
        """None while its wait is an ordinary one, or too young to tell."""
        chain = [robot.name]
        while wait := self.wait_of(robot):
            # A gate that stays shut becomes a barrier, and one that drives may yet make room.
            if wait.cause is Cause.GATE or self._traffic.is_cleared_to_move(robot.index):
                return None
            trouble = robot.trouble if robot.trouble and robot.trouble.wait is wait else None
            if trouble and not self._traffic.is_cleared_to_end(robot.index):
                return None  # it has a route to somewhere, and is about to be cleared
            since = robot.trouble.since if robot.trouble else now
            if (
                wait.cause is not Cause.NO_SPOT
                and now - since < self._patience_with(wait)
                and (trouble or not wait.robot)
            ):
                return None
            other = self._named(wait.robot)
            if wait.robot and (not other or other.condition is Condition.LEAVING):
                return None  # it has left the fleet, and soon only its closed area is in the way
            if not other:
                cure = CURES.get(wait.cause)
                return Blockage(
                    chain, f"{robot.name} has no path: {wait.words}" + f": {cure}" * bool(cure)
                )
            if not trouble and wait.cause is Cause.PASSING and self._has_passed(other):
                return None  # the next tick clears it
            if wait.robot in chain:
                if not trouble:
                    return None  # the order has no ring, so a clearance is about to be extended
                return Blockage([*chain, wait.robot], f"none can make room: {CURES[Cause.NO_ROOM]}")
            robot = other
            chain.append(robot.name)
            if fault := fault_of(robot):
                return Blockage(chain, f"{robot.name} {fault[0]}: {fault[1]}")
            if wait.cause is Cause.IMMOVABLE and robot.condition is Condition.TRACKED:
                return Blockage(chain, f"{robot.name} is pinned: send it elsewhere")
            if robot.works_alone:
                hindrance = robot.berth and robot.berth.hindrance
                return Blockage(chain, f"at {robot.name}, {hindrance}") if hindrance else None
            if robot.condition is not Condition.TRACKED and now - robot.since > LASTING:
                return Blockage(chain, f"{robot.name} is not seen to stand: {REVIVE}")
        return None

    def standstills(self, now: float) -> Iterator[str]:
        """For each end at which robots are stuck behind each other, its longest chain."""
        longest: dict[object, Blockage] = {}
        for robot in self._robots:
            if robot.trouble and (found := self.blockage(robot, now)):
                chain = found.chain
                is_ring = chain[-1] in chain[:-1]
                end = frozenset(chain[chain.index(chain[-1]) :]) if is_ring else chain[-1]
                is_shared = len(chain) > 1 or robot.trouble.wait.cause in (
                    *CURES,
                    Cause.PLANNER_FAULT,
                )
                if is_shared and len(chain) > len(longest[end].chain if end in longest else ()):
                    longest[end] = found
        return (found.words for found in longest.values())

    def _has_passed(self, robot: Robot) -> bool:
        routes = self._traffic.routes
        end = routes.first[robot.index + 1] - routes.first[robot.index] - 1
        is_trusted = robot.condition is Condition.TRACKED and not fault_of(robot)
        return bool(is_trusted and self._traffic.progress.reached[robot.index] == end)

    def _named(self, name: str) -> Robot | None:
        index = self._traffic.indices.get(name)
        return None if index is None else self._robots[index]

    def _patience_with(self, wait: Wait) -> float:
        """Others that are under way may yet leave it room."""
        is_busy = (self._traffic.progress.cleared > self._traffic.progress.reached).any()
        return LASTING_AMID_TRAFFIC if wait.cause is Cause.NO_ROOM and is_busy else LASTING

    def _behind(self, robot: Robot, other: Robot) -> Wait:
        mine, theirs, what = robot.goal, other.goal, "pass"
        if theirs and (theirs.outcome or (mine and mine.place and mine.place == theirs.place)):
            what = f"leave {theirs.place.name!r}" if theirs.place else "leave its stop"
        where = theirs.place.name if theirs and theirs.place and what != "pass" else ""
        return Wait(Cause.PASSING, f"for {other.name} to {what}", other.name, where)
