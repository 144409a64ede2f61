"""A verb for each command that changes a running fleet, made from the command's definition."""

import argparse
import dataclasses
from typing import Any

from mapf_auction_ros.cli.fleet_options import add_fleet_arguments, give
from mapf_auction_ros.commands.changes import CHANGES
from mapf_auction_ros.commands.definition import Command

_TYPES = {"string": str, "number": float, "integer": int}


class ChangeVerb:
    """As a verb's module. The fields that a command needs are its arguments, and the rest flags."""

    def __init__(self, kind: type[Command]) -> None:
        self._kind, (summary, *_) = kind, (kind.__doc__ or "").splitlines()
        self.summary = summary[0].lower() + summary[1:].rstrip(".")

    def add_arguments(self, parser: argparse.ArgumentParser) -> None:
        whole = self._kind.schema()
        for name, schema in whole["properties"].items():
            flag = name if name in whole["required"] else f"--{name.replace('_', '-')}"
            parser.add_argument(flag, help=schema["description"], **_form_of(name, schema))
        add_fleet_arguments(parser)

    def run(self, arguments: argparse.Namespace) -> int:
        names = (field.name for field in dataclasses.fields(self._kind))
        return give(arguments, self._kind.read({name: getattr(arguments, name) for name in names}))


def _form_of(name: str, schema: dict[str, Any]) -> dict[str, Any]:
    if schema["type"] == "boolean":
        return {"action": "store_true"}
    if schema["type"] == "array":
        return {"nargs": "+", "type": _TYPES[schema["items"]["type"]]}
    return {"type": _TYPES[schema["type"]], "metavar": name.upper()}


CHANGE_VERBS = {kind.verb().replace("_", "-"): ChangeVerb(kind) for kind in CHANGES}
