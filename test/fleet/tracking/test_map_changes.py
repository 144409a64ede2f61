import numpy as np
import pytest
from stage import HALL, PIXELS, Stage, grid_of, lattice_of

from mapf_auction_ros.fleet.model.status import Level
from mapf_auction_ros.fleet.world.lattice_keeper import LatticeKeeper
from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.maps.grid import OccupancyMap
from mapf_auction_ros.maps.lattice.builder import build_lattice


def hall_with(*cells):
    rows = [list(row) for row in HALL.split()]
    for column, row in cells:
        rows[row][column] = "#"
    return Floor(grid_of("\n".join(map("".join, rows))), 0.22)


def show(stage, floor):
    stage.world.referee.floor = floor
    stage.show(stage.lattice.restricted_to(floor))


def test_a_new_obstacle_reroutes_only_those_it_affects():
    stage = Stage(HALL, {"a": (0, 2), "b": (0, 7)}, "stamps")
    goals = stage.send("a", 13, 2), stage.send("b", 13, 7)
    stage.run(1)
    before = stage.robot("b").timed_path().end
    show(stage, hall_with((9, 2)))
    stage.run(0.5)
    assert stage.robot("b").timed_path().end == pytest.approx(before)
    stage.reach(*goals)
    assert not stage.take_warnings()


def test_an_obstacle_inside_a_clearance_stops_the_robot_with_an_error():
    stage = Stage(HALL, {"a": (0, 2)})
    goal = stage.send("a", 13, 2)
    stage.run(0.4)
    show(stage, hall_with((3, 2)))
    stage.step()
    stopped_at, status = stage.place("a"), stage.status("a")
    assert status.level is Level.ERROR and "obstacle" in status.detail
    stage.run(0.3)
    assert stage.place("a") == stopped_at
    stage.reach(goal)


def test_a_goal_that_the_map_buries_waits_until_it_is_clear_again():
    stage = Stage(HALL, {"a": (0, 2)}, goal_tolerance=0.1)
    goal = stage.send("a", 12, 2)
    stage.run(0.5)
    show(stage, hall_with((12, 2)))
    stage.run(20)
    assert goal.outcome is None and stage.status("a").state == "blocked"
    show(stage, hall_with())
    stage.reach(goal)


@pytest.mark.parametrize("drive", ["cleared", "stamps"])
def test_a_map_that_grows_and_shifts_loses_no_goal(drive):
    stage = Stage(HALL, {f"r{i}": (i % 2, 2 * i) for i in range(5)}, drive)
    goals = [stage.send(f"r{i}", 12.3, 8 - 2 * i) for i in range(5)]
    grid = grid_of(HALL)
    for pad in (7, 16, 29):
        stage.run(1.3)
        grown = OccupancyMap(
            np.pad(grid.cells, pad), grid.resolution, (-pad * 0.05, -pad * 0.05, 0.0)
        )
        stage.world.referee.floor = floor = Floor(grown, 0.22)
        stage.show(build_lattice(floor, 0.1))
    stage.reach(*goals)


def test_lanes_move_only_when_that_serves_more_of_the_floor():
    keeper = LatticeKeeper(lambda floor: lattice_of(floor.grid))
    (first,) = keeper.lattices_for(hall_with())
    (blocked,) = keeper.lattices_for(hall_with((5, 5)))
    (cleared,) = keeper.lattices_for(hall_with())
    assert [lattice.graph.free.sum() for lattice in (first, blocked, cleared)] == [126, 125, 126]
    wider = OccupancyMap(np.zeros((9 * PIXELS, 20 * PIXELS), np.int8), 0.05, (0.0, 0.0, 0.0))
    kept, fresh = keeper.lattices_for(Floor(wider, 0.22))
    assert (kept.graph.free.sum(), fresh.graph.free.sum()) == (126, 180)
