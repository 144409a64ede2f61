"""Who wins a round of the auction."""

from collections.abc import Callable, Mapping

# Given the bid of each robot that has not won yet, returns the robot that wins.
Auctioneer = Callable[[Mapping[int, int]], int]

# The paper's three. The robot with the least `sign * bid` wins, and ties are drawn by lot.
AUCTIONEERS = {"min_bid": 1, "max_bid": -1, "random": 0}
DEFAULT_AUCTIONEER = "min_bid"
