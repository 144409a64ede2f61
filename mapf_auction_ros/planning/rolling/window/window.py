"""The next few states of every robot, and what each loses in them against its table: its regret."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mapf_auction_ros.arrays import Floats, Indices
from mapf_auction_ros.kernels.jit import inner, kernel
from mapf_auction_ros.planning.graph import Vertices
from mapf_auction_ros.planning.pibt import NOBODY
from mapf_auction_ros.planning.rolling.guidance.tables import (
    States,
    Tables,
    cost_of_parts,
    cost_to_go,
    turning_loss,
)
from mapf_auction_ros.planning.rolling.tolls import STEP
from mapf_auction_ros.planning.rolling.window.holders import Holders
from mapf_auction_ros.planning.rolling.window.terms import Terms

WORTH_BITS = 8
MOST_REGRET = 2  # waits, for a move; tolls in a jam would otherwise forbid stepping aside


class Window(NamedTuple):
    states: NDArray[np.int32]  # [robot, step]
    regret: NDArray[np.int32]  # [robot, step]: up to that step
    holder: Holders
    identities: Indices
    goals: Vertices  # -1 for a robot with no table, which only gives way
    urgency: Floats  # what a robot's regret is multiplied by
    worth: Indices  # of a regret at each step, in WORTH_BITS
    tables: Tables
    ahead: States  # by state, over open moves
    toll: NDArray[np.int32]  # for the move that leads to state s, at `s ^ 1`
    climb: Floats  # for the same move, against the pressure; it is the same for any urgency
    wait: int  # the regret of standing still
    terms: Terms


@kernel
def reserve_all(window: Window) -> None:
    window.holder.fill(NOBODY)
    for robot in range(len(window.states)):
        arrived = window.goals[robot] < 0
        window.holder[window.states[robot, 0] >> 2, 0], window.regret[robot, 0] = robot, 0
        for step in range(1, window.states.shape[1]):
            before, state = np.int64(window.states[robot, step - 1]), window.states[robot, step]
            turned = state ^ before
            if turned and not window.tables.turn:  # it faces the way at no cost
                while window.ahead[np.uint32(before)] >> 2 != state >> 2:
                    before += 1
            forward, one, other, wait = regrets(window, np.uint32(robot), before, arrived)
            loss = forward if turned > 3 else one if turned == 2 else other if turned else wait
            loss = loss * window.worth[step] >> WORTH_BITS
            window.regret[robot, step] = window.regret[robot, step - 1] + loss
            window.holder[state >> 2, step] = robot
            arrived |= state >> 2 == window.goals[robot]


@inner
def regrets(window: Window, robot: int, state: int, arrived: bool) -> tuple[int, int, int, int]:
    """Of driving forward, of turning to `state ^ 2` and to `state ^ 3`, and of waiting.

    A robot that has arrived has no known goal: it would sooner stay, but gives way to anyone.
    """
    if arrived:
        return 3, 2, 2, 0
    if state >> 2 == window.goals[robot]:  # it has to be there after a step
        return MOST_REGRET * window.wait, 2, 2, 0
    tables, identity, heading = window.tables, np.uint32(window.identities[robot]), state & 3
    entry = np.int64(tables.entries[identity, np.uint32(state >> 2)])
    one = turning_loss(entry, heading, heading ^ 2)
    other = turning_loss(entry, heading, heading ^ 3)
    forward, onward = 0, window.ahead[np.uint32(state)]
    if onward >= 0 and min(one, other) <= 0:
        there = np.int64(tables.entries[identity, np.uint32(onward >> 2)])
        rise = cost_to_go(tables, there, onward & 3) - cost_to_go(tables, entry, heading)
        least = STEP if rise >= 0 else 0  # the tolls may have changed since the table was made
        forward = max(rise + window.toll[np.uint32(onward ^ 1)], least)
    if onward >= 0 and len(window.climb):
        forward += int(window.climb[np.uint32(onward ^ 1)] / window.urgency[robot])
    idling = window.wait - STEP
    one, other = idling + cost_of_parts(tables, one), idling + cost_of_parts(tables, other)
    return min(forward, MOST_REGRET * window.wait), one, other, window.wait
