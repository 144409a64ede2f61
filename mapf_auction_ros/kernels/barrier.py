"""Where threads wait for each other inside kernels. Going through Python would take 0.1 ms."""

from typing import Any

import numpy as np
from numba import types
from numpy.typing import NDArray

from mapf_auction_ros.kernels.intrinsics import intrinsic
from mapf_auction_ros.kernels.jit import inner

Barrier = NDArray[np.int64]  # by thread: how often it has come
BROKEN = 2**62  # in every entry: nobody waits any more

_give_way: Any = types.ExternalFunction("sched_yield", types.int32())


@inner
def meet(barrier: Barrier, thread: int) -> None:
    """Wait until all have come as often as this one. What they wrote before can then be read."""
    turn = _add(barrier, thread, 1) + 1
    for other in range(len(barrier)):
        while _add(barrier, other, 0) < min(turn, BROKEN):
            _give_way()  # there may be more threads than cores


@intrinsic
def _add(typing: Any, array: Any, index: Any, amount: Any) -> Any:
    """Atomically. Returns the old value."""

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        data = context.make_array(array)(context, builder, arguments[0]).data
        return builder.atomic_rmw("add", builder.gep(data, [arguments[1]]), arguments[2], "seq_cst")

    return types.int64(array, types.int64, types.int64), generate
