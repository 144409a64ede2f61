"""Read JSON, and check it against a JSON Schema. A fault raises InputError, in a user's words."""

import json
from collections.abc import Callable, Collection, Mapping
from typing import Any

from mapf_auction_ros.errors import InputError, quoted
from mapf_auction_ros.poses import FARTHEST

Schema = dict[str, Any]
LONGEST_NAME = 100


def number(low: float = -FARTHEST, high: float = FARTHEST) -> Schema:
    return {"type": "number", "minimum": low, "maximum": high}


def whole(low: int, high: int) -> Schema:
    return number(low, high) | {"type": "integer"}


def listed(item: Schema, fewest: int = 0, most: int | None = None) -> Schema:
    limit = {} if most is None else {"maxItems": most}
    return {"type": "array", "items": item, "minItems": fewest, **limit}


def row(*items: Schema) -> Schema:
    return listed({}, len(items), len(items)) | {"items": list(items)}


def record(fields: Mapping[str, Schema], optional: Collection[str] = ()) -> Schema:
    required = [name for name in fields if name not in optional]
    return {"type": "object", "required": required, "properties": dict(fields)}


def by_name(item: Schema) -> Schema:
    return {"type": "object", "additionalProperties": item}


def or_null(schema: Schema) -> Schema:
    return schema | {"type": [schema["type"], "null"]}


TEXT: Schema = {"type": "string"}
FLAG: Schema = {"type": "boolean"}
NAME = TEXT | {"minLength": 1, "maxLength": LONGEST_NAME, "format": "name"}
NAMES = listed(NAME, 0, 100)
POINT = listed(number(), 2, 2)


def is_a_name(text: str) -> bool:
    return bool(text.strip()) and len(text) <= LONGEST_NAME and text.isprintable()


def parse_json(data: bytes | str) -> Any:
    """NaN and Infinity become text, as they would pass any range."""
    try:
        return json.loads(data, object_pairs_hook=_without_repeats, parse_constant=str)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: this is not JSON: {error.msg.lower()}") from None
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(f"this is not JSON: {error}") from None


def checker(schema: Schema, subject: str) -> Callable[[Any], None]:
    """`subject` is what a message calls the whole value."""
    compiled = None

    def check(value: Any) -> None:
        import fastjsonschema  # only now: the Python of `ros2 launch` may lack it

        nonlocal compiled
        compiled = compiled or fastjsonschema.compile(schema, formats={"name": is_a_name})
        try:
            compiled(value)
        except fastjsonschema.JsonSchemaValueException as fault:
            raise InputError(_complaint(fault, subject)) from None

    return check


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """By default, the last of two conflicting values would win in silence."""
    fields: dict[str, Any] = {}
    for key, value in pairs:
        if fields.setdefault(key, value) != value:
            raise InputError(f"{quoted(key)} is given twice, with different values")
    return fields


def _complaint(fault: Any, subject: str) -> str:
    schema, value = fault.definition, fault.value
    path = fault.name.removeprefix("data").removeprefix(".")
    within = f"{path}." if path else ""
    if fault.rule == "required":
        return f"{within}{next(n for n in schema['required'] if n not in value)} is missing"
    if fault.rule == "additionalProperties":
        unknown = next(name for name in value if name not in schema["properties"])
        known = ", ".join(schema["properties"]) or "none"
        return f"{quoted(within + unknown)} is unknown: the fields are {known}"
    if fault.rule in ("oneOf", "not"):
        return ": ".join(filter(None, [path, schema["description"]]))
    return f"{path or subject} must be {_wanted(schema)}, not {_shown(value)}"


def _wanted(schema: Schema) -> str:
    match schema:
        case {"enum": choices}:
            return " or ".join(map(json.dumps, choices))
        case {"format": "name"}:
            return f"text of 1 to {LONGEST_NAME} printable characters"
        case {"minimum": low, "maximum": high, "type": kind}:
            return f"a {'whole ' * ('integer' in kind)}number from {low:.0f} to {high:.0f}"
        case {"minItems": fewest, "maxItems": most}:
            return f"a list of {f'{fewest} to ' * (fewest < most)}{most} items"
        case {"minItems": fewest}:
            return f"a list of at least {fewest}" if fewest else "a list"
        case {"pattern": pattern}:
            return f"text of the form {pattern}"
    return {"boolean": "true or false", "string": "text", "object": "an object"}[schema["type"]]


def _shown(value: Any) -> str:
    if isinstance(value, list | dict):
        return f"a list of {len(value)}" if isinstance(value, list) else "an object"
    return quoted(value) if isinstance(value, str) else json.dumps(value)[:40]
