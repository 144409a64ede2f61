"""The values of a site file as people type them. Each fault names the file, line and entry."""

import difflib
import math
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

import yaml

from mapf_auction_ros.errors import InputError, quoted
from mapf_auction_ros.maps.files.yaml_nodes import number_in

COMPASS = {"east": 0.0, "north": math.pi / 2, "west": math.pi, "south": -math.pi / 2}
DEEPEST_MERGE = 10


@dataclass(frozen=True)
class Field:
    path: Path | None  # None for a site that is in no file yet
    node: yaml.Node
    where: tuple[str, ...] = ()

    def fault(self, cause: str) -> InputError:
        place = [f"{self.path}, line {self.node.start_mark.line + 1}"] if self.path else []
        return InputError(": ".join((*place, *self.where, cause)))

    @property
    def is_empty(self) -> bool:
        return self.node.tag.endswith(":null")

    @property
    def is_list(self) -> bool:
        return isinstance(self.node, yaml.SequenceNode)

    def text(self) -> str:
        if not isinstance(self.node, yaml.ScalarNode) or not self.node.value.strip():
            raise self.fault("this needs one value")
        return str(self.node.value).strip()

    def number(self, low: float, high: float, text: str | None = None) -> float:
        text = (self.text() if text is None else text).replace("\N{MINUS SIGN}", "-")
        try:
            value = number_in(text)
        except InputError as error:
            raise self.fault(str(error)) from None
        if not low <= value <= high:
            raise self.fault(f"{value:g} is not from {low:g} to {high:g}")
        return value

    def angle(self) -> float:
        text = self.text().lower()
        if text in COMPASS:
            return COMPASS[text]
        if degrees := re.fullmatch(r"(.*?) ?(°|deg|degrees)", text):
            return math.radians(self.number(-360, 360, degrees[1]))
        if abs(value := self.number(-math.inf, math.inf)) > math.tau + 0.02:
            raise self.fault(f"{value:g} is over a full turn in radians; write '{value:g} deg'")
        return value

    def choice(self, choices: Collection[str]) -> str:
        """In any letter case, and with hyphens, spaces or nothing between its words."""
        by_letters = {choice.replace("_", ""): choice for choice in choices}
        letters = re.sub(r"[-_ ]", "", self.text().lower())
        if letters not in by_letters:
            near = difflib.get_close_matches(letters[:100], by_letters, 1)
            hint = f"; did you mean {by_letters[near[0]]}?" if near else ""
            raise self.fault(f"{quoted(self.text())} is not one of {', '.join(choices)}{hint}")
        return by_letters[letters]

    def items(self, example: str, *lengths: int) -> list["Field"]:
        if not self.is_list or (lengths and len(self.node.value) not in lengths):
            raise self.fault(f"this must be a list such as {example}")
        return [replace(self, node=item) for item in self.node.value]

    def coordinates(self, example: str, *lengths: int) -> list["Field"]:
        """YAML parts a list at a decimal comma, so that [6, 13,5] would pass for x, y and yaw."""
        parts = self.items(example)
        halves = [pair for pair in pairwise(parts) if _are_halves(*pair)]
        is_misfit = len(parts) not in lengths
        # With a space after no comma, or with too few numbers if one is decimal, it is as it seems.
        has_two_readings = (
            len(halves) == 1
            and len(parts) - 1 in lengths
            and all(re.fullmatch(r"[-+\N{MINUS SIGN}.0-9eE]+", part.text()) for part in parts)
        )
        if halves and (is_misfit or has_two_readings):
            raise halves[0][0].decimal_comma(halves[0][1])
        return self.items(example, *lengths)

    def names(self) -> tuple[str, ...]:
        """With or without brackets. No robot's name holds a comma, a semicolon or a space."""
        parts = self.items("") if self.is_list else [self]
        names = tuple(name for part in parts for name in re.findall(r"[^,;\s]+", part.text()))
        if parts and not names:
            raise self.fault("this must be a list such as [ada, bob]")
        return names

    def decimal_comma(self, fraction: "Field") -> InputError:
        number = quoted(f"{self.text()},{fraction.text()}")
        return self.fault(
            f"{number} is read as two values: write a decimal point, or a space after the comma"
        )

    def pairs(self, depth: int = 0) -> Iterator[tuple["Field", "Field"]]:
        if not isinstance(self.node, yaml.MappingNode) or depth > DEEPEST_MERGE:
            raise self.fault("this must be lines of the form 'key: value'")
        for key, value in self.node.value:
            yield replace(self, node=key), replace(self, node=value)

    def keys(self, known: Collection[str], depth: int = 0) -> dict[str, "Field"]:
        """A key that is unknown or given twice is a fault, as a rule might be lost in silence."""
        found: dict[str, Field] = {}
        for key, value in self.pairs(depth):
            try:
                name = "<<" if key.text() == "<<" else key.choice(known)
            except InputError:
                if found and value.is_empty:  # within { }, a comma ends a value
                    _blame_comma(list(found.values())[-1], key)
                raise
            if name in found:
                raise key.fault(f"{name} is given twice")
            found[name] = replace(value, where=(*self.where, name))
        merged = found.pop("<<").keys(known, depth + 1) if "<<" in found else {}
        return merged | {name: value for name, value in found.items() if not value.is_empty}


def _are_halves(whole: Field, fraction: Field) -> bool:
    """Whether they stand in the file as one number with a decimal comma would."""
    one, other = whole.node, fraction.node
    if not (isinstance(one, yaml.ScalarNode) and isinstance(other, yaml.ScalarNode)):
        return False
    is_tight = one.end_mark.index + 1 == other.start_mark.index and not (one.style or other.style)
    number = r"[-+\N{MINUS SIGN}]?[0-9]+,[0-9]+([^.0-9].*)?"
    return is_tight and bool(re.fullmatch(number, f"{one.value},{other.value}"))


def _blame_comma(value: Field, stray: Field) -> None:
    """Raises InputError if an unknown key looks like the rest of the value before it."""
    if _are_halves(value, stray):
        raise value.decimal_comma(stray) from None
    is_on_its_line = value.node.end_mark.line == stray.node.start_mark.line
    if value.where[-1] == "robots" and is_on_its_line and not value.is_list:
        raise value.fault("within { }, several names need brackets, as in [ada, bob]") from None
