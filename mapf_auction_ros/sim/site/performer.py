"""Play the actions that robots are asked for, and their docking."""

import json
import math
from collections import OrderedDict
from dataclasses import dataclass

from mapf_auction_ros.fleet.model.actions import DOCK, UNDOCK, Action, Ending
from mapf_auction_ros.maps.site.site import Site
from mapf_auction_ros.motion.profile import CRAWL
from mapf_auction_ros.poses import Point
from mapf_auction_ros.sim.world import World

USUAL_SECONDS = 3.0
KEPT_RESULTS = 1000


@dataclass
class _Playing:
    robot: str
    seconds: float  # left, once it is at `end`
    failure: str
    end: Point | None = None


class Performer:
    """An action takes its parameter `seconds`, and fails with the words of any `fail`."""

    def __init__(self, world: World, site: Site) -> None:
        self._world, self.site = world, site
        self.failures = 0.0  # the share of the others that fail
        self.playing: dict[str, _Playing] = {}
        self.results: OrderedDict[str, tuple[Ending, str]] = OrderedDict()

    def start(self, key: str, robot: str, action: Action, place_name: str) -> None:
        given, place = json.loads(action.parameters), self.site.find(place_name)
        seconds, failure = given.get("seconds", USUAL_SECONDS), str(given.get("fail", ""))
        if self.failures and self._world.rng.random() < self.failures:
            failure = failure or "the simulated drive has jammed"
        if not isinstance(seconds, int | float):
            seconds, failure = 0.0, "seconds is not a number"
        self.playing[key] = playing = _Playing(robot, seconds, failure)
        if action.name in (DOCK, UNDOCK) and place and place.dock:
            end = place.pose.point if action.name == DOCK else place.mouth
            playing.seconds, playing.end = 0.5, None if failure else end

    def cancel(self, key: str) -> None:
        if key in self.playing:
            self._end(key, "it was cancelled")

    def step(self, duration: float) -> None:
        for key, one in list(self.playing.items()):
            if not (robot := self._world.robots.get(one.robot)):
                self._end(key, "the robot has gone")
            elif one.end and (left := math.dist(one.end, (robot.x, robot.y))) > 1e-9:
                metres = CRAWL * self._world.limits_of(one.robot).speed * duration * robot.effort
                share = min(metres / left, 1.0)
                robot.x += share * (one.end[0] - robot.x)
                robot.y += share * (one.end[1] - robot.y)
            elif one.seconds > duration:
                one.seconds -= duration
            else:
                self._end(key, one.failure)

    def _end(self, key: str, failure: str) -> None:
        del self.playing[key]
        self.results[key] = Ending.FAILED if failure else Ending.SUCCEEDED, failure
        if len(self.results) > KEPT_RESULTS:
            self.results.popitem(last=False)
