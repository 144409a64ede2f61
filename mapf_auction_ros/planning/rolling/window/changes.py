"""Reservations that change hands in an attempt, written down so that it can be taken back."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mapf_auction_ros.arrays import Indices
from mapf_auction_ros.kernels.jit import inner
from mapf_auction_ros.planning.pibt import NOBODY
from mapf_auction_ros.planning.rolling.window.window import Window


class Changes(NamedTuple):
    held: Indices  # by robot: the last step that it has reserved; between attempts, all are
    size: Indices  # (1,)
    robots: Indices  # this and the rest are by entry: what a robot had before a change
    steps: Indices
    states: NDArray[np.int32]
    regret: NDArray[np.int32]


def new_changes(robots: int, steps: int, entries: int) -> Changes:
    states, regret = np.empty((2, entries, steps + 1), np.int32)
    who, held = np.empty((2, entries), np.int64)
    return Changes(np.full(robots, steps), np.zeros(1, np.int64), who, held, states, regret)


@inner
def note(window: Window, changes: Changes, robot: int) -> None:
    entry = np.uint32(changes.size[0])
    changes.size[0] += 1
    changes.robots[entry], changes.steps[entry] = robot, changes.held[robot]
    for step in range(window.states.shape[1]):
        changes.states[entry, step] = window.states[robot, step]
        changes.regret[entry, step] = window.regret[robot, step]


@inner
def hold(window: Window, changes: Changes, robot: int, until: int) -> float:
    """Reserve or release steps, so that the robot holds up to `until`. Returns the regret added."""
    held = changes.held[robot]
    for step in range(min(held, until) + 1, max(held, until) + 1):
        vertex = np.uint32(window.states[robot, np.uint32(step)] >> 2)
        window.holder[vertex, np.uint32(step)] = np.int64(robot) if until > held else NOBODY
    changes.held[robot] = until
    added = window.regret[robot, np.uint32(until)] - window.regret[robot, np.uint32(held)]
    return added * window.urgency[robot]  # type: ignore[no-any-return]


@inner
def take_back(window: Window, changes: Changes, size: int) -> None:
    """Undo all changes but the first `size`."""
    while changes.size[0] > size:
        changes.size[0] -= 1
        entry = np.uint32(changes.size[0])
        robot = np.uint32(changes.robots[entry])
        hold(window, changes, robot, changes.steps[entry])
        for step in range(window.states.shape[1]):
            window.states[robot, step] = changes.states[entry, step]
            window.regret[robot, step] = changes.regret[entry, step]
