"""Where the planner keeps its state, and which world that is of."""

import contextlib
import fcntl
import os
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import IO

from rclpy.node import Node
from rclpy.publisher import Publisher

from mapf_auction_ros.disk import make_folder_of, open_private
from mapf_auction_ros.errors import InputError
from mapf_auction_ros.fleet.coordinator import Coordinator
from mapf_auction_ros.fleet.model.robot import Goal
from mapf_auction_ros.ros.convert import is_simulated
from mapf_auction_ros.ros.ownership import presence
from mapf_auction_ros.store.history.settings import HistorySettings
from mapf_auction_ros.store.state_file import StateFile
from mapf_auction_ros.store.store import Store
from mapf_auction_ros.store.worlds import REAL, SIMULATED_TIME

HAND_OVER = 3.0  # seconds for which a planner that is ending may still hold the state


def default_folder(domain: int, namespace: str) -> Path:
    home = os.path.expanduser(os.environ.get("ROS_HOME") or "~/.ros")
    return Path(home, "mapf_auction_ros", f"domain_{domain}", namespace.strip("/"))


class Storage:
    store: Store  # once it is open

    def __init__(self, node: Node, state_file: str) -> None:
        """Raises InputError if another planner on this machine has the same state."""
        folder = default_folder(node.context.get_domain_id(), node.get_namespace())
        self._node, self._path = node, Path(os.path.expanduser(state_file) or folder / "state.json")
        self.goal_record = Path(f"{self._path}.latched") if state_file else folder / "goals.latched"
        self.recordings = Path(f"{self._path}.recordings") if state_file else folder / "recordings"
        self._lock = _lock(self._path)
        self._real_robots: Publisher | None = None
        self.stop_cause = ""

    @property
    def state(self) -> StateFile:
        return self.store.state

    def open(
        self, fleet: Coordinator, wake: Callable[[], None], history: HistorySettings
    ) -> list[Goal]:
        """Returns the goals that it restored."""
        self._fleet, simulators = fleet, presence.announcers(self._node, presence.SIMULATOR)
        world = max(simulators, default=SIMULATED_TIME if is_simulated(self._node) else REAL)
        self.store = Store(StateFile(self._path, fleet, world), fleet, wake, history)
        return self.state.restore()

    def look_for_simulator(self, has_heard_robots: bool) -> None:
        """From when one appears, the real state is left as it is.

        It announces itself before it sends a pose, so robots that are heard without it are others.
        """
        node, world = self._node, self.state.world
        simulators = presence.announcers(node, presence.SIMULATOR)
        if simulators and world not in simulators:
            self.store.turn_to(
                partial(StateFile, self._path, self._fleet, world := max(simulators))
            )
        if world in (REAL, SIMULATED_TIME):
            if has_heard_robots and not self._real_robots:
                self._real_robots = presence.announce(node, presence.REAL_ROBOTS)
        elif self._real_robots:
            self.stop_cause = "a simulator may have sent its map and goals: restart the planner"
        elif simulators:
            self.stop_cause = ""
        else:
            self.stop_cause = "the simulator has gone: start it again, or restart the planner"

    def close(self) -> None:
        self.store.close()
        if self._lock:
            self._lock.close()


def _lock(path: Path) -> IO[str] | None:
    """None where nothing can be written, which the first save then reports."""
    deadline = time.monotonic() + HAND_OVER
    with contextlib.suppress(OSError):
        make_folder_of(path)
        lock = open(f"{path}.lock", "a", opener=open_private)  # noqa: SIM115 (held until the end)
        while time.monotonic() < deadline:
            with contextlib.suppress(BlockingIOError):
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
                return lock
            time.sleep(0.1)
        raise InputError(
            f"another planner is running with the state in {path}: end that one first, or give "
            "each fleet a namespace and a state_file of its own"
        )
    return None
