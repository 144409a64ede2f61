"""Which robots are in the fleet: those that are listed, with those added and less those removed."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Generic

from mapf_auction_ros.fleet.model.duty import Member
from mapf_auction_ros.motion.own_values import S


class Roster(Generic[S]):
    def __init__(self, given: S) -> None:
        self.given, self.listed = given, tuple[str, ...]()
        self.members: dict[str, Member] = {}

    @property
    def names(self) -> list[str]:
        named = dict.fromkeys((*self.listed, *self.members))
        return [name for name in named if self.members.get(name, Member(True)).is_in]

    @property
    def settings(self) -> S:
        """A robot that is removed keeps its size, as its place on the floor stays closed."""
        if not (added := [value for member in self.members.values() for value in member.own]):
            return self.given
        own = {(value.robot, value.setting): value for value in (*self.given.own, *added)}
        return replace(self.given, own=tuple(own.values()))

    def set_listed(self, names: Sequence[str]) -> None:
        """The latest word counts: to list a robot anew or no longer undoes what was said of it."""
        for name in set(self.listed).symmetric_difference(names) & self.members.keys():
            self.members[name] = self.members[name]._replace(is_in=name in names)
        self.listed = tuple(names)

    def to_store(self, on_the_floor: Sequence[str]) -> dict[str, Member]:
        """Less the robots that are gone for good."""
        kept = {*self.listed, *on_the_floor}
        return {name: one for name, one in self.members.items() if one.is_in or name in kept}
