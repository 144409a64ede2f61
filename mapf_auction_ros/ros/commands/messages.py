"""A command as a service's request, and its outcome as the response. Fields match by name."""

import dataclasses
import importlib
from array import array
from typing import Any

from builtin_interfaces.msg import Time
from geometry_msgs.msg import Point

from mapf_auction_ros.commands.catalogue import COMMANDS, DoJob, SimulateWork
from mapf_auction_ros.commands.definition import Command, Service
from mapf_auction_ros.errors import Code, InputError
from mapf_auction_ros.fleet.model.jobs import Stop
from mapf_auction_ros.ros import interfaces
from mapf_auction_ros.ros.convert import pose_message, seconds, set_stamp, to_stamp

SIGNED, QUESTIONS_SERVICE = Service("fleet/command", "Call"), Service("fleet/ask", "Call")
# A route of `SIGNED` that only tells who has cancelled a goal's action, which has no `by`.
CANCELLED_BY = "cancelled_by"
# By verb, the commands whose services have standard types. `SIGNED` carries them with a `by`.
UNSIGNED = {
    kind.verb(): kind
    for kind in COMMANDS
    if kind is not SimulateWork and any("/" in service.type for service in kind.SERVICES)
}


def built_services(of_a_robot: bool) -> dict[str, tuple[type[Command], Service]]:
    """Those whose types exist here, by name."""
    return {
        service.name: (command, service)
        for command in COMMANDS
        for service in command.SERVICES
        if ("{robot}" in service.name) == of_a_robot and is_built(service)
    }


def is_built(service: Service) -> bool:
    return "/" in service.type or interfaces.ARE_BUILT


def type_of(service: Service) -> Any:
    package, _, name = service.type.rpartition("/")
    return getattr(importlib.import_module(f"{package or 'mapf_auction_ros'}.srv"), name)


def service_for(command: Command) -> Service:
    """One that tells who gives it, if there is any."""
    if interfaces.ARE_BUILT and command.verb() in UNSIGNED:
        return SIGNED
    return command.service._replace(name=command.service.name.format_map(vars(command)))


def request_of(command: Command, by: str) -> Any:
    request = type_of(service := service_for(command)).Request()
    kinds = request.get_fields_and_field_types()
    if "by" in kinds:
        request.by = by
    if service is SIGNED:
        request.route, request.fields = command.verb(), command.to_json()
    for name, in_ros in _shared_names(type(command), request).items():
        value = getattr(command, name)
        are_points = kinds[in_ros] == "sequence<geometry_msgs/Point>"
        if value is not None:
            setattr(request, in_ros, [Point(x=x, y=y) for x, y in value] if are_points else value)
    return request


def values_in(request: Any, command: type[Command]) -> dict[str, Any]:
    """Empty text and lists count as left out, and so does a 0 that could be no value."""
    values, schemas = {}, command.schema()["properties"]
    for name, in_ros in _shared_names(command, request).items():
        value = getattr(request, in_ros)
        value = seconds(value) if isinstance(value, Time) else value
        value = list(value) if isinstance(value, array) else value
        if value not in ("", []) and (value != 0 or schemas[name].get("minimum", 0) <= 0):
            values[name] = value
    return values


def note_refusal(response: Any, error: InputError) -> None:
    """A standard type has no field for the code, so there it ends the message."""
    if hasattr(response, "code"):
        response.message, response.code = str(error), str(error.code)
    else:
        response.message = f"{error} [{error.code}]"


def refusal_in(response: Any) -> InputError | None:
    if response.success:
        return None
    if hasattr(response, "code"):
        return InputError(response.message, code_named(response.code))
    reason, _, code = response.message.rpartition(" [")
    return InputError(reason or code, code_named(code.rstrip("]")))


def code_named(name: str) -> Code:
    return Code.__members__.get(name.upper(), Code.INVALID)


def job_goal(job: DoJob, by: str) -> Any:
    from mapf_auction_ros import action

    goal = action.DoJob.Goal(id=job.id, robot=job.robot, priority=job.priority, by=by)
    goal.start, goal.due, goal.abilities = to_stamp(job.start), to_stamp(job.due), job.abilities
    goal.stops = [stop_message(stop.stop, "") for stop in job.stops]
    return goal


def stop_message(stop: Stop, frame: str) -> Any:
    from mapf_auction_ros import msg

    message = msg.Stop(place=stop.place, dwell=float(stop.dwell), confirm=stop.confirm)
    if stop.pose:
        message.pose = pose_message(frame, *stop.pose, 0.0)
    if stop.action:
        message.action, message.parameters = stop.action[:2]
        message.timeout = float(stop.action.timeout)
    message.chosen = stop.chosen
    set_stamp(message.arrived, stop.arrived)
    set_stamp(message.left, stop.left)
    return message


def _shared_names(command: type[Command], request: Any) -> dict[str, str]:
    names = {f.name: f.metadata["in_ros"] or f.name for f in dataclasses.fields(command)}
    return {name: in_ros for name, in_ros in names.items() if hasattr(request, in_ros)}
