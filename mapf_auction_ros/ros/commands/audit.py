"""Note in the history each command that reaches the planner, with who gave it."""

from rclpy.node import Node

from mapf_auction_ros.commands.changes import AddRobot, ClosePlace, GrantGate, ReopenPlace
from mapf_auction_ros.commands.definition import Command
from mapf_auction_ros.ros.convert import now_of
from mapf_auction_ros.ros.ownership.storage import Storage
from mapf_auction_ros.schema import LONGEST_NAME
from mapf_auction_ros.store.history.events import Event

REPEAT = 5.0  # seconds within which a gate's grant only keeps up the one before


class Audit:
    def __init__(self, node: Node, storage: Storage) -> None:
        self._node, self._storage = node, storage
        self._grants: dict[tuple[Command, str, str], float] = {}  # and when each was last given

    def note(self, verb: str, by: str, outcome: str, **subjects: str) -> None:
        """`subjects` are fields of an `Event`."""
        by = "".join(filter(str.isprintable, by[:LONGEST_NAME]))
        event = Event(now_of(self._node), "command", verb, outcome, by=by)
        self._storage.store.history.note_event(event._replace(**subjects))  # type: ignore[arg-type]

    def note_command(self, command: Command, by: str, outcome: str) -> None:
        if isinstance(command, GrantGate) and self._is_repeat((command, by, outcome)):
            return
        said = vars(command)
        subjects = {"robot": said.get("robot", ""), "job": said.get("id", "")}
        if isinstance(command, AddRobot | ClosePlace | ReopenPlace):
            subjects["robot" if isinstance(command, AddRobot) else "place"] = command.name
        if said:
            subjects["fields"] = command.to_json()
        self.note(command.verb(), by, outcome, **subjects)

    def _is_repeat(self, grant: tuple[Command, str, str]) -> bool:
        now = now_of(self._node)
        recent = {one: then for one, then in self._grants.items() if abs(now - then) < REPEAT}
        self._grants = recent | {grant: now}
        return grant in recent


def refused(error: Exception | str) -> str:
    return f"refused: {error}"
