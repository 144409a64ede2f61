import math

import pytest
from site_stage import Site, alike, zone
from stage import HALL, Stage, at

from mapf_auction_ros.fleet.planners.rolling.headings import turn_cost
from mapf_auction_ros.motion.profile import Limits, travel, turning_time
from mapf_auction_ros.sim.robot import SimRobot


def test_a_turn_costs_what_the_speed_profile_loses_by_it():
    limits, pitch = Limits(1.2, 1.5, 0.8, 3.0, 0.1), 0.6
    stopping = travel(limits, 10.0, 1.2, 0.0, 1.2)[0] + travel(limits, 10.0, 0.0, 1.2, 1.2)[0]
    lost = stopping + turning_time(limits, math.pi / 2) - 20.0 / 1.2
    assert turn_cost(limits, pitch) == pytest.approx(lost / (pitch / 1.2))


@pytest.mark.parametrize(("across", "down"), [(1, 0), (0, 1), (-1, 0), (0, -1)])
@pytest.mark.parametrize("side", [1, -1])
def test_in_a_rolling_window_a_robot_sets_off_the_way_that_it_faces(across, down, side):
    stage = Stage(HALL, {"a": (4, 4)}, start=False, planning="rolling", turn_rate=1.5)
    stage.world.robots["a"] = SimRobot(*at(4, 4), math.atan2(down, across))
    stage.until(lambda: stage.fleet.view().has_started)
    goal = stage.send("a", 4 + 3 * (across + side * down), 4 + 3 * (down + side * across))
    stage.until(lambda: stage.offset("a", 4 + 3 * across, 4 + 3 * down) < 0.1, seconds=4)
    stage.reach(goal)


@pytest.mark.parametrize("turn_rate", [1.5, 100.0], ids=["turning", "sideways"])
def test_in_a_rolling_window_a_one_way_aisle_is_driven_one_way(turn_rate):
    rooms = [(0, 0, 3, 8), (9, 0, 12, 8), (3, 1, 9, 2.4), (3, 6.6, 9, 8)]
    robots, aisle = alike(a=(1.5, 1.7), b=(10.5, 1.7)), zone("one_way", 3, 1, 9, 2.4, 0.0)
    quick = {"acceleration": 100.0, "turn_acceleration": 1000.0}
    site = Site(rooms, robots, [aisle], planning="rolling", turn_rate=turn_rate, **quick)
    site.send(a=(10.5, 0.7), b=(1.5, 0.7))
    assert site.driven["a"] < 13 and site.driven["b"] > 17
