"""Mark the calls that change a coordinator, so that they can be recorded and made again."""

import functools
from collections.abc import Callable
from typing import Any, Protocol, TypeVar, cast

from mapf_auction_ros.fleet.model.events import Event

F = TypeVar("F", bound=Callable[..., Any])
INPUTS: dict[str, Callable[..., Any]] = {}  # by name


class Witness(Protocol):
    def note_input(self, name: str, arguments: tuple[Any, ...], named: dict[str, Any]) -> None: ...
    def note_event(self, event: Event) -> None: ...


def an_input(method: F) -> F:
    """Its arguments must be values that nobody changes afterwards."""
    name = method.__name__
    INPUTS[name] = method

    @functools.wraps(method)
    def witnessed(fleet: Any, *arguments: Any, **named: Any) -> Any:
        witness, fleet.witness = fleet.witness, None  # which leaves out the inputs that it calls
        try:
            if witness:
                witness.note_input(name, arguments, named)
            return method(fleet, *arguments, **named)
        finally:
            fleet.witness = witness

    return cast(F, witnessed)
