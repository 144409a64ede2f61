"""Keep a coordinator's recent inputs and events, with a state from which they can be replayed."""

import math
from collections import deque
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from mapf_auction_ros.fleet.coordinator import Coordinator
from mapf_auction_ros.fleet.model.events import Cleared, Event, Told, Warned
from mapf_auction_ros.store.flight.freezing import freeze

# A stretch ends after these seconds or these bytes, and only the latest few are kept.
STRETCHES, LONGEST, LARGEST = 4, 30.0, 16 * 2**20
# Bytes, roughly, of an input or event, and of a floor for each cell of its map.
ENTRY, CELL = 250, 8

# An input is (name, arguments, named arguments), and an event is itself.
Entry = tuple[str, tuple[Any, ...], dict[str, Any] | None] | Cleared | Told | Warned


class Recording(NamedTuple):
    state: bytes
    referred: list[Any]
    entries: list[Entry]


@dataclass
class _Stretch:
    state: bytes
    referred: list[Any]
    began: float
    entries: list[Entry] = field(default_factory=list)
    size: int = 0


class FlightRecorder:
    """It copies nothing but the state at the start of each stretch, since inputs are values."""

    def __init__(self, fleet: Coordinator) -> None:
        self._fleet, fleet.witness = fleet, self
        self._stretches: deque[_Stretch] = deque(maxlen=STRETCHES)
        self._latest = _Stretch(b"", [], -math.inf)
        self.problem = ""

    def note_input(self, name: str, arguments: tuple[Any, ...], named: dict[str, Any]) -> None:
        stretch = self._latest
        if name == "tick" and not self._fleet.is_planning:
            if stretch.size > LARGEST or abs(arguments[0] - stretch.began) > LONGEST:
                stretch = self._begin(arguments[0])
        elif stretch.size > STRETCHES * LARGEST:  # a round has hung, or nothing ticks
            self._stretches.clear()
            self._latest = stretch = _Stretch(b"", [], -math.inf)
        elif name != "report_pose":
            stretch.size += _size_of(name, arguments)
        stretch.size += ENTRY
        stretch.entries.append((name, arguments, named or None))

    def note_event(self, event: Event) -> None:
        if isinstance(event, Cleared | Told | Warned):
            self._latest.size += 3 * ENTRY
            self._latest.entries.append(event)

    def recording(self) -> Recording | None:
        """Any thread may read it. None while there is no state to begin from."""
        if not self._stretches:
            return None
        entries = [entry for stretch in self._stretches for entry in stretch.entries]
        return Recording(self._stretches[0].state, self._stretches[0].referred, entries)

    def _begin(self, time: float) -> _Stretch:
        try:
            self._latest, self.problem = _Stretch(*freeze(self._fleet), time), ""
            self._stretches.append(self._latest)
        except Exception as error:  # the fleet must not stand for want of a recording
            self._latest = _Stretch(b"", [], time)
            self._stretches.clear()
            self.problem = f"the flight recorder has failed ({error!r}): report that"
        return self._latest


def _size_of(name: str, arguments: tuple[Any, ...]) -> int:
    if name == "finish_round" and (revision := arguments[0].revision):
        return sum(array.nbytes for array in (*revision.routes.rows, *revision.order))
    if name == "set_survey":
        return int(CELL * arguments[0].mapped.floor.grid.cells.size * len(arguments[0].sizes))
    return int(arguments[1].cells.nbytes) if name == "report_obstacles" else 0
