"""Serve every command's services. Each call goes to the handler that has the command's name."""

from collections.abc import Callable
from functools import partial
from typing import Any

from rclpy.node import Node
from rclpy.qos import qos_profile_services_default

from mapf_auction_ros.commands.catalogue import Cancel, SimulateWork
from mapf_auction_ros.commands.definition import Command
from mapf_auction_ros.errors import Code, InputError
from mapf_auction_ros.maps.site.outline import MOST_CORNERS, box
from mapf_auction_ros.poses import Point
from mapf_auction_ros.ros import interfaces
from mapf_auction_ros.ros.commands.audit import Audit, refused
from mapf_auction_ros.ros.commands.messages import (
    CANCELLED_BY,
    SIGNED,
    UNSIGNED,
    built_services,
    note_refusal,
    type_of,
    values_in,
)
from mapf_auction_ros.ros.convert import BURSTS
from mapf_auction_ros.ros.poses.frames import Transform
from mapf_auction_ros.ros.poses.sources import PoseSources


class CommandServer:
    def __init__(self, node: Node, poses: PoseSources, audit: Audit) -> None:
        self._node, self._poses, self._audit = node, poses, audit
        self._handlers: tuple[object, ...] = ()
        self._of_robots: dict[str, list[Any]] = {}

    def open(self, *handlers: object) -> None:
        """One of them has each handler, which returns what it did, or raises InputError."""
        self._handlers = handlers
        self._create({})
        if interfaces.ARE_BUILT:
            self._node.create_service(
                type_of(SIGNED), SIGNED.name, self._serve_call, qos_profile=BURSTS
            )

    def add_robot(self, name: str) -> None:
        self._of_robots[name] = self._create({"robot": name})

    def remove_robot(self, name: str) -> None:
        for service in self._of_robots.pop(name):
            self._node.destroy_service(service)

    def _create(self, whose: dict[str, str]) -> list[Any]:
        return [
            self._node.create_service(
                type_of(service),
                name.format_map(whose),
                partial(self._serve, command, {**whose, **service.implies}),
                qos_profile=qos_profile_services_default if whose else BURSTS,
            )
            for name, (command, service) in built_services(bool(whose)).items()
            if command is not SimulateWork
        ]

    def _serve(
        self, kind: type[Command], implied: dict[str, Any], request: Any, response: Any
    ) -> Any:
        def read() -> Command:
            values = values_in(request, kind) | implied
            if "outline" in values:
                values["outline"] = self._on_the_map(request.outline, request.frame_id)
            return kind.read(values)

        return self._obey(kind.verb(), read, getattr(request, "by", ""), response)

    def _serve_call(self, request: Any, response: Any) -> Any:
        """For the commands whose own service has a standard type, and so no `by`."""

        def read() -> Command:
            if not (kind := UNSIGNED.get(request.route)):
                raise InputError(f"{SIGNED.name} takes only {', '.join(UNSIGNED)}")
            command = kind.from_json(request.fields or "{}")
            if isinstance(command, Cancel) and command.robot not in self._of_robots:
                raise InputError(f"there is no robot named {command.robot!r}", Code.UNKNOWN_ROBOT)
            return command

        if request.route == CANCELLED_BY:
            self._audit.note("cancel", request.by, "a goal, by its id")
            response.success = True
            return response
        return self._obey(request.route[:100], read, request.by, response)

    def _obey(self, verb: str, read: Callable[[], Command], by: str, response: Any) -> Any:
        command = None
        try:
            command = read()
            owner = next(one for one in self._handlers if hasattr(one, verb))
            outcome = response.message = getattr(owner, verb)(command)
            response.success = True
        except InputError as error:
            note_refusal(response, error)
            outcome = refused(error)
        if command:
            self._audit.note_command(command, by, outcome)
        else:
            self._audit.note(verb, by, outcome)
        return response

    def _on_the_map(self, outline: list[Any], frame_id: str) -> list[Point]:
        corners = [(point.x, point.y, point.z) for point in outline]
        if len(corners) > MOST_CORNERS:  # it will be refused
            return [corner[:2] for corner in corners]
        if len(corners) == 2:  # a box lies along the axes of its own frame
            corners = [(x, y, corners[0][2]) for x, y in box(corners[0][:2], corners[1][:2])]
        frame = self._poses.frame_in_map(frame_id, None)
        places = (Transform.checked(corner, (0.0, 0.0, 0.0, 1.0)) for corner in corners)
        return [(frame @ place).on_floor().point for place in places]
