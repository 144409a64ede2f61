import numpy as np
import pytest
from wheeled import WheeledRobot

from mapf_auction_ros.driving.follower import Follower, FollowingSettings

CYCLE = 0.05


def drive(offset, delay=0.0, held_until=0.0, yaw=0.0):
    """Poses are dated by their arrival, as when their whole lag is taken for a clock's."""
    follower, robot, poses = Follower(FollowingSettings()), WheeledRobot(yaw=yaw), []
    follower.set_clearance([(0, 0), (4, 0)], 0.0)
    for step, now in enumerate(np.arange(0, 20, CYCLE)):
        poses.append(tuple(robot.pose))
        if step % 2 == 0:
            follower.set_pose(*poses[max(0, step - round(delay / CYCLE))], now)
        follower.set_clock_offset(offset)
        command = follower.command(now)
        robot.drive(*(command if now >= held_until else (0, 0)), CYCLE)
    return follower, robot


@pytest.mark.parametrize("yaw", [0, 2])
@pytest.mark.parametrize("held_until", [0, 1, 3])
def test_a_clock_that_is_behind_costs_no_goal_even_if_the_robot_is_held_up(held_until, yaw):
    follower, robot = drive(-3.0, held_until=held_until, yaw=yaw)
    assert not follower.problem and tuple(robot.position) == pytest.approx((4, 0), abs=0.03)


@pytest.mark.parametrize("yaw", [0, 2])
@pytest.mark.parametrize("delay", [1.0, 2.0, 4.0])
def test_poses_that_were_late_from_the_first_stop_the_robot_until_they_catch_up(delay, yaw):
    follower, robot = drive(-delay, delay, yaw=yaw)
    assert "too late" in follower.problem and robot.position[0] < 0.5 * (delay + 0.5)
    follower.set_clock_offset(0.0)
    follower.set_pose(0, 0, 0, 20.0)
    assert follower.command(20.0).speed > 0
