"""Who wins a round of the auction."""

import functools
import importlib
from collections.abc import Callable, Hashable, Mapping
from typing import Any, NamedTuple

from mapf_auction_ros.errors import InputError

# The paper's three. The robot with the least `sign * bid` wins, and ties are drawn by lot.
AUCTIONEERS = {"min_bid": 1, "max_bid": -1, "random": 0}
DEFAULT_AUCTIONEER = "min_bid"


class Bidder(NamedTuple):
    """In cells and steps for the solver, and in metres and seconds for the planner node."""

    start: tuple[float, float]
    goal: tuple[float, float]
    distance: float  # of its shortest way, were it alone
    waited: float


class Bids(dict[Any, float]):
    """The bid of each robot that has not won yet."""

    def __init__(self, bids: Mapping[Any, float], bidder: Callable[[Any], Bidder]) -> None:
        super().__init__(bids)
        self.bidder = bidder  # tells more of one of them


Auctioneer = Callable[[Bids], Hashable]  # returns the robot that wins


def winner_of(auctioneer: Auctioneer, bids: Bids) -> Any:
    bidders = list(bids)  # whatever it does to them
    if (winner := auctioneer(bids)) not in bidders or isinstance(winner, float):
        raise InputError(f"the auctioneer chose {winner!r}, which is not one of the bidders")
    return bidders[bidders.index(winner)]


@functools.cache
def imported(name: str) -> Auctioneer:
    """A user's own, named as `module:function`. Raises InputError."""
    module, _, function = name.partition(":")
    try:
        found = getattr(importlib.import_module(module), function)
    except Exception as error:  # its module may raise anything
        raise InputError(f"auctioneer {name!r} cannot be loaded: {error!r}") from None
    if not callable(found):
        raise InputError(f"auctioneer {name!r} is not a function")
    return found  # type: ignore[no-any-return]
