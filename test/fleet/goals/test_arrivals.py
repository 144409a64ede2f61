import math

import pytest
from floors import room
from scenes import Scene

from mapf_auction_ros.fleet.model.robot import Outcome, Rest
from mapf_auction_ros.fleet.model.status import Level
from mapf_auction_ros.poses import TimedPath
from mapf_auction_ros.sim.robot import SimRobot

DEFAULT_MARGINS = {"margin": 0.66, "wall_margin": 0.22}
MARGINS = pytest.mark.parametrize("margins", [{}, DEFAULT_MARGINS], ids=["tight", "default"])
GOAL = (8.13, 3.37)


class Literal(SimRobot):
    """Stays where it is on a path of one pose, and otherwise stops `short` of the last."""

    short = 0.0

    def take_clearance(self, path):
        if len(path) > 1:
            start, end = path.points[-2:]
            left, length = math.dist((self.x, self.y), end), math.dist(start, end)
            points = path.points.copy()
            points[-1] = end + (start - end) * self.short / length
            if length <= self.short:
                points = points[:-1]
            if left > self.short + 1e-6 and len(points) > 1:
                super().take_clearance(TimedPath(points, path.yaws, path.times))
        else:
            super().take_clearance(TimedPath.of([]))


class LiteralScene(Scene):
    ROBOT = staticmethod(lambda pose, *_: Literal(*pose))


def sent(kind=LiteralScene, short=0.0, **settings):
    scene = kind(room(12, 6), {"a": (2, 3, 0)}, **settings)
    scene.world.robots["a"].short = short
    return scene, scene.send("a", *GOAL), scene.world.robots["a"]


@MARGINS
@pytest.mark.parametrize("noise", [0.0, 0.01])
def test_a_goal_is_reached_only_once_its_robot_stands(margins, noise):
    scene, goal, robot = sent(Scene, noise=noise, **margins)
    assert scene.run(30, lambda: goal.outcome is Outcome.REACHED)
    place = robot.x, robot.y
    assert robot.speed < 0.05
    scene.run(3)
    assert math.dist(place, (robot.x, robot.y)) < 0.015


@MARGINS
@pytest.mark.parametrize("motion", ["free", "lanes"])
def test_a_controller_that_stays_on_one_pose_ends_at_its_goal(margins, motion):
    scene, goal, robot = sent(motion=motion, **margins)
    scene.reach(goal)
    scene.run(1)
    assert math.dist((robot.x, robot.y), GOAL) < 0.002 and robot.is_held


@pytest.mark.parametrize("motion", ["free", "lanes"])
def test_a_tight_tolerance_moves_a_robot_by_less_than_its_share_of_the_margin(motion):
    scene, goal, robot = sent(motion=motion, arrival_tolerance=0.02, **DEFAULT_MARGINS)
    scene.reach(goal)
    scene.reach(scene.fleet.set_goal("a", GOAL[0], GOAL[1] + 0.15, None))
    assert math.dist((robot.x, robot.y), (GOAL[0], GOAL[1] + 0.15)) < 0.02


@MARGINS
def test_a_controller_that_stops_a_little_short_arrives_once(margins):
    scene, goal, robot = sent(short=0.05, **margins)
    scene.reach(goal, seconds=15)
    scene.take_warnings()
    scene.run(30)
    status = scene.robot("a").status
    assert (status.state, status.level, scene.take_warnings()) == ("arrived", Level.OK, [])
    assert math.dist((robot.x, robot.y), GOAL) == pytest.approx(0.05, abs=0.002)


@pytest.mark.parametrize(
    ("short", "settings"),
    [
        (0.05, {"arrival_tolerance": 0.02}),
        (0.05, {"arrival_tolerance": 0.02, **DEFAULT_MARGINS}),
        (0.25, DEFAULT_MARGINS),
    ],
)
def test_beyond_the_tolerance_the_goal_fails_with_the_distance_and_the_cure(short, settings):
    scene, goal, _ = sent(short=short, **settings)
    assert scene.run(60, lambda: goal.outcome is Outcome.WITHDRAWN), scene.robot("a").status
    scene.run(5)
    status = scene.robot("a").status
    assert f"stops {short} m short" in goal.reason and "raise arrival_tolerance" in goal.reason
    assert status.level is Level.ERROR and goal.reason in status.detail


@MARGINS
def test_a_cancelled_robot_is_stopping_until_it_stands(margins):
    scene, _, robot = sent(Scene, **margins)
    scene.run(2)
    assert scene.fleet.rest_of("a") is Rest.GOES_ON
    scene.fleet.cancel("a")
    assert scene.fleet.rest_of("a") is Rest.STOPPING
    assert scene.run(10, lambda: scene.fleet.rest_of("a") is Rest.STANDS) and robot.speed < 0.05


def test_a_robot_that_falls_silent_on_its_way_is_not_said_to_stand():
    scene, _, _ = sent(Scene)
    scene.run(2)
    scene.silent.add("a")
    scene.fleet.cancel("a")
    assert scene.run(10, lambda: scene.fleet.rest_of("a") is not Rest.STOPPING)
    assert scene.fleet.rest_of("a") is Rest.UNKNOWN


def test_a_stop_holds_a_robot_where_it_is_until_the_fleet_is_resumed():
    scene, goal, robot = sent(Scene, **DEFAULT_MARGINS)
    scene.run(2)
    place = robot.x, robot.y
    scene.fleet.stop()
    scene.run(20)
    assert math.dist(place, (robot.x, robot.y)) < 0.65 and not len(scene.robot("a").clearance())
    scene.fleet.pause(False)
    scene.reach(goal)
