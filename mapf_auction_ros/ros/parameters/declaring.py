"""Declare a settings dataclass as a node's parameters, and keep the two in step."""

import dataclasses
import re
import typing
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from rcl_interfaces.msg import ParameterDescriptor, SetParametersResult
from rclpy.node import Node
from rclpy.parameter import Parameter

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.motion.own_values import OWN_NAMES, FleetWide, OwnValue
from mapf_auction_ros.ros.humble import after_parameters_change
from mapf_auction_ros.ros.parameters.fleet_node import FleetNode
from mapf_auction_ros.settings import DERIVED, Rule, check_ranges, check_value, coerce, ruled_fields

S = TypeVar("S")


def declare(node: Node, settings_class: type[S], on_change: Callable[[S], None] | None = None) -> S:
    """Return the node's settings. Later changes are validated, then passed to `on_change`.

    Two classes may share a parameter. A `__post_init__` that raises InputError rejects a change.
    """
    kinds = typing.get_type_hints(settings_class)
    fields = ruled_fields(settings_class)
    overrides = node._parameter_overrides  # noqa: SLF001 (rclpy has no public way)
    derived = [n for n, field in fields.items() if field.default is DERIVED and n not in overrides]
    for name, field in fields.items():
        if not node.has_parameter(name) and name not in derived:
            default = list(field.default) if isinstance(field.default, tuple) else field.default
            if isinstance(node, FleetNode):
                node.refuse_if_hidden(name, default)
            node.declare_parameter(name, default, _describe(field.metadata["rule"]))
    own = (
        {"own": _declare_own(node, fields, kinds)} if issubclass(settings_class, FleetWide) else {}
    )

    def build(changes: Sequence[Parameter]) -> S:
        given = {name: node.get_parameter(name).value for name in fields if name not in derived}
        given |= {change.name: change.value for change in changes if change.name in fields}
        settings = settings_class(**{n: coerce(n, given[n], kinds[n]) for n in given}, **own)
        check_ranges(settings)
        return settings

    def apply(changes: list[Parameter]) -> None:
        if on_change and any(change.name in fields for change in changes):
            on_change(build(changes))

    settings = build([])
    for name in derived:
        node.declare_parameter(
            name, getattr(settings, name), _describe(fields[name].metadata["rule"])
        )
    derived.clear()  # from now on they are parameters like any other
    guard_changes(node, build)
    after_parameters_change(node, apply)
    return settings


def guard_changes(node: Node, check: Callable[[Sequence[Parameter]], object]) -> None:
    """Reject each change of parameters for which `check` raises InputError."""

    def validate(changes: list[Parameter]) -> SetParametersResult:
        try:
            check(changes)
        except InputError as error:
            return SetParametersResult(successful=False, reason=str(error))
        return SetParametersResult(successful=True)

    node.add_on_set_parameters_callback(validate)


def own_parameter(name: str) -> tuple[str, str] | None:
    """The robot and the setting, if the name is of the form `robot.NAME.radius`."""
    found = re.fullmatch(r"robot\.(.+)\.(\w+)", name)
    return (found[1], OWN_NAMES[found[2]]) if found and found[2] in OWN_NAMES else None


def _declare_own(
    node: Node, fields: dict[str, dataclasses.Field[Any]], kinds: dict[str, Any]
) -> tuple[OwnValue, ...]:
    """Those that the node was given, also for robots that are yet to be listed."""
    values = []
    for name in sorted(node._parameter_overrides):  # noqa: SLF001 (rclpy has no public way)
        robot, setting = own_parameter(name) or ("", "")
        if setting in fields:
            rule = dataclasses.replace(fields[setting].metadata["rule"], live=False)
            if not node.has_parameter(name):
                node.declare_parameter(name, None, _describe(rule))
            value = coerce(name, node.get_parameter(name).value, kinds[setting])
            check_value(name, value, rule)
            values.append(OwnValue(robot, setting, value))
    return tuple(values)


def _describe(rule: Rule) -> ParameterDescriptor:
    if rule.choices:
        constraints = "one of " + ", ".join(rule.choices)
    else:
        limits = (("at least", rule.low), ("at most", rule.high))
        constraints = ", ".join(f"{word} {limit}" for word, limit in limits if limit is not None)
    # Dynamic typing lets `speed:=1` mean 1.0; `coerce` checks the type instead.
    return ParameterDescriptor(
        description=rule.description,
        additional_constraints=constraints,
        read_only=not rule.live,
        dynamic_typing=True,
    )
