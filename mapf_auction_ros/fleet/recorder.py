"""Decide when the state is recorded, and which clearances must wait until it is stored."""

from mapf_auction_ros.errors import Code, InputError
from mapf_auction_ros.fleet.goals.registry import GoalRegistry
from mapf_auction_ros.fleet.model.actions import Stage
from mapf_auction_ros.fleet.model.duty import StoredRobot
from mapf_auction_ros.fleet.model.events import Recorded
from mapf_auction_ros.fleet.model.robot import Robot
from mapf_auction_ros.fleet.model.settings import FleetSettings
from mapf_auction_ros.fleet.obstacles.watch import ObstacleWatch
from mapf_auction_ros.fleet.roster import Roster
from mapf_auction_ros.fleet.tracking.whereabouts import Whereabouts
from mapf_auction_ros.fleet.work.scheduler import WorkScheduler

PERIOD_PER_ROBOT = 0.0004  # seconds between records, so that they take a small share of the time
RETRY = 1.0  # seconds after a record that could not be stored


def describe_refusal(problem: str) -> str:
    return f"it would be lost in a restart, as {problem}; free the disk, or set state_file"


class Recorder:
    """One record is out at a time. While none can be stored, robots finish the work they have."""

    def __init__(
        self,
        registry: GoalRegistry,
        work: WorkScheduler,
        watch: ObstacleWatch,
        whereabouts: Whereabouts,
        roster: Roster[FleetSettings],
    ) -> None:
        self._registry, self._work, self._watch = registry, work, watch
        self._whereabouts, self._roster = whereabouts, roster
        self.is_kept = False  # something stores the records
        self.problem = ""  # why the latest was not stored
        self._stored, self._is_out = whereabouts.drawn, False
        self._changes, self._ended, self._made_at = -1, 0, 0.0

    @property
    def has_news(self) -> bool:
        return self._changes != self._registry.changes or self._whereabouts.is_outrun()

    def is_due(self, now: float) -> bool:
        if not self.is_kept or self._is_out:
            return False
        if self.problem:
            return now - self._made_at >= RETRY
        is_too_soon = 0 < now - self._made_at < PERIOD_PER_ROBOT * len(self._registry.robots)
        return not is_too_soon and self.has_news

    def record(self, is_paused: bool, now: float) -> Recorded:
        all_ended, whereabouts = self._work.book.ended, self._whereabouts
        ended = all_ended.latest(all_ended.added - self._ended)[::-1]
        self._changes, self._ended = self._registry.changes, all_ended.added
        self._made_at, self._is_out, ways = now, True, whereabouts.draw_up()
        self._work.performances.promote(Stage.SERVED, Stage.RECORDED)
        robots = ((robot.name, self._work.stored_robot(robot)) for robot in self._registry.robots)
        return Recorded(
            is_paused,
            self._registry.views(),
            self._work.stored_jobs(),
            ended,
            self._watch.closed_areas,
            whereabouts.last_places(),
            ways,
            whereabouts.longest,
            self._roster.to_store(self._watch.unlisted_robots),
            {name: stored for name, stored in robots if stored != StoredRobot()},
            dict(self._work.places.closed),
            self._work.book.clock.time,
        )

    def note_stored(self, problem: str) -> None:
        self._stored, self._is_out, self.problem = self._whereabouts.drawn, False, problem
        self._work.performances.promote(Stage.RECORDED, Stage.SERVED if problem else Stage.STARTED)

    def check(self) -> None:
        """Raises InputError while nothing can be stored."""
        if self.problem:
            raise InputError(describe_refusal(self.problem), Code.NOT_STORED)

    def may_send(self, robot: Robot) -> bool:
        """The file on disk must cover its clearance, and so must the one that is about to be."""
        if not self.is_kept or self.problem:
            return True
        drawings = (self._stored, self._whereabouts.drawn) if self._is_out else (self._stored,)
        return all(self._whereabouts.covers(robot, drawing) for drawing in drawings)
