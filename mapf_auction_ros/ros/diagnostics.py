"""Entries for /diagnostics."""

from collections.abc import Mapping

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.node import Node

from mapf_auction_ros.ros.convert import now_of, set_stamp

OK, WARNING = 0, 1


class Diagnostics:
    """Names begin with the node's, namespace included: all fleets share the one topic."""

    def __init__(self, node: Node) -> None:
        self._node, self._prefix = node, node.get_fully_qualified_name().lstrip("/")
        self._publisher = node.create_publisher(DiagnosticArray, "/diagnostics", 10)

    def entry(
        self, subject: str, level: int, message: str, values: Mapping[str, object]
    ) -> DiagnosticStatus:
        entry = DiagnosticStatus()
        entry.name, entry.hardware_id = f"{self._prefix}: {subject}", subject
        entry.level, entry.message = bytes([level]), message
        entry.values = [KeyValue(key=key, value=str(value)) for key, value in values.items()]
        return entry

    def publish(self, entries: list[DiagnosticStatus]) -> None:
        if entries:
            message = DiagnosticArray(status=entries)
            set_stamp(message.header.stamp, now_of(self._node))
            self._publisher.publish(message)
