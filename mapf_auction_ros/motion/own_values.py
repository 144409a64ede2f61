"""Settings of a fleet in which some robots have values of their own."""

import dataclasses
from functools import cached_property
from typing import NamedTuple, TypeVar

S = TypeVar("S", bound="FleetWide")

# What follows `robot.NAME.` in a parameter's name, and the setting that it replaces.
OWN_NAMES = {
    "radius": "robot_radius",
    "speed": "speed",
    "turn_rate": "turn_rate",
    "acceleration": "acceleration",
    "turn_acceleration": "turn_acceleration",
}


class OwnValue(NamedTuple):
    robot: str
    setting: str
    value: float


@dataclasses.dataclass(frozen=True)
class FleetWide:
    own: tuple[OwnValue, ...] = dataclasses.field(default=(), kw_only=True)

    def of(self: S, robot: str) -> S:
        """These settings as they hold for one robot."""
        return self._by_robot.get(robot, self)

    @cached_property
    def _by_robot(self: S) -> dict[str, S]:
        changes: dict[str, dict[str, float]] = {}
        for robot, setting, value in self.own:
            if hasattr(self, setting):
                changes.setdefault(robot, {})[setting] = value
        return {
            robot: dataclasses.replace(self, own=(), **values) for robot, values in changes.items()
        }
