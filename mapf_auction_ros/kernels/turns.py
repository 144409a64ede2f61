"""Threads take turns inside kernels, in an order that no machine's timing can change.

Each has a clock that counts its work, and the one whose clock is furthest behind has the turn. The
others need not stop for it, as long as they only work on what is their own.
"""

from typing import Any

import numpy as np
from numba import types
from numba.core import cgutils
from numpy.typing import NDArray

from mapf_auction_ros.kernels.intrinsics import intrinsic
from mapf_auction_ros.kernels.jit import inner

# A row for each thread, which begins with its clock. That only rises, and not during its turn.
Clocks = NDArray[np.int64]
AWAY = 2**60  # the clock of a thread that nobody is to wait for

_give_way: Any = types.ExternalFunction("sched_yield", types.int32())


@inner
def await_turn(clocks: Clocks, thread: int) -> None:
    """What others wrote in their earlier turns can then be read."""
    now = clocks[thread, 0]
    for other in range(len(clocks)):
        while _load(clocks, other) < now + (other < thread):
            _give_way()  # there may be more threads than cores


@inner
def end_turn(clocks: Clocks, thread: int) -> None:
    _add(clocks, thread, 1)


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
