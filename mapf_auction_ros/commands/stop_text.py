"""A stop as it is typed on the command line, or into a spreadsheet's cell."""

import re
from typing import Any

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.schema import parse_json

FORMS = (
    "a place, a group, X,Y or X,Y,YAW; add :SECONDS to stay there, :confirm to stay until told, "
    "and :action=NAME with any :KEY=VALUE and :timeout=SECONDS"
)
_STOP = r"(.*?)(?::([-+]?[\d.]+)s?)?(:confirm)?(?::(action=.*?)(:confirm)?)?"


def stop_values(text: str) -> dict[str, Any]:
    """As `JobStop` reads them. Raises InputError."""
    found = re.fullmatch(_STOP, text.strip(), re.I | re.S)
    assert found is not None
    where, stop = found[1], {"confirm": bool(found[3] or found[5]), **_action(found[4] or "")}
    try:
        stop["dwell"] = float(found[2] or 0)
        if not re.fullmatch(r"[-+.\deE\s]+(,[-+.\deE\s]*)+", where):
            return stop | {"place": where}
        x, y, *yaw = map(float, where.split(",", 2))
    except ValueError:
        raise InputError(f"stop {text!r} is not like dock1, 2.5,4 or 2.5,4,1.57:10") from None
    return stop | {"x": x, "y": y, "yaw": yaw[0] if yaw else None}


def _action(text: str) -> dict[str, Any]:
    if not text:
        return {}
    (_, name), *others = (part.split("=", 1) for part in re.split(r":(?=\w+=)", text))
    if ":" in name:
        raise InputError(f"in {text!r}, put the seconds before the action, and name each parameter")
    parameters = {key: _value(value) for key, value in others}
    return {"action": name, "timeout": parameters.pop("timeout", None), "parameters": parameters}


def _value(text: str) -> Any:
    try:
        return parse_json(text)
    except InputError:
        return text
