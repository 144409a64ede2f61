"""What every planner is given, and gives back."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

from mapf_auction_ros.fleet.model.status import Cause, Wait
from mapf_auction_ros.fleet.planners.snapshot import Revision, Snapshot

Clock = Callable[[], float]
NO_ROOM = Wait(Cause.NO_ROOM, "there is no room to get past the other robots")


@dataclass
class Result:
    revision: Revision | None
    failures: dict[int, Wait] = field(default_factory=dict)
    is_holding: bool = False  # a lone bidder has failed, and its route ends at a holding spot
    tried: list[int] | None = None  # the bidders that the round got to, if it ended
    stranded: set[int] = field(default_factory=set)  # by a window: not sent toward their goals
    crash: str = ""  # the exception that ended the round


class Round:
    """One run of planning: a snapshot in, routes out.

    `run` reads nothing but the snapshot, so any thread may call it. It ends within about `budget`
    seconds, or soon after `abandoned` is set. Its routes have passed `plan_check.revised`.
    """

    is_refresh = False  # it only improves routes, so a new goal need not wait for it

    def __init__(self, snapshot: Snapshot, bidders: list[int], budget: float) -> None:
        self.snapshot, self.bidders, self.budget = snapshot, bidders, budget
        self.abandoned = False

    def run(self, clock: Clock) -> Result:
        return replace(self._plan(clock), tried=self.bidders)

    def _plan(self, clock: Clock) -> Result:
        """It may take the robots that it does not get to off `bidders`."""
        raise NotImplementedError
