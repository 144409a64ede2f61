import math
from collections import Counter

import numpy as np
import pytest
from scipy import ndimage
from stage import HALL, Stage, grid_of

from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.motion.profile import Limits
from mapf_auction_ros.sim.hazards.deaths import Deaths
from mapf_auction_ros.sim.hazards.map_noise import MapNoise
from mapf_auction_ros.sim.hazards.pallets import Pallets
from mapf_auction_ros.sim.hazards.people import People
from mapf_auction_ros.sim.robot import SimRobot
from mapf_auction_ros.sim.world import World

STEP = 0.1


def circling_robots():
    world = World(Floor(grid_of(HALL), 0.22), Limits(1.0, 1.5, 1.0, 3.0, 0.1), 0, "cmd_vel")
    world.robots = {"a": SimRobot(2.0, 1.5), "b": SimRobot(6.0, 1.5)}
    return world


def play(world, hazard, seconds):
    """Yields between the hazard's step and the robots'."""
    for _ in range(round(seconds / STEP)):
        hazard.step(STEP)
        yield
        for robot in world.robots.values():
            robot.take_command(1.0, 1.0, 0.0)
        world.step(STEP, 0.0)


def test_pallets_come_and_go_and_never_land_before_a_robot():
    world, seen = circling_robots(), set()
    pallets = Pallets(world, 0, 3, stay=(2.0, 6.0))
    for _ in play(world, pallets, 60):
        assert len(world.obstacles) <= 3
        for name in world.obstacles.keys() - seen:
            seen.add(name)
            disc = world.obstacles[name]
            assert np.hypot(*(world.positions() - (disc.x, disc.y)).T).min() > disc.radius + 1.2
    pallets.clear()
    assert len(seen) > 20 and not world.obstacles and world.referee.all_contacts == 0


def test_people_cross_stand_for_seconds_only_and_walk_into_nothing():
    world = circling_robots()
    people, places, stood, longest = People(world, 0, 4), {}, Counter(), 0.0
    for _ in play(world, people, 200):
        for name, disc in world.obstacles.items():
            stood[name] = stood[name] + STEP if places.get(name) == (disc.x, disc.y) else 0.0
            places[name], longest = (disc.x, disc.y), max(longest, stood[name])
        assert (world.floor.clearance_at(world.discs()[:, :2]) >= 0.25).all()
    people.clear()
    assert len(places) > 20 and 3 < longest < 6.5
    assert not world.obstacles and world.referee.obstacle_contacts == 0


@pytest.mark.parametrize("kind", [Pallets, People])
def test_a_seed_replays(kind):
    def outcome(seed):
        world = circling_robots()
        return [world.discs().tolist() for _ in play(world, kind(world, seed, 3), 5)]

    assert outcome(1) == outcome(1) != outcome(2)


@pytest.mark.parametrize("drive", ["cleared", "stamps"])
def test_a_dead_robot_neither_moves_nor_reports_until_it_is_revived(drive):
    stage = Stage(HALL, {"a": (1, 1)}, drive)
    deaths, goal = Deaths(stage.world, 0, 0.0, stage.silent), stage.send("a", 12, 1)
    stage.run(2)
    deaths.kill("a")
    place = stage.place("a")
    stage.becomes("a", "silent")
    assert stage.place("a") == place
    deaths.revive("a")
    stage.step()
    assert math.dist(stage.place("a"), place) < 0.2
    stage.reach(goal)


def test_robots_die_at_random_and_may_come_back_or_leave():
    world, unheard = circling_robots(), set()
    deaths = Deaths(world, 0, 5.0, unheard, revive_after=2.0)
    for _ in play(world, deaths, 100):
        assert unheard == {name for name, robot in world.robots.items() if robot.is_dead}
    assert 10 < deaths.total < 30
    deaths.clear()
    deaths.kill("a")
    del world.robots["a"]
    deaths.step(STEP)
    assert not deaths.dead and not unheard


def test_map_noise_moves_walls_by_a_cell_adds_specks_and_ends_with_the_true_map():
    grid = grid_of("...... .##... ......")
    grid.cells[5:30, 55] = 100
    noise, walls, specks = MapNoise(grid, 0, 1.0), grid.cells > 0, 0
    maps = [new for _ in range(40) if (new := noise.step(0.5))]
    assert len(maps) == 20
    for drawn in (new.cells > 0 for new in maps):
        assert (drawn != walls).any() and drawn[5:30, 55].all()
        assert ndimage.binary_dilation(drawn)[walls].all()
        specks += (drawn & ~ndimage.binary_dilation(walls)).sum()
    assert 0 < specks < 30
    noise.period = 0.0
    assert (noise.step(0.5), noise.step(0.5)) == (grid, None)
