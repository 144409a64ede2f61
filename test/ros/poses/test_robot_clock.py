import numpy as np
import pytest

from mapf_auction_ros.ros.poses.robot_clock import RobotClock

START = 1.7e9


def ages(offset, delay=lambda _: 0.02, ours=lambda _: 0.0, seconds=20, period=0.1):
    """The clock, and the age that it gives each pose. All three arguments go by true time."""
    clock, rng, found = RobotClock(0.25), np.random.default_rng(0), []
    for time in np.arange(0, seconds, period):
        arrival = time + delay(time) + rng.uniform(0, 0.03)
        now = START + arrival + ours(arrival)
        found.append(now - clock.date(START + time + offset(time), now, arrival))
    return clock, np.array(found)


def step(before, after):
    return lambda time: before if time < 10 else after


@pytest.mark.parametrize("offset", [-1.6e9, -3600, -2, -0.4, 0.4, 2, 3600])
def test_a_steady_offset_is_measured_and_is_no_age(offset):
    clock, age = ages(lambda _: offset)
    assert clock.offset == pytest.approx(offset, abs=0.06)
    assert age.min() >= 0 and age[7:].max() < 0.05


def test_stamps_from_a_clock_that_agrees_are_believed():
    clock, age = ages(lambda _: 0, delay=lambda _: 0.2)
    assert clock.offset == 0 and not clock.remark and age.min() >= 0.2


@pytest.mark.parametrize("period", [0.02, 0.1, 0.2])
@pytest.mark.parametrize("before", [-5, 0, 5])
@pytest.mark.parametrize("jump", [-3600, -5, -0.7, -0.3, 0.7, 5, 3600])
def test_a_step_of_the_robots_clock_costs_two_poses_at_most(before, jump, period):
    _, age = ages(step(before, before + jump), period=period)
    assert (age[len(age) // 4 :] > 0.3).sum() <= 2


@pytest.mark.parametrize("jump", [-5, 5])
@pytest.mark.parametrize("is_shared", [False, True])
def test_so_does_a_step_of_ours(jump, is_shared):
    clock, age = ages(step(0, jump * is_shared), ours=step(0, jump))
    assert (age > 0.3).sum() <= 2
    assert clock.offset == pytest.approx(0 if is_shared else -jump, abs=0.06)


@pytest.mark.parametrize("offset", [-100, 0, 100])
@pytest.mark.parametrize("delay", [step(0, 2), lambda time: min(max(time - 5, 0) / 20, 2)])
def test_poses_that_become_late_stay_old(offset, delay):
    _, age = ages(lambda _: offset, delay, seconds=600)
    assert age[500:].min() > 1.9


@pytest.mark.parametrize("offset", [-100, 0, 100])
def test_a_frozen_stamp_grows_old_from_the_first_pose(offset):
    clock = RobotClock(0.25)
    assert max(clock.date(START + offset, START + t, t) for t in range(60)) <= START


@pytest.mark.parametrize("stray", [-50, 50])
def test_one_stray_stamp_leaves_the_offset_alone(stray):
    clock, age = ages(lambda time: -5 + stray * (abs(time - 10) < 0.01))
    assert (age[10:] > 0.3).sum() <= 1 and clock.offset == pytest.approx(-5, abs=0.06)


@pytest.mark.parametrize("offset", [-1, 0, 1])
def test_a_clock_that_drifts_is_followed(offset):
    _, age = ages(lambda time: offset - time / 2000, seconds=4000, period=0.2)
    assert age[10:].max() < 0.3


def test_a_simulated_clock_that_comes_after_the_poses_is_no_offset():
    clock = RobotClock(0.25)
    for stamp in np.arange(5, 10, 0.05):
        now = 0.0 if stamp < 8 else stamp
        assert clock.date(stamp, now, now) == now
    assert clock.offset == 0
