"""The actions that robots have been asked for. None is ever started twice."""

import hashlib
from dataclasses import replace
from typing import Any

from mapf_auction_ros.fleet.goals.registry import GoalRegistry
from mapf_auction_ros.fleet.model.actions import Action, Ending, Performance, Stage
from mapf_auction_ros.fleet.model.clock import FleetClock

GRACE = 5.0  # seconds for which one that was called off may still say how it ended
UNSERVED = 10.0  # seconds after which a person is told that a robot's node has not been found
LONGEST_WORDS = 300  # letters
NEW_SHARE = 0.3  # of the latest duration, in the usual one
MOST_NAMES = 1000


class Performances:
    def __init__(self, registry: GoalRegistry, clock: FleetClock) -> None:
        self._registry, self._clock = registry, clock
        self.by_id: dict[str, Performance] = {}  # until their owners have taken their endings
        self.usual: dict[str, float] = {}  # seconds, by the names of those that have succeeded
        self._count, self._abandoned = 0, set[str]()

    @property
    def running(self) -> list[Performance]:
        return [one for one in self.by_id.values() if not one.ending]

    def ask(self, robot: str, action: Action, place: str, job: str = "") -> str:
        """Returns its id."""
        self._count += 1
        seed = repr((robot, job, self._clock.time, self._count)).encode()
        key = hashlib.sha256(seed).hexdigest()[:32]
        self.by_id[key] = Performance(key, robot, action, place, job)
        return key

    def take_ended(self, key: str) -> Performance | None:
        if not self.by_id[key].ending:
            return None
        self._registry.changes += 1
        return self.by_id.pop(key)

    def call_off(self, key: str, words: str = "") -> None:
        one = self.by_id[key]
        if one.is_unstarted:
            self._change(one, stage=Stage.WANTED, ending=Ending.FAILED, called_off_at=0.0)
        elif one.called_off_at is None and not one.ending:
            self._change(one, called_off_at=one.seconds, words=words)

    def abandon(self, key: str) -> None:
        """Call it off, and take no interest in how it ends."""
        self.call_off(key)
        self._abandoned.add(key)

    def why_unstarted(self, key: str) -> str:
        one = self.by_id[key]
        if not one.is_unstarted or one.seconds < UNSERVED:
            return ""
        if one.stage is Stage.WANTED:
            return f"nothing serves {one.robot}'s {one.action.name!r}: start its action server"
        return f"{one.action.name!r} starts once the state can be stored"

    def note_served(self, key: str, is_kept: bool) -> None:
        if (one := self.by_id.get(key)) and one.stage is Stage.WANTED and not one.ending:
            self._change(one, stage=Stage.SERVED if is_kept else Stage.STARTED, seconds=0.0)
            self._registry.changes += 1

    def promote(self, stage: Stage, to: Stage) -> None:
        for one in self.running:
            if one.stage is stage:
                self._change(one, stage=to, seconds=0.0 if to is Stage.STARTED else one.seconds)

    def report(self, key: str, ending: Ending, words: str) -> None:
        if not (one := self.by_id.get(key)) or one.ending or one.is_unstarted:
            return
        words = " ".join(words[:LONGEST_WORDS].split())
        self._change(one, ending=ending, words="; ".join(filter(None, [one.words, words])))
        name = one.action.name
        if ending is Ending.SUCCEEDED and (name in self.usual or len(self.usual) < MOST_NAMES):
            usual = self.usual.get(name, one.seconds)
            self.usual[name] = usual + NEW_SHARE * (one.seconds - usual)

    def pass_time(self, seconds: float, is_paused: bool) -> None:
        self._abandoned = {key for key in self._abandoned if not self.take_ended(key)}
        for one in self.running:
            if is_paused and one.stage is Stage.WANTED:
                continue
            one = self._change(one, seconds=one.seconds + seconds)
            if one.called_off_at is not None and one.seconds > one.called_off_at + GRACE:
                self.report(one.id, Ending.FAILED, "it has not said that it has stopped")
            elif not one.is_unstarted and one.seconds > one.action.timeout:
                self.call_off(one.id, f"it did not end within {one.action.timeout:g} s")

    def to_store(self, key: str) -> Performance | None:
        one = self.by_id.get(key)
        return one if one and one.stage > Stage.WANTED else None

    def restore(self, stored: Performance | None) -> str:
        if stored:
            self.by_id[stored.id] = replace(stored, stage=Stage.INHERITED)
        return stored.id if stored else ""

    def _change(self, one: Performance, **changes: Any) -> Performance:
        self.by_id[one.id] = changed = replace(one, **changes)
        return changed
