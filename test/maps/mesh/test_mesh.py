import math

import numpy as np
import pytest
from floors import cave, room, true_clearance
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.maps.lattice.builder import build_lattice
from mapf_auction_ros.maps.mesh.mesh import Mesh
from mapf_auction_ros.maps.mesh.wall_cost import wall_costs


def mesh_of(grid, radius=0.22, wall_margin=0.0):
    return Mesh(build_lattice(Floor(grid, radius + wall_margin), 0.1), radius, 0.1)


def two_rooms(door):
    return room(8, 4, [(3.9, 0, 4.1, 1.5), (3.9, 1.5 + door, 4.1, 4)])


@pytest.mark.parametrize("seed", range(3))
def test_every_edge_is_clear_and_costs_at_least_its_length(seed):
    grid = cave(seed)
    graph = mesh_of(grid).graph
    tails, heads = np.repeat(graph.nodes, np.diff(graph.first)), graph.nodes[graph.head]
    swept = np.linspace(tails[::5], heads[::5], 9).ravel()
    assert true_clearance(grid, np.c_[swept.real, swept.imag]).min() >= 0.22 - 1e-6
    assert (graph.cost >= np.abs(heads - tails) - 1e-6).all()


@pytest.mark.parametrize("grid", [cave(0), two_rooms(0.45)])
def test_the_costs_to_a_goal_are_the_least(grid):
    mesh = mesh_of(grid)
    graph = mesh.graph
    edges = csr_matrix((graph.cost, graph.head, graph.first), (len(graph.nodes),) * 2)
    for node in graph.nodes[:: len(graph.nodes) // 3]:
        links = mesh.links(goal := (node.real + 0.01, node.imag))
        least = (dijkstra(edges, indices=links.nodes) + links.costs[:, None]).min(axis=0)
        assert np.allclose(mesh.cost_to(goal), least, rtol=1e-4)


@pytest.mark.parametrize("wall_margin", [0.0, 0.15])
def test_skipping_the_open_floor_changes_no_cost(wall_margin):
    grid, rng = room(8.1, 6.05, [(4, 3, 4.05, 3.05)]), np.random.default_rng(0)
    ground = mesh_of(grid, 0.22, wall_margin).ground
    starts = rng.uniform(-1, 9, 20_000) + 1j * rng.uniform(-1, 7, 20_000)
    ends = starts + rng.uniform(0, 1, 20_000) * np.exp(1j * rng.uniform(0, math.tau, 20_000))
    thorough = ground._replace(is_open=np.zeros_like(ground.is_open))
    assert ground.is_open.mean() > 0.3
    assert np.array_equal(wall_costs(ground, starts, ends), wall_costs(thorough, starts, ends))


def test_open_floor_costs_within_three_percent_of_the_straight_line():
    mesh = mesh_of(room(12, 12))
    for angle in np.linspace(0, math.pi / 2, 19):
        goal = 1 + 10 * math.cos(angle), 1 + 10 * math.sin(angle)
        assert 10 - 1e-4 <= mesh.cost_between((1.0, 1.0), goal) <= 10.3


@pytest.mark.parametrize(
    ("door", "wall_margin", "is_open"),
    [(0.4, 0.0, False), (0.45, 0.0, True), (0.6, 0.05, True), (0.6, 0.1, False)],
)
def test_a_door_is_open_if_the_robot_and_its_wall_margin_fit(door, wall_margin, is_open):
    assert mesh_of(two_rooms(door), 0.22, wall_margin).joins((1.0, 3.0), (7.0, 3.0)) == is_open


def test_a_point_in_a_wall_or_off_the_map_joins_nothing():
    mesh = mesh_of(two_rooms(1.0))
    for point in (4.0, 0.5), (-3.0, 1.0):
        assert mesh.cost_between(point, (1.0, 1.0)) == math.inf


def test_a_restricted_mesh_has_no_edge_near_a_new_obstacle_and_leaves_the_old_one_alone():
    mesh, shut = mesh_of(two_rooms(1.0)), Floor(two_rooms(0.0), 0.22)
    rows, columns = np.nonzero(shut.blocked & (two_rooms(1.0).cells == 0))
    restricted = mesh.restricted_to(shut, shut.grid.to_world(np.c_[columns, rows] + 0.5))
    graph = restricted.graph
    tails, heads = np.repeat(graph.nodes, np.diff(graph.first)), graph.nodes[graph.head]
    swept = np.linspace(tails, heads, 5).ravel()
    assert true_clearance(shut.grid, np.c_[swept.real, swept.imag]).min() >= 0.22 - 1e-6
    assert mesh.joins((1.0, 2.0), (7.0, 2.0)) and not restricted.joins((1.0, 2.0), (7.0, 2.0))
    assert restricted.cost_between((1.0, 1.0), (2.0, 3.0)) == mesh.cost_between(
        (1.0, 1.0), (2.0, 3.0)
    )
