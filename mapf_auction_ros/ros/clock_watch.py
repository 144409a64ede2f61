"""Notice that simulated time stands still. Every timeout of a node then does too."""

import time

from rclpy.node import Node

from mapf_auction_ros.ros.convert import is_simulated, now_of

PATIENCE = 3.0  # seconds; a slow simulator steps more often


class ClockWatch:
    def __init__(self, node: Node) -> None:
        self._node, self._reading, self._since = node, now_of(node), time.monotonic()

    def problem(self) -> str:
        """Ask it about once a second."""
        reading, now = now_of(self._node), time.monotonic()
        if reading != self._reading or not is_simulated(self._node):
            self._reading, self._since = reading, now
        if now - self._since < PATIENCE:
            return ""
        if reading:
            return (
                f"the clock is not running: /clock stands at {reading:.1f} s, so resume its source"
            )
        return (
            "the clock is not running: use_sim_time is set, and nothing has come on /clock, so "
            "start the simulator, or unset that"
        )
