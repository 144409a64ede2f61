"""How much clients may ask for. docs/web.md states the same figures."""

from collections.abc import Hashable
from typing import NamedTuple

from mapf_auction_ros.errors import Code, InputError

LARGEST_BODY = 65_536  # bytes
MOST_CONNECTIONS, MOST_STREAMS = 256, 32
SLOWEST_CLIENT = 10.0  # seconds to send a request or to take a message, and to lie idle
MOST_REMEMBERED = 4096  # clients


class Rate(NamedTuple):
    of: str
    a_second: float
    at_once: int


READS, COMMANDS = Rate("requests", 100, 400), Rate("commands", 20, 100)


class Allowance:
    """A token bucket for each client."""

    def __init__(self, rate: Rate) -> None:
        self._rate = rate
        self._left: dict[Hashable, tuple[float, float]] = {}  # how many, and when; oldest first

    def spend(self, client: Hashable, now: float) -> None:
        rate = self._rate
        left, then = self._left.pop(client, (rate.at_once, now))
        left = min(rate.at_once, left + (now - then) * rate.a_second)
        self._left[client] = (left - 1 if left >= 1 else left), now
        if len(self._left) > MOST_REMEMBERED:
            del self._left[next(iter(self._left))]
        if left < 1:
            raise InputError(
                f"too many {rate.of}: the limit is {rate.a_second:g} a second, after the first "
                f"{rate.at_once}",
                Code.TOO_FAST,
            )
