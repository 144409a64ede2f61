"""The follower alone, with no planner to stop it."""

import numpy as np
import pytest
from wheeled import WheeledRobot

from mapf_auction_ros.driving.follower import Follower, FollowingSettings
from mapf_auction_ros.motion.blind_driving import NUDGES, blind_distance

CYCLE = 0.05


class Run:
    def __init__(self, noise=0.0, slip=1.0, veer=0.0, **settings):
        self.follower = Follower(FollowingSettings(**settings))
        self.robot, self.now, self.driven = WheeledRobot(lag=0.1, slip=slip, veer=veer), 0.0, 0.0
        self.noise, self.rng = noise, np.random.default_rng(0)
        self.follower.set_clearance([(0, 0), (500, 0)], 0.0)

    def go(self, seconds, frozen_at=None, obeys=lambda speed, turn_rate: (speed, turn_rate)):
        for _ in range(round(seconds / CYCLE)):
            x, y, yaw = self.robot.pose
            self.follower.set_pose(*self.rng.normal(frozen_at or (x, y), self.noise), yaw, self.now)
            self.robot.drive(*obeys(*self.follower.command(self.now)), CYCLE)
            self.now, self.driven = self.now + CYCLE, self.driven + abs(self.robot.speed) * CYCLE
        return self


@pytest.mark.parametrize("speed", [0.2, 0.5, 1.5])
def test_all_tries_together_stay_within_the_stated_distance(speed):
    run = Run(speed=speed).go(5)
    place, run.driven = tuple(run.robot.position), 0.0
    for angle in np.arange(0, 40, 2.0):
        run.go(20, frozen_at=place).follower.set_clearance([], 0.0)
        way = [place, (place[0] + 9 * np.cos(angle), place[1] + 9 * np.sin(angle))]
        run.go(1, frozen_at=place).follower.set_clearance(way, 0.0)
    assert NUDGES < run.driven < blind_distance(run.follower.settings.limits) + NUDGES
    assert "mend its localisation" in run.go(1, frozen_at=place).follower.problem


def test_noise_on_a_frozen_pose_does_not_keep_the_robot_going():
    run = Run(noise=0.01).go(5)
    run.driven = 0.0
    assert run.go(600, frozen_at=tuple(run.robot.position)).driven < 1.0


@pytest.mark.parametrize("noise", [0.0, 0.005])
@pytest.mark.parametrize("seconds", [2, 30, 1000])
@pytest.mark.parametrize(
    "held",
    [lambda speed, turn_rate: (0, 0), lambda speed, turn_rate: (min(speed, 0), turn_rate)],
    ids=["switched off", "blocked ahead"],
)
def test_a_robot_that_was_only_held_back_goes_on_by_itself(held, seconds, noise):
    run = Run(noise).go(3).go(seconds, obeys=held)
    assert run.go(2 * min(seconds, 70) + 3).robot.speed == pytest.approx(0.5, abs=0.01)


@pytest.mark.parametrize("body", [{"slip": 0.25}, {"veer": 0.1}, {"noise": 0.02}])
def test_a_weak_or_crooked_or_noisy_robot_is_never_held(body):
    run = Run(**body)
    assert not any(run.go(CYCLE).follower.problem for _ in range(2000))
