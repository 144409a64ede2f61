"""Settings as frozen dataclasses whose fields carry a description and a range."""

import dataclasses
import math
from collections.abc import Sequence
from typing import Any, TypeVar

from mapf_auction_ros.errors import InputError

T = TypeVar("T")


@dataclasses.dataclass(frozen=True)
class Rule:
    description: str
    low: float | None
    high: float | None
    choices: Sequence[str] | None
    live: bool


def setting(
    default: T,
    description: str,
    *,
    low: float | None = None,
    high: float | None = None,
    choices: Sequence[str] | None = None,
    live: bool = False,
) -> T:
    """A dataclass field. `live` ones may change while a node runs; lists are tuples."""
    rule = Rule(description, low, high, choices, live)
    return dataclasses.field(default=default, metadata={"rule": rule})


def check_ranges(settings: Any) -> None:
    """Raise InputError for the first field that breaks its rule."""
    for field in dataclasses.fields(settings):
        rule, value = field.metadata["rule"], getattr(settings, field.name)
        for item in value if isinstance(value, tuple) else [value]:
            if isinstance(item, float) and not math.isfinite(item):
                raise InputError(f"{field.name} must be finite, not {item}")
            if rule.choices and item not in rule.choices:
                raise InputError(
                    f"{field.name} must be one of {', '.join(rule.choices)}, not {item!r}"
                )
            if rule.low is not None and item < rule.low:
                raise InputError(f"{field.name} must be at least {rule.low}, not {item}")
            if rule.high is not None and item > rule.high:
                raise InputError(f"{field.name} must be at most {rule.high}, not {item}")
