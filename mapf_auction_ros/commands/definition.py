"""How a command is defined, and how it is read from a caller's values."""

import dataclasses
import json
import re
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any, ClassVar, NamedTuple, TypeVar

from mapf_auction_ros.errors import Code
from mapf_auction_ros.schema import Schema, checker, parse_json, record

F = TypeVar("F", bound="Fields")


def given(
    schema: Schema,
    description: str,
    *,
    in_ros: str = "",
    of: type["Fields"] | None = None,
    **default: Any,
) -> Any:
    """A field. It is required unless it has a `default` or a `default_factory`.

    `in_ros` is its name in a service, if that differs, and `of` the class of a list's items.
    """
    metadata = {"schema": schema | {"description": description}, "in_ros": in_ros, "of": of}
    return dataclasses.field(metadata=metadata, **default)


def either(advice: str, *forms: tuple[list[str], list[str]]) -> Schema:
    """A `TOGETHER`. Each form has the fields that it needs, and those that it excludes."""
    choices = [{"required": needs, "properties": dict.fromkeys(no, False)} for needs, no in forms]
    return {"description": advice, "oneOf": choices}


@dataclasses.dataclass(frozen=True)
class Fields:
    """An unknown field is refused: a misspelt `robot` must not send some other robot."""

    TOGETHER: ClassVar[Schema] = {}  # a rule on several fields; its description is the refusal

    @classmethod
    @cache
    def schema(cls) -> Schema:
        fields, missing = dataclasses.fields(cls), dataclasses.MISSING
        optional = [f.name for f in fields if not f.default is f.default_factory is missing]  # type: ignore[comparison-overlap]
        together = {"allOf": [cls.TOGETHER]} if cls.TOGETHER else {}
        schema = record({field.name: field.metadata["schema"] for field in fields}, optional)
        return schema | {"additionalProperties": False} | together

    @classmethod
    def read(cls: type[F], values: Any) -> F:
        """Raises InputError. A field that is None counts as left out."""
        return cls.from_json(json.dumps(values))

    def to_json(self) -> str:
        """As `from_json` takes it."""
        said = dataclasses.asdict(self, dict_factory=_only_given)
        return json.dumps(said, ensure_ascii=False, separators=(",", ":"))

    @classmethod
    def from_json(cls: type[F], text: bytes | str) -> F:
        values = _without_nulls(parse_json(text))
        _checker_of(cls)(values)  # type: ignore[arg-type]
        return _build(cls, values)


class Service(NamedTuple):
    name: str  # in which {robot} stands for the command's field
    type: str  # one of ours, or such as std_srvs/Trigger. Its fields have the command's names
    implies: Mapping[str, Any] = {}  # what a call says by its service alone


@dataclasses.dataclass(frozen=True)
class Command(Fields):
    """The first line of a command's docstring is its summary in the API, and the rest is detail."""

    EXAMPLE: ClassVar[Mapping[str, Any]] = {}
    SERVICES: ClassVar[tuple[Service, ...]] = ()  # none if an action carries it
    REFUSALS: ClassVar[tuple[Code, ...]] = ()  # that the planner may give, besides INVALID
    ANSWER: ClassVar[str] = "Done"  # a schema of web/openapi.yaml

    @classmethod
    def verb(cls) -> str:
        """The last part of its route, and the name of its handler."""
        return re.sub(r"\B([A-Z])", r"_\1", cls.__name__).lower()

    @property
    def service(self) -> Service:
        """The one that carries this call."""
        return self.SERVICES[0]


@cache
def _checker_of(kind: type[Fields]) -> Callable[[Any], None]:
    return checker(kind.schema(), "the body")


def _only_given(fields: list[tuple[str, Any]]) -> dict[str, Any]:
    return {name: value for name, value in fields if value not in (None, "", ())}


def _without_nulls(value: Any, depth: int = 4) -> Any:
    if depth and isinstance(value, dict):
        return {k: _without_nulls(item, depth - 1) for k, item in value.items() if item is not None}
    if depth and isinstance(value, list):
        return [_without_nulls(item, depth - 1) for item in value]
    return value


def _build(kind: type[F], values: Mapping[str, Any]) -> F:
    fields = {field.name: field.metadata for field in dataclasses.fields(kind)}
    return kind(**{n: _typed(v, fields[n]["schema"], fields[n]["of"]) for n, v in values.items()})


def _typed(value: Any, schema: Schema, of: type[Fields] | None) -> Any:
    match schema["type"]:
        case "array":
            return tuple(_typed(item, schema["items"], of) for item in value)
        case "object" if of:
            return _build(of, value)
        case "number":
            return float(value)
        case "integer":
            return int(value)
    return value
