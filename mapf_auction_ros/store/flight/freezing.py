"""Turn a coordinator and its inputs into bytes, and back.

The bytes are a pickle that names only the package's own classes and those of its arrays, so that a
file cannot call any function that it likes. Caches are left out.
"""

import copy
import copyreg
import functools
import inspect
import io
import pickle
import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from types import BuiltinMethodType, MethodType
from typing import IO, Any
from weakref import WeakKeyDictionary

from mapf_auction_ros.fleet.model.settings import FleetSettings
from mapf_auction_ros.fleet.work.jobs.ended import EndedJobs
from mapf_auction_ros.fleet.world.notes import Survey
from mapf_auction_ros.fleet.world.terrain import Terrain
from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.maps.grid import OccupancyMap
from mapf_auction_ros.maps.lattice.lattice import Lattice
from mapf_auction_ros.maps.masks import Masks, Zones
from mapf_auction_ros.maps.site.site import Site
from mapf_auction_ros.planning.rolling.planner import RollingPlanner

# These never change and may be large, so a checkpoint only refers to them.
SHARED = (Survey, Terrain, Lattice, Floor, OccupancyMap, Site, Masks, Zones, FleetSettings)
OWN = re.compile(r"mapf_auction_ros\.(fleet|maps(?!\.files)|motion|planning\.graph|poses|errors)\b")
FOREIGN = re.compile(
    r"collections:(deque|OrderedDict|Counter|defaultdict)|weakref:WeakKeyDictionary"
    r"|builtins:(set|list|dict|int|float|complex)|scipy\.spatial[\w.]*:c?KDTree"
    r"|numpy[\w.]*:(ndarray|dtype|scalar|_reconstruct|_frombuffer)"
)
Cached = type(functools.lru_cache(len))


def shared(number: int) -> Any:
    """Stands for an object that a checkpoint refers to. The reader puts its own in this place."""


def bound(owner: Any, name: str) -> Any:
    is_own = OWN.match(type(owner).__module__) and not name.startswith("__")
    if is_own and inspect.isfunction(getattr(type(owner), name, None)):
        return getattr(owner, name)
    if type(owner) is deque and name == "append":
        return owner.append
    raise pickle.UnpicklingError(f"it asks for {name!r} of a {type(owner).__name__}")


def cached(function: Callable[..., Any], size: int) -> Any:
    return functools.lru_cache(size)(function)


def nothing() -> None:
    """Stands for a planner, as a replay runs no round."""


class _Writer(pickle.Pickler):
    def __init__(self, file: IO[bytes], referred: list[Any] | None = None) -> None:
        super().__init__(file, protocol=5)
        self._referred = referred

    def reducer_override(self, value: Any) -> Any:
        kind = type(value)
        if self._referred is not None and kind in (*SHARED, EndedJobs):
            if kind is EndedJobs:  # it may have a week of jobs, which are quicker to copy
                value = copy.copy(value)
                value.jobs = value.jobs.copy()
            self._referred.append(value)
            return shared, (len(self._referred) - 1,)
        if kind is MethodType or (kind is BuiltinMethodType and type(value.__self__) is deque):
            return bound, (value.__self__, value.__name__)
        if kind is Cached:
            return cached, (value.__wrapped__, value.cache_info().maxsize)
        if kind is WeakKeyDictionary:
            return kind, (dict(value),)
        if kind is RollingPlanner:
            return nothing, ()
        if caches := _caches_of(kind):  # type: ignore[arg-type]
            # A round may be filling those on its thread.
            state = {name: one for name, one in vars(value).copy().items() if name not in caches}
            return copyreg.__newobj__, (kind,), state  # type: ignore[attr-defined]
        return NotImplemented


@functools.cache
def _caches_of(kind: type) -> frozenset[str]:
    members = (item for base in kind.__mro__ for item in vars(base).items())
    found = (name for name, member in members if isinstance(member, functools.cached_property))
    return frozenset(found if OWN.match(kind.__module__) else ())


class _Reader(pickle.Unpickler):
    def __init__(self, file: IO[bytes], referred: Sequence[Any] = ()) -> None:
        super().__init__(file)
        self._own: dict[str, Any] = {"bound": bound, "cached": cached, "nothing": nothing}
        self._own["shared"] = lambda number: referred[number]

    def find_class(self, module: str, name: str) -> Any:
        if module == __name__ and name in self._own:
            return self._own[name]
        if FOREIGN.fullmatch(f"{module}:{name}"):
            return super().find_class(module, name)
        if OWN.match(module):
            found = super().find_class(module, name)
            if isinstance(found, type) and found.__module__ == module:
                return found
        raise pickle.UnpicklingError(f"it asks for {module}.{name}")


def freeze(fleet: object) -> tuple[bytes, list[Any]]:
    """Its state now, and the objects to which that refers."""
    file, referred = io.BytesIO(), list[Any]()
    _Writer(file, referred).dump(fleet)
    return file.getvalue(), referred


def thaw(state: bytes, referred: Sequence[Any]) -> Any:
    return _Reader(io.BytesIO(state), referred).load()


def write_all(file: IO[bytes], parts: Iterable[object]) -> None:
    """Other threads run between two parts. What several parts hold is written once."""
    writer = _Writer(file)
    for part in (*parts, None):
        writer.dump(part)


def read_all(file: IO[bytes]) -> Iterator[Any]:
    return iter(_Reader(file).load, None)
