"""What all our nodes share: each setting that one is given takes effect, or it refuses to start."""

import sys
from collections.abc import Iterator
from typing import Any

from rcl_interfaces.msg import SetParametersResult
from rclpy.node import Node
from rclpy.parameter import Parameter

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.ros.parameters.command_line import typed_parameters
from mapf_auction_ros.ros.parameters.files import Entry, entries_given
from mapf_auction_ros.ros.parameters.names import (
    complaints_about_names,
    complaints_about_places,
    is_a_slip,
    nodes_that_read,
    why_not_settable,
)


class FleetNode(Node):
    def __init__(self, kind: str) -> None:
        """`kind` is its name unless it is renamed. The section of that name holds for it anyway."""
        flags = typed_parameters(sys.argv)
        super().__init__(kind, cli_args=flags)
        self._kind, self._typed = kind, {rule.partition(":=")[0] for rule in flags[2::2]}
        every, name = entries_given(sys.argv), self.get_fully_qualified_name()
        of_its_kind = [
            entry
            for entry in every
            if entry.node == kind != self.get_name() and entry.reaches(self._beside(kind))
        ]
        self._entries = [e for e in every if e.reaches(name) or e in of_its_kind]
        own = [entry for entry in self._entries if "*" not in entry.node]
        decided = self._typed | {entry.name for entry in own if entry not in of_its_kind}
        for entry in of_its_kind:
            if entry.name not in decided:
                self._take(entry)
        complaints = [
            *self._missed_sections(every),
            *complaints_about_names(self.given, self.get_parameters_by_prefix(""), self._entries),
            *complaints_about_places(kind, own, every),
        ]
        if complaints:
            raise InputError("; ".join(dict.fromkeys(complaints)))

    @property
    def given(self) -> dict[str, Parameter]:
        """By files and flags. rclpy has no public way to those that are yet to be declared."""
        return self._parameter_overrides  # type: ignore[no-any-return]

    def set_parameters_atomically(self, parameter_list: list[Parameter]) -> SetParametersResult:
        """rclpy's services call it. Its own refusal of an unknown name does not say which."""
        for name in (one.name for one in parameter_list if not self.has_parameter(one.name)):
            reason = why_not_settable(name, self._kind, self.get_parameters_by_prefix(""))
            return SetParametersResult(successful=False, reason=reason)
        result = super().set_parameters_atomically(parameter_list)
        for one in parameter_list if result.successful else ():
            self.get_logger().info(f"parameter {one.name} is now {one.value!r}")
        return result

    def refuse_if_hidden(self, name: str, default: Any) -> None:
        """A later line wins in ROS 2, also if it was only copied along with the rest of a file."""
        entries = [entry for entry in self._entries if entry.name == name]
        if name in self._typed or name not in self.given or len(entries) < 2:
            return
        value = self.given[name].value
        value = [] if value is None else value
        winner = next((entry for entry in reversed(entries) if entry.value == value), None)
        for entry in (entry for entry in entries if entry.value not in (value, default)):
            if winner and _hides(winner, entry, default):
                raise InputError(
                    f"{entry.place} sets {name} to {entry.value!r}, but {value!r} in "
                    f"{winner.place} would hide that: delete one of them"
                )

    def _beside(self, name: str) -> str:
        return f"{self.get_namespace().rstrip('/')}/{name}"

    def _take(self, entry: Entry) -> None:
        try:
            self.given[entry.name] = Parameter(entry.name, value=entry.value)
        except TypeError:
            raise InputError(f"{entry.place}: {entry.name} mixes values of two types") from None
        if self.has_parameter(entry.name):
            self.set_parameters([self.given[entry.name]])

    def _missed_sections(self, every: list[Entry]) -> Iterator[str]:
        """Unless one names this very node: the others are then for other fleets."""
        names, full_name = (self._kind, self.get_name()), self.get_fully_qualified_name()
        if any("*" not in entry.section for entry in self._entries):
            return
        for entry in every:
            is_meant = entry.node in names or any(is_a_slip(entry.node, name) for name in names)
            if is_meant and entry not in self._entries:
                yield (
                    f"the section {entry.section!r} of {entry.file} does not reach this node, "
                    f"{full_name}: name it /**/{self._kind}, or add one named {full_name}"
                )


def _hides(winner: Entry, loser: Entry, default: Any) -> bool:
    """Whether it cannot be meant, as a node's own value or a second file's can."""
    if winner.value in ("", [], [""]):
        return True
    if winner.file != loser.file:
        return False
    is_copied = winner.value == default and len(nodes_that_read(winner.name)) == 1
    is_less_specific = "*" in winner.node and "*" not in loser.node
    return is_copied or is_less_specific or winner.section == loser.section
