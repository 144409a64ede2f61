"""Each command's body, read into an order."""

import secrets
from collections.abc import Callable
from typing import Any

from mapf_auction_ros.poses import GoalPose, Point
from mapf_auction_ros.web.commands import orders
from mapf_auction_ros.web.commands.fields import Fields, malformed, number

MOST_CORNERS, MOST_STOPS = 200, 100
TARGET = ("x", "y", "yaw", "place")


def _target(fields: Fields) -> orders.Target:
    if "place" not in fields:
        yaw = fields.number("yaw") if "yaw" in fields else None
        return GoalPose(fields.number("x"), fields.number("y"), yaw)
    if any(name in fields for name in ("x", "y", "yaw")):
        raise malformed("give either a place, or x, y and yaw")
    return fields.text("place")


def _go_to(body: Any) -> orders.Order:
    fields = Fields(body, "robot", *TARGET)
    return orders.GoTo(fields.text("robot", ""), _target(fields))


def _cancel(body: Any) -> orders.Order:
    fields = Fields(body, "robot", "id", "goal")
    if ("robot" in fields) == ("id" in fields) or ("id" in fields and "goal" in fields):
        raise malformed("give either a robot, or the id of a goal")
    if "id" in fields:
        return orders.CancelGoal(fields.text("id"))
    goal = _point(fields.items("goal", 2, 2), "goal") if "goal" in fields else None
    return orders.CancelRobot(fields.text("robot"), goal)


def _point(value: Any, path: str) -> Point:
    if not isinstance(value, list) or len(value) != 2:
        raise malformed(f"{path} must be [x, y]")
    return number(value[0], f"{path}[0]"), number(value[1], f"{path}[1]")


def _close_area(body: Any) -> orders.Order:
    fields = Fields(body, "name", "outline")
    corners = enumerate(fields.items("outline", 2, MOST_CORNERS))
    outline = tuple(_point(corner, f"outline[{i}]") for i, corner in corners)
    return orders.CloseArea(fields.text("name"), outline)


def _clear_suspicions(body: Any) -> orders.Order:
    Fields(body)
    return orders.ClearSuspicions()


def _stop(value: Any, path: str) -> orders.JobStop:
    fields = Fields(value, *TARGET, "dwell", "confirm", path=path)
    dwell = fields.number("dwell", 0.0, low=0.0)
    return orders.JobStop(_target(fields), dwell, fields.flag("confirm", False))


def _do_job(body: Any) -> orders.Order:
    fields = Fields(body, "id", "robot", "priority", "stops")
    stops = enumerate(fields.items("stops", 1, MOST_STOPS))
    return orders.DoJob(
        fields.text("id", secrets.token_hex(6)),  # made here, so that a timeout can name it
        fields.text("robot", ""),
        fields.whole_number("priority", 0),
        tuple(_stop(stop, f"stops[{i}]") for i, stop in stops),
    )


def _confirm_job(body: Any) -> orders.Order:
    fields = Fields(body, "id", "stop", "unloaded")
    if fields.flag("unloaded", False):
        if "stop" in fields:
            raise malformed("give either a stop, or unloaded")
        return orders.ConfirmUnloaded(fields.text("id"))
    stop = fields.whole_number("stop", low=0) if "stop" in fields else None
    return orders.ConfirmJob(fields.text("id"), stop)


# By the last part of the route.
READERS: dict[str, Callable[[Any], orders.Order]] = {
    "go_to": _go_to,
    "cancel": _cancel,
    "pause": lambda body: orders.Pause(Fields(body, "paused").flag("paused")),
    "close_area": _close_area,
    "reopen_area": lambda body: orders.ReopenArea(Fields(body, "name").text("name")),
    "clear_suspicions": _clear_suspicions,
    "do_job": _do_job,
    "cancel_job": lambda body: orders.CancelJob(Fields(body, "id").text("id")),
    "confirm_job": _confirm_job,
}
