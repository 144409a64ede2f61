import math
from collections import deque

import numpy as np
import pytest
from wheeled import Clearer, WheeledRobot, bending, distance_to_polyline, random_corners

from mapf_auction_ros.driving.follower import Follower, FollowingSettings
from mapf_auction_ros.driving.response_check import Command
from mapf_auction_ros.motion.settings import DEFAULT_MARGIN
from mapf_auction_ros.poses import turn

PERIOD = 0.05
REACH = 0.1 / 3


class Loop:
    """A follower at 20 Hz that gets poses at 10 Hz, `delay` cycles late."""

    def __init__(self, robot, clearer=None, delay=0, noise=0.0, **settings):
        self.robot, self.clearer, self.noise = robot, clearer, noise
        self.follower = Follower(FollowingSettings(**{"margin": 3 * REACH} | settings))
        self.in_transit, self.rng = deque([None] * delay), np.random.default_rng(0)
        self.cycle, self.reporting, self.commands, self.trail = 0, True, [], []

    @property
    def now(self):
        return self.cycle * PERIOD

    def run(self, seconds):
        for _ in range(round(seconds / PERIOD)):
            report = (*(self.robot.pose + self.rng.normal(0, self.noise, 3)), self.now)
            self.in_transit.append(report if self.reporting and self.cycle % 2 == 0 else None)
            if arrived := self.in_transit.popleft():
                self.follower.set_pose(*arrived)
                if self.clearer and (news := self.clearer.news(np.array(arrived[:2]))):
                    self.follower.set_clearance(*news)
            self.commands.append(self.follower.command(self.now))
            self.robot.drive(*self.commands[-1], PERIOD)
            self.trail.append(self.robot.position.copy())
            self.cycle += 1
        return self

    def finish(self):
        while not self.clearer.done:
            assert self.run(1).now < 120
        return self.run(5)


IDEAL = {}, {}
SLUGGISH = {"lag": 0.1, "slip": 0.93, "veer": 0.04}, {"delay": 2, "noise": 0.003}
FAST = {"lag": 0.05}, {"delay": 1, "speed": 2.0, "acceleration": 2.0, "turn_rate": 3.0}
HEAVY = {"lag": 0.3}, {"delay": 2, "response_time": 0.9}  # at 95% of a new speed by then
each_robot = pytest.mark.parametrize(
    ("body", "loop"), [IDEAL, SLUGGISH, FAST, HEAVY], ids=["ideal", "sluggish", "fast", "heavy"]
)


@pytest.mark.parametrize("seed", range(8))
@each_robot
def test_keeps_within_a_third_of_the_margin_and_within_its_limits(seed, body, loop):
    rng = np.random.default_rng(seed)
    corners, heading = random_corners(rng), rng.uniform(-3, 3)
    robot = WheeledRobot(yaw=rng.uniform(-3, 3), **body)
    run = Loop(robot, Clearer(corners, heading), **loop).finish()
    assert max(distance_to_polyline(point, corners) for point in run.trail) < REACH
    assert math.dist(robot.position, corners[-1]) < REACH
    assert abs(turn(robot.yaw, heading)) < 0.06
    settings, commands = run.follower.settings, np.array(run.commands)
    assert commands[:, 0].min() >= 0
    assert (np.abs(commands).max(0) <= [settings.speed, settings.turn_rate]).all()
    limits = np.array([settings.acceleration, settings.turn_acceleration])
    assert (np.abs(np.diff(commands, axis=0)).max(0) <= limits * PERIOD + 1e-9).all()


@pytest.mark.parametrize("seed", range(4))
@each_robot
def test_the_default_margin_leaves_15_cm_for_localisation(seed, body, loop):
    corners, reach = random_corners(np.random.default_rng(seed)), DEFAULT_MARGIN / 3
    clearer = Clearer(corners, pitch=1.1, reach=reach)
    run = Loop(WheeledRobot(**body), clearer, margin=DEFAULT_MARGIN, **loop).finish()
    assert max(distance_to_polyline(point, corners) for point in run.trail) < reach - 0.15
    assert math.dist(run.robot.position, corners[-1]) < reach - 0.15


@pytest.mark.parametrize(
    ("angle", "leg", "corners"), [(0.3, 0.4, 5), (-0.45, 0.5, 4), (0.7, 0.3, 2)]
)
@each_robot
def test_takes_a_bend_without_stopping_and_within_a_third_of_the_margin(
    angle, leg, corners, body, loop
):
    points = bending([angle] * corners, leg)
    run = Loop(WheeledRobot(**body), Clearer(points, ahead=6), **{"speed": 1.0} | loop).finish()
    assert max(distance_to_polyline(point, points) for point in run.trail) < REACH
    in_the_bend = [
        command.speed
        for command, point in zip(run.commands, run.trail)
        if distance_to_polyline(point, points[1:-1]) < 0.1
    ]
    assert min(in_the_bend) > (0.25 if abs(angle) < 0.5 and not body.get("lag", 0) > 0.2 else 0.05)


@pytest.mark.parametrize("leg", [0.3, 0.45, 0.7])
@each_robot
def test_takes_an_s_bend_within_a_third_of_the_margin(leg, body, loop):
    points = bending([-0.3, -0.3, 0.35, 0.3, -0.35, 0.3], leg)
    run = Loop(WheeledRobot(**body), Clearer(points, ahead=6), **{"speed": 1.0} | loop).finish()
    assert max(distance_to_polyline(point, points) for point in run.trail) < REACH


def test_keeps_under_a_speed_limit_until_it_is_lifted():
    run = cruising()
    run.follower.set_speed_limit(0.2)
    assert run.run(0.5).commands[-1].speed == pytest.approx(0.2)
    for nothing in (0.0, -1.0, math.nan):
        run.follower.set_speed_limit(nothing)
        assert run.run(0.5).commands[-1].speed == 0.5


def test_holds_its_speed_while_the_clearance_grows_and_through_a_gentle_corner():
    run = Loop(WheeledRobot(), Clearer([(0, 0), (4, 0), (8, 0.1)])).finish()
    cruising = [c.speed for c, point in zip(run.commands, run.trail) if 0.3 < point[0] < 7.5]
    assert min(cruising) == pytest.approx(0.5)


@each_robot
def test_waits_at_the_end_of_its_clearance_and_then_goes_on(body, loop):
    clearer = Clearer([(0, 0), (4, 0)], pitch=0.5)
    clearer.limit = 5
    run = Loop(WheeledRobot(**body), clearer, **loop).run(15)
    assert 2.48 < run.robot.position[0] <= max(point[0] for point in run.trail) < 2.51
    clearer.limit = 8
    assert run.finish().robot.position == pytest.approx([4, 0], abs=0.015)


def test_finishes_a_corner_that_the_planner_has_already_dropped():
    run = Loop(WheeledRobot(), Clearer([(0, 0), (1, 0), (1, 1)], reach=0.09)).finish()
    assert max(distance_to_polyline(point, [(0, 0), (1, 0), (1, 1)]) for point in run.trail) < 0.01


def test_turns_back_along_the_leg_by_which_it_came():
    run = Loop(WheeledRobot())
    run.follower.set_clearance([(0, 0), (1, 0)], math.pi)
    while run.robot.position[0] < 0.97:
        run.run(PERIOD)
    run.follower.set_clearance([(1, 0), (0, 0)], math.pi)
    assert run.run(10).robot.position == pytest.approx([0, 0], abs=0.01)
    assert max(point[0] for point in run.trail) == pytest.approx(1, abs=0.01)


def test_joins_a_clearance_part_way_as_after_a_restart():
    run = Loop(WheeledRobot(1, 0.5, math.pi / 2))
    run.follower.set_clearance([(0, 0), (1, 0), (1, 1)], 0)
    assert run.run(6).robot.position == pytest.approx([1, 1], abs=0.01)
    assert min(point[1] for point in run.trail) >= 0.5


def test_one_pose_means_turn_on_the_spot_and_stay():
    run = Loop(WheeledRobot(0.01, 0), noise=0.005)
    run.follower.set_clearance([(0, 0)], 2.0)
    assert run.run(20).robot.pose == pytest.approx((0.01, 0, 2.0), abs=0.04)
    assert {command.speed for command in run.commands} == {0}


def test_approaches_again_when_it_stands_beside_its_end_point():
    run = Loop(WheeledRobot(0, 0.06))
    run.follower.set_clearance([(0, 0)], 0)
    assert run.run(10).robot.pose == pytest.approx((0, 0, 0), abs=0.04)
    assert np.linalg.norm(run.robot.position) < 0.01


def cruising():
    run = Loop(WheeledRobot())
    run.follower.set_clearance([(0, 0), (9, 0)], 0)
    assert run.run(2).commands[-1].speed == 0.5
    return run


def test_an_empty_clearance_stops_it_at_once():
    run = cruising()
    run.follower.set_clearance([], 0)
    assert run.run(PERIOD).commands[-1] == Command(0, 0)
    assert not run.follower.problem


def test_stops_on_a_stale_pose_and_resumes_gently():
    run = cruising()
    run.reporting = False
    assert run.run(0.55).commands[-1] == Command(0, 0)
    assert "max_pose_age" in run.follower.problem
    run.reporting = True
    assert 0 < run.run(0.15).commands[-1].speed < 0.2
    assert not run.follower.problem


def test_stops_when_carried_off_its_path():
    run = cruising()
    run.robot.position[1] += 0.15
    assert run.run(0.1).commands[-1] == Command(0, 0)
    assert "further than margin" in run.follower.problem


def test_a_pose_from_before_the_clock_jumped_back_is_stale():
    assert cruising().follower.command(0.0) == Command(0, 0)


def test_it_lets_go_of_a_base_only_once_that_stands_without_a_clearance():
    follower = Follower(FollowingSettings())
    follower.set_clearance([], math.nan)
    for cycle in range(40):
        follower.set_pose(0.02 * cycle, 0, 0, cycle * PERIOD)
    assert not follower.has_let_go
    for cycle in range(40, 80):
        follower.set_pose(0.8, 0, 0, cycle * PERIOD)
    assert follower.has_let_go
    follower.set_pose(1.5, 0, 0, 80 * PERIOD)  # as its docking server drives it
    assert follower.has_let_go
    follower.set_clearance([(1.5, 0), (3, 0)], math.nan)
    assert not follower.has_let_go
