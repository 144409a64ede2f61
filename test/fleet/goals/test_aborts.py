"""A robot whose controller gives up at a door that the planner thinks it fits."""

import numpy as np
import pytest
from fake_nav2 import SHIPPED, STOCK
from nav2_robot import REASON, Nav2Robot
from stage import HALL, Stage

from mapf_auction_ros.fleet.model.robot import Outcome
from mapf_auction_ros.fleet.model.settings import FleetSettings
from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.maps.grid import OccupancyMap
from mapf_auction_ros.maps.lattice.builder import build_lattice
from mapf_auction_ros.motion.settings import TIGHT_MARGINS
from mapf_auction_ros.sim.rehearsal import Rehearsal
from mapf_auction_ros.sim.world import World


def two_rooms(has_wide_door, parameters=SHIPPED, **settings):
    """The door at y = 1.25 is 0.5 m wide. The wide one is far off."""
    cells = np.zeros((400, 100), np.int8)
    cells[:, 48:52], cells[20:30, 48:52] = 100, 0
    cells[370:, 48:52] = 100 * (not has_wide_door)
    floor = Floor(OccupancyMap(cells, 0.05, (0.0, 0.0, 0.0)), 0.22)
    settings = FleetSettings(**TIGHT_MARGINS | settings)
    world = World(floor, settings.limits, 0)
    robot = world.robots["a"] = Nav2Robot((1, 1.25, 0), parameters, settings.margin, floor=floor)
    lattice = build_lattice(Floor(floor.grid, settings.floor_radius), settings.lane_margin)
    scene = Rehearsal(world, lattice, settings)

    def report():
        scene.fleet.report_collision_ahead("a", scene.clock)
        scene.fleet.report_abort("a", REASON, scene.clock)

    robot.on_abort = report
    assert scene.run(10, lambda: scene.fleet.view().has_started)
    return scene, robot


def test_it_is_routed_another_way():
    scene, robot = two_rooms(has_wide_door=True, margin=0.06)
    goal = scene.fleet.set_goal("a", 4, 1.25, None)
    assert scene.run(200, lambda: goal.outcome)
    assert goal.outcome is Outcome.REACHED and robot.aborts


@pytest.mark.parametrize("name", ["a", ""])
def test_with_no_other_way_its_goal_fails_with_the_reason_and_it_takes_the_next(name):
    scene, robot = two_rooms(has_wide_door=False)
    goal = scene.fleet.set_goal(name, 4, 1.25, None)
    assert scene.run(120, lambda: goal.outcome)
    assert goal.outcome is Outcome.WITHDRAWN and REASON in goal.reason
    status = scene.fleet.view().robots["a"].status
    assert "its latest goal failed near (2." in status.detail and REASON in status.detail
    scene.run(15)
    aborts = robot.aborts
    scene.run(30)
    assert robot.aborts == aborts
    goal = scene.fleet.set_goal("a", 1, 3, None)
    assert scene.run(60, lambda: goal.outcome is Outcome.REACHED)
    assert "failed" not in scene.fleet.view().robots["a"].status.detail


@pytest.mark.parametrize("parameters", [SHIPPED, STOCK])
def test_a_goal_that_was_moved_against_a_wall_is_reached(parameters):
    scene, robot = two_rooms(False, parameters, margin=0.3, wall_margin=0.1)
    goal = scene.fleet.set_goal("a", 2.35, 3, 0.0)
    assert scene.run(30, lambda: goal.outcome is Outcome.REACHED)
    assert robot.aborts <= 1


def test_aborts_in_a_burst_or_far_apart_fail_nothing():
    stage = Stage(HALL, {"a": (0, 4)}, speed=0.2, stall_timeout=2.0)
    goal = stage.send("a", 13, 4)
    for _ in range(2):
        for _ in range(20):
            stage.fleet.report_abort("a", "oops", stage.clock)
        assert "oops" in stage.status("a").detail
        stage.run(12)
    stage.fleet.report_abort("a", "oops", stage.clock)
    stage.reach(goal)
