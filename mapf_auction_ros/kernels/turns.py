"""Threads take turns inside kernels. Going through Python would take 0.1 ms.

Turns go to whoever asks first, or else in an order that no machine's timing can change: each thread
has a clock that counts its work, and the one that is furthest behind goes next. The others need not
stop meanwhile, until they want a turn themselves.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import types
from numba.core import cgutils
from numpy.typing import NDArray

from mapf_auction_ros.kernels.intrinsics import intrinsic
from mapf_auction_ros.kernels.jit import inner

AWAY = 2**60  # the clock of a thread that nobody is to wait for
DRAWN, SERVED = range(2)

_give_way: Any = types.ExternalFunction("sched_yield", types.int32())


class Turns(NamedTuple):
    """Each counter is the first word of a row."""

    clocks: NDArray[np.int64]  # by thread; one only rises, and not during its turn
    tickets: NDArray[np.int64]  # DRAWN and SERVED
    by_clock: bool  # this makes a thread wait whenever the machine holds up another


def new_turns(clocks: NDArray[np.int64], by_clock: bool) -> Turns:
    return Turns(clocks, np.zeros((2, 1), np.int64), by_clock)


@inner
def await_turn(turns: Turns, thread: int) -> None:
    """What others wrote in their earlier turns can then be read."""
    now = turns.clocks[thread, 0]
    for other in range(len(turns.clocks) if turns.by_clock else 0):
        while _load(turns.clocks, other) < now + (other < thread):
            _give_way()  # there may be more threads than cores
    ticket = _add(turns.tickets, DRAWN, 1)
    while _load(turns.tickets, SERVED) < ticket:
        _give_way()


@inner
def end_turn(turns: Turns, thread: int) -> None:
    _add(turns.tickets, SERVED, 1)
    _add(turns.clocks, thread, 1)


@inner
def has_one_left(turns: Turns) -> bool:
    """Never by the clock, where the machine's timing must not show."""
    found = False
    for thread in range(0 if turns.by_clock else len(turns.clocks)):
        found |= _load(turns.clocks, thread) >= AWAY
    return found


def _address(context: Any, builder: Any, kind: Any, arguments: Any) -> Any:
    array = context.make_array(kind)(context, builder, arguments[0])
    place = [arguments[1], context.get_constant(types.intp, 0)]
    return cgutils.get_item_pointer(context, builder, kind, array, place)


@intrinsic
def _load(typing: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return builder.load_atomic(_address(context, builder, array, arguments), "seq_cst", 8)

    return types.int64(array, types.int64), generate


@intrinsic
def _add(typing: Any, array: Any, index: Any, amount: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        address = _address(context, builder, array, arguments)
        return builder.atomic_rmw("add", address, arguments[2], "seq_cst")

    return types.int64(array, types.int64, types.int64), generate
