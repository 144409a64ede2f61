"""All that is served, at one moment, as JSON text; and what has changed between two such frames."""

import json
import math
from collections.abc import Mapping
from typing import Any, NamedTuple

Json = dict[str, Any]


class Frame(NamedTuple):
    sections: Mapping[str, str]  # each is sent whole if it has changed
    by_robot: Mapping[str, Mapping[str, str]]  # of these, only the robots that have changed

    def text_of(self, name: str) -> str:
        return self.sections[name] if name in self.sections else _object(self.by_robot[name])


def to_json(value: object) -> str:
    try:
        return json.dumps(value, separators=(",", ":"), allow_nan=False)
    except ValueError:  # one NaN from a driver must not make the whole text unreadable
        return to_json(_finite(value))


def changes(old: Frame | None, new: Frame, now: float) -> str:
    """The message that brings a client from `old`, or from nothing, to `new`."""
    parts = {"whole": to_json(old is None), "sent": f"{now:.3f}"}
    for name, text in new.sections.items():
        if old is None or old.sections[name] != text:
            parts[name] = text
    for name, texts in new.by_robot.items():
        before = old.by_robot[name] if old else {}
        changed = {robot: text for robot, text in texts.items() if before.get(robot) != text}
        changed |= dict.fromkeys(before.keys() - texts.keys(), "null")
        if changed or old is None:
            parts[name] = _object(changed)
    return _object(parts)


def _object(texts: Mapping[str, str]) -> str:
    return "{" + ",".join(f"{json.dumps(key)}:{text}" for key, text in texts.items()) + "}"


def _finite(value: object) -> object:
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
