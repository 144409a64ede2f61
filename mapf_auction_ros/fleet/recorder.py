"""Decide when the state is recorded, and which clearances must wait until it is stored."""

from mapf_auction_ros.fleet.goals.registry import GoalRegistry
from mapf_auction_ros.fleet.model.events import Recorded
from mapf_auction_ros.fleet.model.robot import Robot
from mapf_auction_ros.fleet.obstacles.watch import ObstacleWatch
from mapf_auction_ros.fleet.tracking.whereabouts import Whereabouts
from mapf_auction_ros.fleet.work.job_book import JobBook

PERIOD_PER_ROBOT = 0.0004  # seconds between records, so that they take a small share of the time
RETRY = 1.0  # seconds after a record that could not be stored


class Recorder:
    """One record is out at a time. While none can be stored, robots finish the work they have."""

    def __init__(
        self, registry: GoalRegistry, book: JobBook, watch: ObstacleWatch, whereabouts: Whereabouts
    ) -> None:
        self._registry = registry
        self._book = book
        self._watch = watch
        self._whereabouts = whereabouts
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
        history, whereabouts = self._book.history, self._whereabouts
        ended = history.latest(history.added - self._ended)[::-1]
        self._changes, self._ended = self._registry.changes, history.added
        self._made_at, self._is_out, ways = now, True, whereabouts.draw_up()
        goals = self._registry.views()
        jobs = self._book.to_store()
        closed = self._watch.closed_areas
        return Recorded(
            is_paused,
            goals,
            jobs,
            ended,
            closed,
            whereabouts.last_places(),
            ways,
            whereabouts.longest,
        )

    def note_stored(self, problem: str) -> None:
        self._stored, self._is_out, self.problem = self._whereabouts.drawn, False, problem

    def may_send(self, robot: Robot) -> bool:
        """The file on disk must cover its clearance, and so must the one that is about to be."""
        if not self.is_kept or self.problem:
            return True
        drawings = (self._stored, self._whereabouts.drawn) if self._is_out else (self._stored,)
        return all(self._whereabouts.covers(robot, drawing) for drawing in drawings)
