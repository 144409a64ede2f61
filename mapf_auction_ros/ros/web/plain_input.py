"""The fleet's status without the package's own messages: from diagnostics and the robots' poses."""

from collections import Counter
from collections.abc import Callable

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from rclpy.node import Node

from mapf_auction_ros.fleet.model.status import PAUSED, is_of_the_whole
from mapf_auction_ros.ros.convert import seconds
from mapf_auction_ros.ros.poses.sources import PoseSources
from mapf_auction_ros.ros.web.grid_input import GridInput
from mapf_auction_ros.ros.web.planner_parameters import PlannerParameters
from mapf_auction_ros.web.state.frames import Json
from mapf_auction_ros.web.state.reports import Report, level_name


class PlainInput:
    def __init__(
        self,
        node: Node,
        on_report: Callable[[Report], None],
        planner: PlannerParameters,
        grids: GridInput,
    ) -> None:
        self._on_report, self._planner, self._grids = on_report, planner, grids
        self._prefix = f"{node.get_namespace()}/planner: ".lstrip("/")
        self._sources = PoseSources(node, self._on_pose, lambda *_: None)  # the planner says why
        self._poses: dict[str, Json] = {}
        self._states: dict[str, str] = {}
        self._arrivals: Counter[str] = Counter()
        node.create_subscription(DiagnosticArray, "/diagnostics", self._on_diagnostics, 50)

    def _on_pose(self, name: str, x: float, y: float, yaw: float, _: float) -> None:
        self._poses[name] = {"x": round(x, 3), "y": round(y, 3), "yaw": round(yaw, 3)}

    def _on_diagnostics(self, message: DiagnosticArray) -> None:
        entries = {e.hardware_id: e for e in message.status if e.name.startswith(self._prefix)}
        if not (fleet := entries.get("fleet")):
            return
        robots = {name: entry for name, entry in entries.items() if "state" in _values(entry)}
        robots.pop("fleet areas", None)  # an area may be named so
        self._follow(set(robots))
        troubles = fleet.message.split("; ") if ord(fleet.level) else []
        report = Report(
            time=seconds(message.header.stamp),
            robots=[self._robot(name, entry) for name, entry in robots.items()],
            paused=PAUSED in troubles,
            problems=list(filter(is_of_the_whole, troubles)),
            level=level_name(ord(fleet.level)),
            trouble=fleet.message if ord(fleet.level) else "",
            queued_tasks=int(_values(fleet)["queued_tasks"]),
        )
        self._on_report(report)

    def _follow(self, names: set[str]) -> None:
        frame = self._grids.frame or self._sources.map_frame
        kept = names if frame == self._sources.map_frame else set()
        self._sources.map_frame = frame
        for name in self._states.keys() - kept:
            self._sources.remove(name)
            self._poses.pop(name, None)
            del self._states[name]
        for name in names - self._states.keys():
            self._sources.add(name)

    def _robot(self, name: str, entry: DiagnosticStatus) -> Json:
        values = _values(entry)
        state = values["state"]
        self._arrivals[name] += state == "arrived" != self._states.get(name, state)
        self._states[name] = state
        return {
            "name": name,
            "state": state,
            "detail": entry.message.removeprefix(f"{state}: "),
            "level": level_name(ord(entry.level)),
            "waiting_for": values["waiting_for"] or None,
            "cause": values.get("cause"),
            "pose": self._poses.get(name),
            "radius": self._planner.radius_of(name),
            **dict.fromkeys(("goal", "place", "job", "distance_remaining", "battery")),
            "arrives_in": float(values["arrives_in"]) if values["arrives_in"] else None,
            "service": values.get("service", "in"),
            "waiting_at": None,
            "abilities": [],
            "goals_reached": self._arrivals[name],
        }


def _values(entry: DiagnosticStatus) -> dict[str, str]:
    return {pair.key: pair.value for pair in entry.values}
