import math

import numpy as np
import pytest
from stage import HALL, grid_of
from trials.following_robot import FollowingRobot

from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.motion.profile import Limits
from mapf_auction_ros.poses import Pose, TimedPath
from mapf_auction_ros.sim.obstacles import Disc
from mapf_auction_ros.sim.robot import SimRobot
from mapf_auction_ros.sim.world import World

LIMITS = Limits(1.0, 1.5, 1.0, 3.0, 0.1)
STEP = 0.05
KINDS = ["cleared", "following", "stamps", "cmd_vel"]


class Lane:
    """One robot of any kind, which drives to and fro along y = 2."""

    def __init__(self, kind):
        self.kind, self.now, self.target = kind, 0.0, 1.0
        drive = "cleared" if kind == "following" else kind
        self.world = World(Floor(grid_of(HALL), 0.22), LIMITS, 0, drive)
        self.robot = self.world.robots["a"] = (
            FollowingRobot(Pose(1.0, 2.0, 0.0), LIMITS, 0.0, self.world.rng)
            if kind == "following"
            else SimRobot(1.0, 2.0)
        )

    def send(self, x):
        self.target, start = x, self.robot.x
        path = TimedPath.of([(start, 2, 0, self.now), (x, 2, 0, self.now + abs(x - start))])
        (self.robot.take_timed_path if self.kind == "stamps" else self.robot.take_clearance)(path)

    def run(self, seconds):
        for _ in range(round(seconds / STEP)):
            self.now, before = self.now + STEP, self.robot.x
            if self.kind == "cmd_vel":
                self.robot.take_command(np.clip(4 * (self.target - before), -1, 1), 0.0, self.now)
            self.world.step(STEP, self.now)
            assert abs(self.robot.x - before) < 2 * STEP
        assert self.world.referee.obstacle_contacts == 0
        return self.robot.x


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("aside", [0.0, 0.55])
def test_a_robot_stops_short_and_carries_on_when_the_way_is_free(kind, aside):
    lane = Lane(kind)
    lane.world.obstacles["pallet"] = Disc(4.0, 2.0 + aside, 0.4)
    lane.send(7.0)
    assert 0.62 < math.hypot(lane.run(10) - 4.0, aside) < 0.82
    del lane.world.obstacles["pallet"]
    assert lane.run(20) == pytest.approx(7.0, abs=0.03)


@pytest.mark.parametrize("kind", ["cleared", "following"])
def test_a_robot_that_noise_has_placed_nearer_an_obstacle_can_drive_away(kind):
    lane = Lane(kind)
    lane.world.obstacles["pallet"] = Disc(1.64, 2.0, 0.4)
    lane.robot.take_clearance(TimedPath.of([(1.006, 2, 0, 0)]))
    lane.run(1)
    lane.robot.take_clearance(TimedPath.of([(1.006, 2, 0, 0), (0.4, 2, 0, 0)]))
    assert lane.run(10) == pytest.approx(0.4, abs=0.03)


@pytest.mark.parametrize("kind", KINDS)
def test_a_robot_that_has_stopped_short_can_drive_away(kind):
    lane = Lane(kind)
    lane.world.obstacles["pallet"] = Disc(4.0, 2.0, 0.4)
    lane.send(7.0)
    lane.run(10)
    lane.send(1.0)
    assert lane.run(10) == pytest.approx(1.0, abs=0.03)


@pytest.mark.parametrize("kind", KINDS)
def test_a_robot_passes_what_is_beside_its_way(kind):
    lane = Lane(kind)
    lane.world.obstacles["pallet"] = Disc(4.0, 2.67, 0.4)
    lane.send(7.0)
    assert lane.run(10) == pytest.approx(7.0, abs=0.03)


def test_each_contact_with_an_obstacle_is_counted_once_and_apart():
    world = Lane("cleared").world
    for count in (1, 2):
        world.obstacles["pallet"] = Disc(1.6, 2.0, 0.4)
        world.step(STEP, 0.0), world.step(STEP, 0.0)
        del world.obstacles["pallet"]
        world.step(STEP, 0.0)
        assert (world.referee.obstacle_contacts, world.referee.contacts) == (count, 0)
