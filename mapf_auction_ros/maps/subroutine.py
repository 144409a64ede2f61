"""The decorator for this layer's functions that only kernels call."""

from collections.abc import Callable
from typing import Any

from mapf_auction_ros.kernels.jit import inner


def subroutine(function: Callable[..., Any]) -> Any:
    """As `inner`, but the compiler chooses what to inline.

    Calls nest deeply here: inlining them all takes three times as long to compile, for no gain.
    """
    dispatcher = inner(function)
    dispatcher.targetoptions["forceinline"] = False
    return dispatcher
