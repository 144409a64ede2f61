"""Collision-free paths for robot fleets, reserved by auction.

`__all__` is the whole public Python API; every other name may change.
"""

import importlib
from pkgutil import extend_path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from mapf_auction_ros.api import (
        Auctioneer,
        InputError,
        Options,
        Solution,
        load_grid,
        load_scenario,
        solve,
        validate,
    )

__all__ = [
    "Auctioneer",
    "InputError",
    "Options",
    "Solution",
    "load_grid",
    "load_scenario",
    "solve",
    "validate",
]

# A checkout that comes first on the path still finds the interfaces that colcon generated.
__path__ = extend_path(__path__, __name__)


def __getattr__(name: str) -> Any:
    """Load the solver on first use, so that the messages and the light nodes need no Numba."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module("mapf_auction_ros.api"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
