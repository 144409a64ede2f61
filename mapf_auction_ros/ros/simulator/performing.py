"""Serve each simulated robot's actions, from when a planner asks and nothing else serves them."""

import contextlib
import functools
import json
from typing import Any

from rclpy.node import Node

from mapf_auction_ros.action import Perform
from mapf_auction_ros.fleet.model.actions import Action, Ending
from mapf_auction_ros.ros.actions.deferred import Conclude, End, serve_deferred
from mapf_auction_ros.sim.site.performer import Performer

KEPT_RESULTS = 900  # seconds, for a planner that restarts


class PerformServers:
    def __init__(self, node: Node, performer: Performer) -> None:
        self._node, self._performer = node, performer
        self._servers: dict[str, Any] = {}
        self._open: dict[str, tuple[Any, Conclude]] = {}

    def look_for_clients(self, robots: list[str]) -> None:
        node = self._node
        for name in (name for name in robots if name not in self._servers):
            status = f"{name}/perform/_action/status"
            if node.count_subscribers(status) and not node.count_publishers(status):
                begin = functools.partial(self._begin, name)
                self._servers[name] = serve_deferred(
                    node, Perform, f"{name}/perform", begin, KEPT_RESULTS
                )

    def step(self, duration: float) -> None:
        self._performer.step(duration)
        for key, (handle, conclude) in list(self._open.items()):
            if handle.is_cancel_requested:
                self._performer.cancel(key)
            if key in self._performer.results:
                ending, words = self._performer.results[key]
                del self._open[key]
                end = End.SUCCESS if ending is Ending.SUCCEEDED else End.GIVEN_UP
                conclude(end, Perform.Result(message=words))

    def _begin(self, robot: str, handle: Any, conclude: Conclude) -> None:
        goal, key, parameters = handle.request, bytes(handle.goal_id.uuid).hex(), None
        with contextlib.suppress(ValueError, RecursionError):
            parameters = json.loads(goal.parameters or "{}")
        if not isinstance(parameters, dict):
            conclude(End.ABORT, Perform.Result(message="its parameters are not a JSON object"))
            return
        self._open[key] = handle, conclude
        self._performer.start(key, robot, Action(goal.action, json.dumps(parameters)), goal.place)
