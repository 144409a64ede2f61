"""What the solver answers."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Solution:
    """`outcome` is "solved", "impossible" (a proof), "out_of_time", or "stuck" (the stages that
    were allowed found nothing, which proves nothing). Unless solved, there are no paths.
    """

    outcome: str
    paths: list[NDArray[np.int32]] = field(default_factory=list)  # vertices; (x, y) from `solve`
    reason: str = ""
    robot: int | None = None  # the one that the reason names
    stage: str = ""  # what found the first plan: "auction", "promotion" or "rescue"
    lower_bound: int = 0  # on the objective
    optimal: bool = False  # proven so
    awards: list[tuple[int, int]] = field(default_factory=list)  # (robot, bid) in winning order
    attempts: int = 0  # re-auctions tried
    first_solution_ms: float | None = None
    runtime_ms: float = 0.0

    @property
    def solved(self) -> bool:
        return self.outcome == "solved"

    @property
    def flowtime(self) -> int:
        return sum(len(path) - 1 for path in self.paths)

    @property
    def makespan(self) -> int:
        return max((len(path) - 1 for path in self.paths), default=0)


class Unsolved(Exception):
    """Ends a run from any stage; `solve_graph` turns it into a Solution."""

    def __init__(
        self,
        outcome: str,
        reason: str,
        robot: int | None = None,
        awards: Sequence[tuple[int, int]] = (),
    ) -> None:
        super().__init__(reason)
        self.outcome, self.reason, self.robot, self.awards = outcome, reason, robot, list(awards)
