"""Collision-free paths for robot fleets, reserved by auction.

`__all__` is the whole public Python API; every other name may change.
"""

import importlib
from pkgutil import extend_path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from mapf_auction_ros.api import draw_plan as draw_plan
    from mapf_auction_ros.api import load_ros_map as load_ros_map
    from mapf_auction_ros.api import solve as solve
    from mapf_auction_ros.api import validate as validate
    from mapf_auction_ros.errors import InputError as InputError
    from mapf_auction_ros.maps.files.movingai import load_grid as load_grid
    from mapf_auction_ros.maps.files.movingai import load_scenario as load_scenario
    from mapf_auction_ros.planning.auction.auctioneers import Auctioneer as Auctioneer
    from mapf_auction_ros.planning.options import Options as Options
    from mapf_auction_ros.planning.solution import Solution as Solution

_MODULES = {
    "Auctioneer": "planning.auction.auctioneers",
    "InputError": "errors",
    "Options": "planning.options",
    "Solution": "planning.solution",
    "draw_plan": "api",
    "load_ros_map": "api",
    "load_grid": "maps.files.movingai",
    "load_scenario": "maps.files.movingai",
    "solve": "api",
    "validate": "api",
}
__all__ = list(_MODULES)

# A checkout that comes first on the path still finds the interfaces that colcon generated.
__path__ = extend_path(__path__, __name__)


def __getattr__(name: str) -> Any:
    """Load the solver on first use, so that the messages and the light nodes need no Numba."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
