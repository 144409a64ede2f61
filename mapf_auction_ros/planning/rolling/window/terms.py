"""The terms of the auction, which follow how crowded the robots are.

With room, a long window and low prices find the last step to be saved. In a pack, nothing moves but
long chains of robots at once: those are found in a short window, where standing still is dear, and
where each bidder takes as little as it can from others, and that as late as it can.
"""

from typing import NamedTuple


class Terms(NamedTuple):
    """Costs are in steps, or where it says so in waits: the regret of standing still."""

    steps: float  # of the window
    idling: float  # regret of any step that is not forward; a wait is a step more
    discount: float  # per step, so that a loss is put off rather than taken now
    price: float  # waits: the lowest opening price for outbidding a robot
    haste: float  # what the price rises by, for each step earlier in the window
    credit: float  # waits: the most that a chain may owe, in the hope that later bidders gain
    nearness: float  # the power by which a robot nearer to its goal is more urgent
    traffic: float  # what a route adds to the flows


ROOMY = Terms(
    steps=26.0,
    idling=0.135,
    discount=0.965,
    price=0.18,
    haste=0.016,
    credit=1.9,
    nearness=0.1,
    traffic=0.2,
)
PACKED = Terms(
    steps=3.0,
    idling=5.0,
    discount=0.91,
    price=0.72,
    haste=5.0,
    credit=2.5,
    nearness=0.8,
    traffic=1.5,
)


def terms_for(crowding: float) -> Terms:
    """`crowding` is the share of the vertices beside robots that other robots are on."""
    return Terms._make(a ** (1 - crowding) * b**crowding for a, b in zip(ROOMY, PACKED))


class Fairness(NamedTuple):
    doubling_age: int  # calls with a goal, or with no headway; urgency grows with their squares
    favoured: int  # robots, whose age may more than double their urgency; many would jam a pack
    way_out: int  # times the urgency, for one leaving a dead end: nobody gets in until it is out


# Robots that need not turn make way more easily, so more of them may insist.
TURNING, STEPPING = Fairness(200, 10, 4), Fairness(100, 30, 12)
