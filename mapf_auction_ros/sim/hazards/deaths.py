"""Robots that die where they are, idle or driving: no motion and no pose until they are revived."""

import math

import numpy as np

from mapf_auction_ros.sim.world import World


class Deaths:
    def __init__(
        self,
        world: World,
        seed: int,
        period: float,
        unheard: set[str] | None = None,
        revive_after: float = math.inf,
    ) -> None:
        """`period` is the mean time between two deaths in the fleet; 0 is never.

        The dead are kept in `unheard`, such as a rehearsal's `silent`. They still take paths, since
        a robot that starts again gets the latest of a latched topic.
        """
        self.period, self.revive_after = period, revive_after
        self.dead: dict[str, float] = {}  # for how many seconds
        self.total = 0
        self._world, self._rng = world, np.random.default_rng([seed, *b"deaths"])
        self._unheard = set() if unheard is None else unheard

    def step(self, duration: float) -> None:
        robots = self._world.robots
        for name in list(self.dead):
            self.dead[name] += duration
            if (
                name not in robots
                or not robots[name].is_dead
                or self.dead[name] >= self.revive_after
            ):
                self.revive(name)
        self._unheard.update(self.dead)  # another fault may have ended its own silence
        if self.period and self._rng.random() < duration / self.period:
            living = [name for name in robots if name not in self.dead]
            if living:
                self.kill(living[self._rng.integers(len(living))])

    def kill(self, name: str) -> None:
        self._world.robots[name].is_dead, self.dead[name] = True, 0.0
        self._unheard.add(name)
        self.total += 1

    def revive(self, name: str) -> None:
        del self.dead[name]
        self._unheard.discard(name)
        if robot := self._world.robots.get(name):
            robot.is_dead = False

    def clear(self) -> None:
        """Revive all, and let no more die."""
        self.period = 0.0
        for name in list(self.dead):
            self.revive(name)
