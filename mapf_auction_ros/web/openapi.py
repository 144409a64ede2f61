"""The API's description: `openapi.yaml` has what can be read, and the commands add themselves."""

import inspect
from collections.abc import Iterable
from functools import cache
from http import HTTPStatus
from pathlib import Path

import yaml

from mapf_auction_ros.commands.catalogue import COMMANDS
from mapf_auction_ros.commands.definition import Command
from mapf_auction_ros.commands.questions import QUESTIONS, Question
from mapf_auction_ros.errors import Code
from mapf_auction_ros.schema import TEXT, Schema, record
from mapf_auction_ros.web.export import TABLES
from mapf_auction_ros.web.refusal import STATUSES
from mapf_auction_ros.web.state.frames import Json

_OF_ANY_ROUTE = (Code.NO_TOKEN, Code.FORBIDDEN, Code.TOO_FAST, Code.TOO_MANY)
_OF_A_COMMAND = STATUSES.keys() - {Code.UNKNOWN_JOB, Code.WRONG_METHOD, Code.NEEDS_WEBSOCKET}


@cache
def description() -> Json:
    described = yaml.safe_load(Path(__file__).with_suffix(".yaml").read_bytes())
    for path in described["paths"].values():
        own = (Code[name.upper()] for name in path["get"].pop("x-refusals", ()))
        path["get"]["responses"] |= _refusals({*_OF_ANY_ROUTE, *own})
    described["paths"] |= {f"/api/{one.verb()}": {"post": _operation(one)} for one in COMMANDS}
    for kind in QUESTIONS:
        way = {"post": _operation(kind)} if kind.EXAMPLE else {"get": _operation(kind)}
        described["paths"][f"/api/{kind.ROUTE}"] = way
        if kind in TABLES:
            table: Json = _operation(kind) | {"summary": f"All pages of /api/{kind.ROUTE}, as CSV"}
            table["responses"]["200"] = {"description": "UTF-8", "content": {"text/csv": {}}}
            described["paths"][f"/api/{kind.ROUTE}.csv"] = {"get": table}
    return dict(described)


def _operation(command: type[Command | Question]) -> Json:
    summary, _, detail = inspect.cleandoc(command.__doc__ or "").partition("\n\n")
    schema = command.schema()
    if command.EXAMPLE is None:
        fields = [
            {"name": name, "in": "query", "required": name in schema["required"], "schema": field}
            for name, field in schema["properties"].items()
        ]
        request: Json = {"parameters": fields}
    else:
        body = {"schema": schema, "example": command.EXAMPLE}
        request = {"requestBody": {"required": True, "content": {"application/json": body}}}
    answer = _response("Accepted", {"$ref": f"#/components/schemas/{command.ANSWER}"})
    conflicts = {f"{HTTPStatus.CONFLICT:d}": _refusal([*command.REFUSALS, Code.INVALID])}
    return {
        "summary": summary,
        "description": detail,
        **request,
        "responses": {"200": answer} | conflicts | _refusals(_OF_A_COMMAND),
    }


def _refusals(codes: Iterable[Code]) -> Json:
    by_status: dict[str, list[Code]] = {}
    for code in sorted(codes, key=lambda code: (STATUSES[code], code.name)):
        by_status.setdefault(f"{STATUSES[code]:d}", []).append(code)
    return {status: _refusal(group) for status, group in by_status.items()}


def _refusal(codes: list[Code]) -> Json:
    schema = record({"error": TEXT, "code": {"enum": list(map(str, codes))}})
    return _response("\n".join(f"- `{code}`: {code.value}" for code in codes), schema)


def _response(meaning: str, schema: Schema) -> Json:
    return {"description": meaning, "content": {"application/json": {"schema": schema}}}
