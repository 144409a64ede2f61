"""Read a JSON object strictly. A misspelt `robot` must not send some other robot."""

import json
from http import HTTPStatus
from typing import Any

from mapf_auction_ros.poses import FARTHEST
from mapf_auction_ros.web.commands.refusal import Refusal

LONGEST_NAME = 100


def malformed(reason: str) -> Refusal:
    return Refusal(HTTPStatus.BAD_REQUEST, reason)


def parse_body(body: bytes) -> Any:
    try:
        return json.loads(body or b"{}", object_pairs_hook=_without_repeats)
    except RecursionError:
        raise malformed("the body is nested too deeply") from None
    except ValueError as error:
        raise malformed(f"the body is not JSON: {error}") from None


class Fields:
    """A field that is null counts as left out. With no default, it is required."""

    def __init__(self, value: Any, *names: str, path: str = "") -> None:
        self._prefix = f"{path}." if path else ""
        if not isinstance(value, dict):
            raise malformed(f"{path or 'the body'} must be an object, not {_shown(value)}")
        for name in value:
            if name not in names:
                known = f"the fields are {', '.join(names)}" if names else "there are no fields"
                raise malformed(f"{_shown(self._prefix + name)} is unknown: {known}")
        self._values = {name: item for name, item in value.items() if item is not None}

    def __contains__(self, name: str) -> bool:
        return name in self._values

    def text(self, name: str, default: str | None = None) -> str:
        value = self._get(name, default)
        is_name = isinstance(value, str) and value.isprintable() and value.strip()
        if name in self and not (is_name and len(value) <= LONGEST_NAME):
            raise self._wrong(name, f"text of 1 to {LONGEST_NAME} printable characters")
        return str(value)

    def flag(self, name: str, default: bool | None = None) -> bool:
        if not isinstance(value := self._get(name, default), bool):
            raise self._wrong(name, "true or false")
        return value

    def number(self, name: str, default: float | None = None, low: float = -FARTHEST) -> float:
        return number(self._get(name, default), self._prefix + name, low)

    def whole_number(self, name: str, default: int | None = None, low: float = -FARTHEST) -> int:
        if not (value := self.number(name, default, low)).is_integer():
            raise self._wrong(name, "a whole number")
        return int(value)

    def items(self, name: str, fewest: int, most: int) -> list[Any]:
        if not isinstance(value := self._get(name, None), list) or not fewest <= len(value) <= most:
            raise self._wrong(name, f"a list of {fewest} to {most} items")
        return value

    def _get(self, name: str, default: Any) -> Any:
        if (value := self._values.get(name, default)) is None:
            raise malformed(f"{self._prefix}{name} is missing")
        return value

    def _wrong(self, name: str, wanted: str) -> Refusal:
        return malformed(f"{self._prefix}{name} must be {wanted}, not {_shown(self._values[name])}")


def number(value: Any, name: str, low: float = -FARTHEST) -> float:
    if type(value) not in (int, float) or not low <= value <= FARTHEST:  # which NaN fails too
        wanted = f"a finite number from {low:.0f} to {FARTHEST:.0f}"
        raise malformed(f"{name} must be {wanted}, not {_shown(value)}")
    return float(value)


def _shown(value: Any) -> str:
    if isinstance(value, list | dict):
        return f"a list of {len(value)}" if isinstance(value, list) else "an object"
    text = json.dumps(value)
    return text if len(text) <= 40 else f"{text[:40]}..."


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for name, value in pairs:
        if name in values:
            raise malformed(f"{_shown(name)} is given twice")
        values[name] = value
    return values
