"""Give a recording's inputs to the coordinator again, and see whether it clears the same."""

from collections import defaultdict, deque
from collections.abc import Iterator

import numpy as np

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.fleet.coordinator import Coordinator
from mapf_auction_ros.fleet.model.events import Cleared, Event, Warned
from mapf_auction_ros.fleet.model.inputs import INPUTS
from mapf_auction_ros.poses import TimedPath
from mapf_auction_ros.store.flight.freezing import thaw
from mapf_auction_ros.store.flight.recorder import Recording

SAME = 1e-6  # metres and radians; another processor may round otherwise


class Replay:
    """Rounds are not run again: each is given the result that it had. It can be run once."""

    def __init__(self, recording: Recording) -> None:
        self.fleet: Coordinator = thaw(recording.state, recording.referred)
        self._entries = recording.entries
        self.time = 0.0  # the planner's, at the latest tick
        self.clearances = 0  # that were the same
        self.difference = ""  # the first
        self._unmatched: defaultdict[str, deque[TimedPath]] = defaultdict(deque)

    def run(self) -> Iterator[Event | None]:
        """The events, and None after each tick. It ends at the first difference."""
        for entry in self._entries:
            if isinstance(entry, Cleared):
                self._compare(entry)
            elif type(entry) is tuple:
                self._check_that_none_is_left()
                yield from () if self.difference else self._give(*entry)
            if self.difference:
                return
        self._check_that_none_is_left()

    def _give(self, name: str, arguments: tuple, named: dict | None) -> Iterator[Event | None]:
        try:
            answer = INPUTS[name](self.fleet, *arguments, **named or {})
            for event in answer if name == "_events" else ():
                if isinstance(event, Cleared):
                    self._unmatched[event.robot].append(event.path)
                yield event
        except InputError:
            pass  # its caller was told
        except Exception as error:  # the node too would log it, and carry on
            yield Warned(f"{name} raised {error!r}")
        if name == "tick":
            self.time = arguments[0]
            yield None

    def _compare(self, recorded: Cleared) -> None:
        paths = self._unmatched[recorded.robot]
        path = paths.popleft() if paths else None
        if path is not None and _is_same(path, recorded.path):
            self.clearances += 1
        else:
            self._differ(recorded.robot, describe(recorded.path), describe(path))
        if not paths:
            del self._unmatched[recorded.robot]

    def _check_that_none_is_left(self) -> None:
        for robot, paths in self._unmatched.items():
            self._differ(robot, describe(None), describe(paths[0]))

    def _differ(self, robot: str, recorded: str, replayed: str) -> None:
        words = f"{robot} was given {recorded}, and in the replay {replayed}"
        self.difference = self.difference or words


def describe(clearance: TimedPath | None) -> str:
    if clearance is None:
        return "nothing"
    points = " ".join(f"({x:.2f}, {y:.2f})" for x, y in clearance.points.tolist())
    return f"the clearance {points}" if points else "an order to stop"


def _is_same(a: TimedPath, b: TimedPath) -> bool:
    columns = ((a.points, b.points), (a.yaws, b.yaws))
    return len(a) == len(b) and all(np.allclose(*both, rtol=0, atol=SAME) for both in columns)
