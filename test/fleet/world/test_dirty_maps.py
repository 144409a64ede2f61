import numpy as np
import pytest
from floors import room
from scenes import Scene

from mapf_auction_ros.fleet.world.flicker import HOLD
from mapf_auction_ros.maps.grid import OccupancyMap

BOTH_MOTIONS = pytest.mark.parametrize("motion", ["free", "lanes"])
WALLS = [(0, 0, 8, 0.2), (3, 1.2, 6, 4)]


@BOTH_MOTIONS
@pytest.mark.parametrize(
    ("place", "ghost"),
    [
        ((2.02, 2.02), (2, 2, 2.05, 2.05)),
        ((2, 2), (1.75, 1.75, 2.25, 2.25)),
        ((2, 0.5), (1.75, 0.2, 2.25, 0.75)),
        ((4, 0.7), (4.1, 0.7, 4.15, 0.75)),
        ((4, 0.7), (3.75, 0.45, 4.25, 0.95)),
    ],
)
def test_a_robot_leaves_and_regains_a_place_where_the_map_has_it_drawn(motion, place, ghost):
    scene = Scene(room(8, 4, WALLS), {"a": (*place, 0)}, motion=motion)
    scene.show_map(room(8, 4, [*WALLS, ghost]))
    scene.run(1)
    scene.reach(scene.send("a", 7, 3))
    back = scene.send("a", *place)
    scene.reach(back)
    assert back.point == back.asked
    assert len([w for w in scene.take_warnings() if "obstacle under a" in w]) <= 1


def test_a_robot_that_a_live_map_shows_as_it_drives_is_not_stopped():
    scene = Scene(room(12, 4), {"a": (1, 2, 0)})
    goal = scene.send("a", 11, 2)
    for _ in range(8):
        scene.run(1)
        x = scene.world.robots["a"].x
        scene.show_map(room(12, 4, [(x - 0.2, 1.8, x + 0.2, 2.2)]))
    scene.reach(goal)
    assert scene.stops["a"] == 1


def test_an_obstacle_counts_again_where_the_map_has_since_shown_free_floor():
    ghost = room(8, 4, [(1.9, 1.9, 2.1, 2.1)])
    scene = Scene(room(8, 4), {"a": (2, 2, 0)})
    scene.show_map(ghost)
    scene.run(1)
    scene.reach(scene.send("a", 7, 3))
    for grid in (room(8, 4), ghost):
        scene.show_map(grid)
        scene.run(1)
    assert scene.fleet.lattice.floor.clearance_at((2, 2)) == 0


@BOTH_MOTIONS
@pytest.mark.parametrize("chance", [0.02, 0.3])
def test_a_flickering_wall_stops_no_robot_and_moves_none_that_has_arrived(motion, chance):
    grid, rng = room(5, 6, [(4.8, 0, 5, 6)]), np.random.default_rng(0)
    scene = Scene(grid, {"a": (1, 1, 0)}, motion=motion)

    def flicker():
        cells = grid.cells.copy()
        cells[rng.random(len(cells)) < chance, 95] = 100
        scene.show_map(OccupancyMap(cells, 0.05))
        scene.run(0.25)

    for y in (1, 3, 5):
        goal = scene.send("a", 4.7, y)
        assert any(flicker() or goal.outcome for _ in range(60))
        scene.run(1)
        driven = scene.driven("a")
        for _ in range(8):
            flicker()
        assert scene.driven("a") == pytest.approx(driven, abs=0.005)
    assert not [warning for warning in scene.take_warnings() if "stop" in warning]


def test_a_wall_that_has_really_lost_a_cell_is_believed_with_no_further_map():
    scene = Scene(room(5, 6, [(4.75, 0, 5, 6)]), {"a": (1, 1, 0)})
    scene.show_map(room(5, 6, [(4.8, 0, 5, 6)]))
    assert scene.fleet.lattice.floor.clearance_at((4.5, 3)) == pytest.approx(0.25)
    scene.run(HOLD + 1)
    assert scene.fleet.lattice.floor.clearance_at((4.5, 3)) == pytest.approx(0.3)
