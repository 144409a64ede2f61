"""Settings as frozen dataclasses whose fields carry a description and a range."""

import array
import dataclasses
import math
import typing
from collections.abc import Sequence
from typing import Any, TypeVar

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.schema import NAMES

T = TypeVar("T")
DERIVED = math.nan  # a default that `__post_init__` works out from other settings
_KIND_NAMES = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}


@dataclasses.dataclass(frozen=True)
class Rule:
    description: str
    low: float | None
    high: float | None
    choices: Sequence[str] | None
    live: bool
    example: Sequence[Any]


def setting(
    default: T,
    description: str,
    *,
    low: float | None = None,
    high: float | None = None,
    choices: Sequence[str] | None = None,
    live: bool = False,
    example: Sequence[Any] = (),
) -> T:
    """A dataclass field. `live` ones may change while a node runs; lists are tuples.

    An empty list needs an `example` for the files in config/, as ROS 2 cannot read `[]`.
    """
    rule = Rule(description, low, high, choices, live, example)
    return dataclasses.field(default=default, metadata={"rule": rule})


def fixed_as_in(settings: Any, name: str) -> Any:
    """Another class's setting, for a node that reads it only at its start."""
    field = ruled_fields(settings)[name]
    rule = dataclasses.replace(field.metadata["rule"], live=False)
    return dataclasses.field(default=field.default, metadata={"rule": rule})


def ruled_fields(settings: Any) -> dict[str, dataclasses.Field[Any]]:
    """Those that were made by `setting`, by name."""
    return {f.name: f for f in dataclasses.fields(settings) if "rule" in f.metadata}


def schema_of(settings: Any, name: str) -> dict[str, Any]:
    """A JSON Schema for a setting that is a number, or a list of names."""
    field = ruled_fields(settings)[name]
    if isinstance(field.default, tuple):
        return NAMES
    return {
        "type": "number",
        "minimum": field.metadata["rule"].low,
        "maximum": field.metadata["rule"].high,
    }


def check_ranges(settings: Any) -> None:
    """Raise InputError for the first field that breaks its rule."""
    for name, field in ruled_fields(settings).items():
        value = getattr(settings, name)
        for item in value if isinstance(value, tuple) else [value]:
            check_value(name, item, field.metadata["rule"])


def check_value(name: str, value: Any, rule: Rule) -> None:
    if isinstance(value, float) and not math.isfinite(value):
        raise InputError(f"{name} must be finite, not {value}")
    if rule.choices and value not in rule.choices:
        raise InputError(f"{name} must be one of {', '.join(rule.choices)}, not {value!r}")
    if rule.low is not None and value < rule.low:
        raise InputError(f"{name} must be at least {rule.low}, not {value}")
    if rule.high is not None and value > rule.high:
        raise InputError(f"{name} must be at most {rule.high}, not {value}")


def coerce(name: str, value: Any, kind: Any) -> Any:
    if typing.get_origin(kind) is tuple:
        if value is None or value == [""]:  # the two ways in which ROS 2 spells an empty list
            return ()
        if not isinstance(value, list | tuple | array.array):
            raise InputError(f"{name} must be a list such as [a, b], not {value!r}")
        return tuple(coerce(name, item, typing.get_args(kind)[0]) for item in value)
    if kind is float and type(value) is int:
        return float(value)
    if type(value) is not kind:
        raise InputError(f"{name} must be {_KIND_NAMES[kind]}, not {value!r}")
    return value
