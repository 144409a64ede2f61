"""Settings of a fleet in which some robots have values of their own."""

import dataclasses
from collections.abc import Mapping
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

S = TypeVar("S", bound="FleetWide")

# What follows `robot.NAME.` in a parameter's name, and the setting that it replaces.
OWN_NAMES = {
    "radius": "robot_radius",
    "speed": "speed",
    "turn_rate": "turn_rate",
    "acceleration": "acceleration",
    "turn_acceleration": "turn_acceleration",
    "abilities": "abilities",
}


class OwnValue(NamedTuple):
    robot: str
    setting: str
    value: Any  # as that setting's


def own_values(robot: str, values: Mapping[str, Any]) -> tuple[OwnValue, ...]:
    """From those of the `values` that have one of the `OWN_NAMES`, and are given."""
    given = ((setting, values.get(name)) for name, setting in OWN_NAMES.items())
    return tuple(
        OwnValue(robot, setting, tuple(value) if isinstance(value, list) else value)
        for setting, value in given
        if value
    )


@dataclasses.dataclass(frozen=True)
class FleetWide:
    own: tuple[OwnValue, ...] = dataclasses.field(default=(), kw_only=True)

    def of(self: S, robot: str) -> S:
        """These settings as they hold for one robot."""
        return self._by_robot.get(robot, self)

    @cached_property
    def _by_robot(self: S) -> dict[str, S]:
        changes: dict[str, dict[str, Any]] = {}
        for robot, setting, value in self.own:
            if hasattr(self, setting):
                changes.setdefault(robot, {})[setting] = value
        return {
            robot: dataclasses.replace(self, own=(), **values) for robot, values in changes.items()
        }
