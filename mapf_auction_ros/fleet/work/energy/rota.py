"""Begin to charge before the fleet is low together, since chargers serve one robot at a time."""

import heapq
import math
from collections.abc import Sequence
from typing import NamedTuple

from mapf_auction_ros.fleet.model.robot import Robot
from mapf_auction_ros.fleet.model.settings import FleetSettings

NOTICE = 0.02  # of `battery_runtime`: the time to finish a job and get to a charger
WORTH_GOING = 0.2  # of a battery, that an early charge must bring


class Need(NamedTuple):
    robot: Robot
    share: float
    drain: float  # a second
    fill: float


def next_to_charge(needs: Sequence[Need], chargers: int, settings: FleetSettings) -> Robot | None:
    """The emptiest robot, if with any later start one would get low in the queue for a charger.

    No more charge at once than must do so on average, so that the others keep the shift going.
    """
    low, charged = settings.battery_low, settings.battery_charged
    at_once = min(chargers, math.ceil(sum(one.drain / (one.drain + one.fill) for one in needs)))
    notice = NOTICE * settings.battery_runtime
    free_at = [(charged - one.share) / one.fill for one in needs if one.robot.must_charge]
    working = sorted(
        (one for one in needs if not one.robot.must_charge), key=lambda n: (n.share - low) / n.drain
    )
    if len(free_at) >= at_once or not working or working[0].share > charged - WORTH_GOING:
        return None
    free_at = sorted([*free_at, *[notice] * (at_once - len(free_at))])
    for one in working:
        begins = heapq.heappop(free_at)
        left = one.share - one.drain * begins
        if left < low and begins > notice:
            return working[0].robot
        heapq.heappush(free_at, begins + max(charged - left, 0.0) / one.fill)
    return None
