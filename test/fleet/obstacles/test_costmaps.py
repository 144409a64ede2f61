import numpy as np
from floors import room
from scenes import Scene

from mapf_auction_ros.maps.grid import OccupancyMap
from mapf_auction_ros.maps.masks import Masks
from mapf_auction_ros.sim.obstacles import Disc


def costmap(scene, name):
    """Four metres round the robot, with walls, obstacles and robots, a little off."""
    robot, world = scene.world.robots[name], scene.world
    origin = np.array([robot.x - 2, robot.y - 2])
    points = origin + 0.03 + (np.stack(np.meshgrid(range(80), range(80)), axis=-1) + 0.5) * 0.05
    is_lethal = world.floor.clearance_at(points) == 0
    others = [(r.x, r.y, 0.22) for r in world.robots.values() if r is not robot]
    for x, y, radius in [*world.discs(), *others]:
        is_lethal |= np.linalg.norm(points - (x, y), axis=-1) < radius
    return OccupancyMap(100 * is_lethal, 0.05, (*origin, 0.0))


def watch(scene, name, seconds):
    for _ in range(seconds):
        scene.fleet.report_obstacles(name, costmap(scene, name), scene.clock)
        scene.run(1)
    return scene.fleet.view().areas


def test_what_one_robot_sees_another_goes_round_without_a_stop():
    scene = Scene(room(12, 6), {"a": (1, 3, 0), "costmaps": (6, 4.5, 0)})
    scene.world.obstacles["pallet"] = Disc(6, 3, 0.4)
    assert all("seen by costmaps" in area.detail for area in watch(scene, "costmaps", 7))
    scene.reach(scene.send("a", 11, 3), seconds=15)
    assert scene.stops["a"] == 1
    scene.world.obstacles.clear()
    assert not watch(scene, "costmaps", 1)


def test_walls_robots_and_passers_by_are_no_obstacles():
    scene = Scene(room(6, 6, [(2, 2, 3, 2.5)]), {"a": (1, 1, 0), "b": (2, 1, 0)})
    scene.world.obstacles["person"] = Disc(1, 2, 0.25)
    assert not watch(scene, "a", 4)
    scene.world.obstacles.clear()
    assert not watch(scene, "a", 10)


def test_a_robot_behind_a_wall_does_not_clear_what_another_saw():
    scene = Scene(room(8, 6, [(0, 2.9, 6, 3.1)]), {"a": (2, 2, 0), "b": (3, 3.5, 0)})
    scene.world.obstacles["pallet"] = Disc(3, 2.2, 0.4)
    areas = watch(scene, "a", 7)
    scene.world.obstacles.clear()
    assert areas and len(watch(scene, "b", 2)) == len(areas)


def test_what_an_operator_cleared_comes_back_only_if_it_is_seen_again():
    scene = Scene(room(8, 6), {"a": (2, 2, 0)})
    scene.world.obstacles["pallet"] = Disc(3, 2.2, 0.4)
    assert watch(scene, "a", 7) and scene.fleet.clear_suspicions()
    assert not watch(scene, "a", 3)
    assert watch(scene, "a", 4)


def test_keep_out_cells_in_a_costmap_are_no_obstacle():
    scene = Scene(room(8, 6), {"a": (2, 2, 0)})
    cells = np.zeros((60, 80))
    cells[15:30, 28:38] = 100
    scene.fleet.set_masks(Masks(keepout=OccupancyMap(cells, 0.1)))
    scene.run(0.2)
    scene.world.obstacles["as Nav2 paints it"] = Disc(3.3, 2.2, 0.5)
    assert not watch(scene, "a", 8)
    scene.world.obstacles["pallet"] = Disc(1, 3, 0.3)
    assert watch(scene, "a", 8)
