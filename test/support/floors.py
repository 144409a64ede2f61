"""Small floors drawn in metres, and brute-force geometry that shares nothing with the product."""

import numpy as np
from PIL import Image
from scipy import ndimage, spatial

from mapf_auction_ros.maps.grid import OccupancyMap


def room(width, height, walls=(), resolution=0.05, origin=(0.0, 0.0, 0.0)):
    """An open floor with walls given as (left, bottom, right, top) from its own corner."""
    cells = np.zeros((round(height / resolution), round(width / resolution)), np.int8)
    for box in walls:
        left, bottom, right, top = (round(value / resolution) for value in box)
        cells[bottom:top, left:right] = 100
    return OccupancyMap(cells, resolution, origin)


def from_free(free, resolution=0.05, origin=(0.0, 0.0, 0.0)):
    return OccupancyMap(np.where(free, 0, 100), resolution, origin)


def ring_tunnel(width):
    """A round tunnel with a spoke across it, which no straight lines can serve."""
    y, x = (np.mgrid[:240, :240] - 119.5) * 0.05
    ring = abs(np.hypot(x, y) - 5) < width / 2
    spoke = (abs(x * np.sin(0.5) - y * np.cos(0.5)) < width / 2) & (np.hypot(x, y) < 5)
    return from_free(ring | spoke)


def cave(seed):
    noise = np.random.default_rng(seed).normal(size=(200, 260))
    return from_free(ndimage.gaussian_filter(noise, 10) > -0.008, origin=(3.0, -7.0, 0.4 * seed))


def save_map(grid, path):
    """Write a map of free and occupied cells as a map_server YAML file and its image."""
    greys = np.where(grid.cells[::-1] == 0, 254, 0).astype(np.uint8)
    Image.fromarray(greys).save(path.with_suffix(".pgm"))
    path.write_text(
        f"image: {path.stem}.pgm\nresolution: {grid.resolution}\norigin: {list(grid.origin)}\n"
        "negate: 0\noccupied_thresh: 0.65\nfree_thresh: 0.196\n"
    )
    return path


def true_clearance(grid, points):
    """The distance from each point to the nearest square that is not free, or the map's edge."""
    blocked = np.pad(grid.cells != 0, 1, constant_values=True)
    outline = blocked & ndimage.binary_dilation(~blocked, np.ones((3, 3)))
    centres = np.argwhere(outline)[:, ::-1] - 0.5
    x, y, yaw = grid.origin
    turned = (np.reshape(points, (-1, 2)) @ [1, 1j] - complex(x, y)) * np.exp(-1j * yaw)
    cells = np.column_stack([turned.real, turned.imag]) / grid.resolution
    nearest = centres[spatial.KDTree(centres).query(cells, min(16, len(centres)))[1]]
    distance = np.linalg.norm((abs(nearest - cells[:, None]) - 0.5).clip(0), axis=2).min(axis=1)
    columns, rows = np.floor(cells + 1).astype(int).clip(0, np.array(blocked.shape[::-1]) - 1).T
    return np.where(blocked[rows, columns], 0, distance * grid.resolution)


def along(polyline, count=200):
    return np.linspace(polyline[:-1], polyline[1:], count).reshape(-1, 2)


def assert_sound(lattice):
    """The spacing that fleet safety rests on, the wall clearance, and a graph that agrees."""
    graph, edges, least = lattice.graph, lattice.edges, lattice.spacing - 1e-9
    tails, columns = np.nonzero(graph.neighbours >= 0)
    arcs = np.column_stack([tails, graph.neighbours[tails, columns]])
    assert sorted(arcs.tolist()) == sorted(edges.tolist() + edges[:, ::-1].tolist())
    vertices = np.flatnonzero(graph.free)
    assert not spatial.KDTree(lattice.points[vertices]).query_pairs(least)

    a, b = lattice.points[edges.T]
    swept = np.linspace(a, b, 13)
    assert true_clearance(lattice.floor.grid, swept).min() >= lattice.floor.radius - 1e-6

    a, b = a @ [1, 1j], b @ [1, 1j]
    middles = spatial.KDTree(swept[6])
    i, j = middles.query_pairs(abs(b - a).max() + least, output_type="ndarray").T
    i, j = np.r_[i, j], np.r_[j, i]
    sides = []
    for end, point in (edges[j, 0], a[j]), (edges[j, 1], b[j]):
        relative = (point - a[i]) / (b - a)[i]
        distance = abs(relative - relative.real.clip(0, 1)) * abs(b - a)[i]
        assert ((distance >= least) | (edges[i] == end[:, None]).any(axis=1)).all()
        sides.append(relative.imag)
    straddles = (sides[0] * sides[1] < -1e-9).reshape(2, -1)
    assert not straddles.all(axis=0).any(), "two edges cross"
