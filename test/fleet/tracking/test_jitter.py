import math
import re

import numpy as np
import pytest
from stage import HALL, Stage, at

from mapf_auction_ros.fleet.model.status import Level
from mapf_auction_ros.fleet.tracking.jitter import Trail

MOTIONS = pytest.mark.parametrize("motion", ["free", "lanes"])


class ShakyStage(Stage):
    """The pose of the robot `shaky` has normal noise of `jitter` on each axis."""

    jitter = yaw_jitter = 0.0

    def step(self):
        self.silent.add("shaky")
        super().step()
        x, y = self.world.rng.normal(self.place("shaky"), self.jitter)
        yaw = self.world.rng.normal(self.world.robots["shaky"].yaw, self.yaw_jitter)
        self.fleet.report_pose("shaky", x, y, yaw, self.clock, self.clock)

    def is_fenced(self):
        return "jitters" in self.status("shaky").detail


@MOTIONS
@pytest.mark.parametrize("jitter", [0.03, 0.05, 0.3])
def test_the_fleet_starts_and_keeps_clear_of_a_robot_that_jitters(jitter, motion):
    stage = ShakyStage(HALL, {"shaky": (6, 4), "a": (0, 4)}, start=False, motion=motion)
    stage.jitter = jitter
    stage.reach(stage.send("a", 13, 4), seconds=30)
    status = stage.status("shaky")
    measured, extent, margin = map(float, re.findall(r"\d+\.\d+", status.detail))
    assert status.level is Level.WARNING and measured == pytest.approx(jitter, rel=0.25)
    assert margin >= 3 * extent - 0.02 and stage.world.referee.closest > 0.44 + 3 * jitter


def test_a_heading_that_jitters_holds_up_nobody():
    stage = ShakyStage(HALL, {"shaky": (6, 4), "a": (0, 4)}, start=False)
    stage.yaw_jitter = 0.3
    stage.reach(stage.send("a", 13, 4), stage.send("shaky", 6, 0))


def test_with_the_margin_that_its_status_gives_it_works():
    stage = ShakyStage(HALL, {"shaky": (3, 4)}, start=False, motion="free")
    stage.jitter = 0.05
    stage.until(stage.is_fenced)
    margin = float(stage.status("shaky").detail.split()[-1])
    stage = ShakyStage(HALL, {"shaky": (3, 4)}, start=False, motion="free", margin=margin)
    stage.jitter = 0.05
    stage.reach(stage.send("shaky", 10, 4))


@MOTIONS
def test_jitter_that_begins_and_ends_under_way_disturbs_nobody_meanwhile(motion):
    stage = ShakyStage(HALL, {"shaky": (0, 4), "a": (3, 0)}, motion=motion)
    goal = stage.send("shaky", 13, 4)
    stage.run(3)
    stage.jitter = 0.1
    stage.until(stage.is_fenced, seconds=8)
    stage.run(5)
    stage.take_warnings()
    revision = stage.fleet._traffic.revision
    for row in (8, 0, 8, 0):
        stage.reach(stage.send("a", 4, row), seconds=30)
    assert not stage.take_warnings() and stage.fleet._traffic.revision <= revision + 10
    stage.jitter = 0.0
    stage.reach(goal, seconds=30)


@MOTIONS
@pytest.mark.parametrize("jitter", [0.05, 0.3])
def test_a_robot_parked_beside_it_is_not_shut_in(jitter, motion):
    stage = ShakyStage(HALL, {"shaky": (6, 4), "a": (7, 4)}, start=False, motion=motion)
    stage.jitter = jitter
    stage.reach(stage.send("a", 13, 4), seconds=30)
    stage.reach(stage.send("a", 0, 4))


def test_the_obstacle_follows_a_robot_that_is_carried_off_and_its_task_moves_on():
    stage = ShakyStage(HALL, {"shaky": (6, 4), "a": (0, 0)})
    task = stage.send("", 9, 4)
    stage.run(0.3)
    stage.jitter = 0.08
    stage.reach(task)
    assert task.robot == "a"
    left = stage.place("shaky")
    stage.world.robots["shaky"].carry_to(*at(2, 7))
    stage.reach(stage.fleet.set_goal("a", *left, None))
    stage.send("a", 2, 7)
    assert stage.becomes("a", "blocked").waiting_for == "shaky"


def jitter_of(place, noise, rate):
    """The share of the time for which it is taken for jitter."""
    trail, rng, verdicts = Trail(), np.random.default_rng(0), []
    for time in np.arange(0, 60, 1 / rate):
        trail.add(tuple(rng.normal(place(time), noise)), time)
        verdicts.append(trail.jitter(0.033) is not None)
    return np.mean(verdicts[len(verdicts) // 4 :])


@pytest.mark.parametrize(
    ("place", "noise", "rate", "is_jitter"),
    [
        (lambda t: (0, 0), 0.05, 20, True),
        (lambda t: (0, 0), 0.05, 2, True),
        (lambda t: (0, 0), 3.0, 20, True),
        (lambda t: (0.1 * (t % 1 < 0.5), 0), 0.0, 20, True),
        (lambda t: (0.3 * (t % 1 < 0.04), 0), 0.0, 20, True),
        (lambda t: (0.02 * t, 0), 0.0, 20, False),
        (lambda t: (0.04 * t, 0), 0.05, 20, False),
        (lambda t: (t, 0), 0.3, 20, False),
        (lambda t: (math.cos(1.5 * t), math.sin(1.5 * t)), 0.02, 20, False),
        (lambda t: (abs(t % 4 - 2) / 2, 0), 0.0, 20, False),
    ],
)
def test_jitter_is_told_from_driving(place, noise, rate, is_jitter):
    assert jitter_of(place, noise, rate) == pytest.approx(float(is_jitter), abs=0.15)
