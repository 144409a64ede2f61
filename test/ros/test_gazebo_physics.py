"""The Gazebo world in a real physics engine, whose shapes and contacts can be looked at."""

import math

import numpy as np
import pytest
from floors import room

from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.sim.gazebo.files import write_gazebo_files
from mapf_auction_ros.sim.gazebo.solid_referee import SolidReferee

pytest.importorskip("mujoco")
from sdf_physics import Physics

# Two rooms with one door between them, which only one robot can pass at a time.
ROOMS = room(6, 3.6, [(2.95, 0, 3.05, 1.4), (2.95, 2.2, 3.05, 3.6)], origin=(-4.0, 7.0, 0.6))


def physics_of(grid, folder, robots, radius=0.22, driver="follower"):
    write_gazebo_files(Floor(grid, radius), robots, 0, folder, driver)
    return Physics(folder)


@pytest.mark.parametrize("radius", [0.1, 0.22, 0.5])
def test_the_robot_drives_and_turns_as_told(tmp_path, radius):
    physics = physics_of(room(40, 40, resolution=0.1), tmp_path, 1, radius)
    for speed, turn_rate in (0.4, 0.0), (0.0, 1.0), (0.0, 0.0):
        physics.drive("robot0", speed, turn_rate)
        physics.run(0.5)
        x, y, yaw = physics.pose("robot0")
        physics.run(1.0)
        *place, heading = physics.pose("robot0")
        wanted = x + speed * math.cos(yaw), y + speed * math.sin(yaw)
        assert place == pytest.approx(wanted, abs=0.01)
        assert math.remainder(heading - yaw, math.tau) == pytest.approx(turn_rate, abs=0.03)
    assert not physics.contacts


def test_the_wheel_odometry_of_a_nav2_robot_drifts(tmp_path):
    physics = physics_of(room(40, 40, resolution=0.1), tmp_path, 1, driver="nav2")
    _, _, yaw = physics.pose("robot0")
    physics.drive("robot0", 0.5, 0.0)
    physics.run(6.0)
    distance, turn = physics.wheel_odometry("robot0")
    assert distance == pytest.approx(3.0, abs=0.05)
    assert 0.01 < math.remainder(physics.pose("robot0")[2] - yaw - turn, math.tau) < 0.04
    assert not physics.contacts


def test_the_engine_reports_a_robot_that_hits_a_wall_where_the_map_has_it(tmp_path):
    physics = physics_of(ROOMS, tmp_path, 1)
    physics.drive("robot0", 0.5, 0.0)
    while not physics.contacts and physics.data.time < 20:
        physics.run(0.004)
    ((robot, wall),) = physics.contacts
    assert (robot, wall[:6]) == ("robot0/base_link/shell", "walls/")
    gap = Floor(ROOMS, 0.22).clearance_at(physics.pose("robot0")[:2])
    assert gap == pytest.approx(0.22, abs=0.005)
    referee, place = SolidReferee(Floor(ROOMS, 0.22)), np.array([physics.pose("robot0")[:2]])
    referee.watch(["robot0"], place, place)
    assert referee.wall_contacts == 1
