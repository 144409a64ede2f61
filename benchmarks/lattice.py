"""Coverage, density and build time of the lattice, beside the best of some even grids.

python benchmarks/lattice.py MAP.yaml... [--radii R...] [--growth]
"""

import argparse
import itertools
import time
from pathlib import Path

import numpy as np

from mapf_auction_ros.cli.map_options import read_map
from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.maps.grid import OccupancyMap
from mapf_auction_ros.maps.lattice.builder import build_lattice
from mapf_auction_ros.maps.lattice.lattice import Lattice
from mapf_auction_ros.maps.lattice.warmup import compile_map_kernels

MARGIN = 0.1
OFFSETS = 4  # even grids tried, along each axis


def timed_lattice(grid: OccupancyMap, radius: float) -> tuple[Lattice, float]:
    started = time.perf_counter()
    lattice = build_lattice(Floor(grid, radius), MARGIN)
    return lattice, time.perf_counter() - started


def best_even_grid(floor: Floor) -> tuple[float, int]:
    """The best coverage of any offset, and the most vertices that any puts on the main area."""
    pitch = 2 * floor.radius + MARGIN
    shifts = np.arange(OFFSETS) / OFFSETS * pitch / floor.grid.resolution
    grids = [
        build_lattice(floor, MARGIN, pitch, floor.grid.to_world(shift).tolist())
        for shift in itertools.product(shifts, shifts)
    ]
    return max(even.coverage for even in grids), max(map(vertices_on_main_area, grids))


def vertices_on_main_area(lattice: Lattice) -> int:
    points = lattice.points[lattice.graph.free.ravel()]
    columns, rows = lattice.floor.grid.to_pixels(points).astype(int).T
    return int(lattice.floor.drivable[rows, columns].sum())


def print_quality(name: str, grid: OccupancyMap, radius: float) -> None:
    lattice, seconds = timed_lattice(grid, radius)
    coverage, vertices = best_even_grid(lattice.floor)
    print(
        f"| {name} | {radius:g} | {lattice.coverage:.3f} | {coverage:.3f} "
        f"| {len(lattice.main_vertices)} | {vertices} | {seconds:.2f} |",
        flush=True,
    )


def print_growth(name: str, grid: OccupancyMap, radius: float) -> None:
    finer = OccupancyMap(grid.cells.repeat(3, axis=0).repeat(3, axis=1), grid.resolution / 3)
    tiled = OccupancyMap(np.tile(grid.cells, (2, 5)), grid.resolution)
    for change, changed in ("as it is", grid), ("3 times finer", finer), ("tiled 2 x 5", tiled):
        lattice, seconds = timed_lattice(changed, radius)
        print(
            f"| {name}, {change} | {radius:g} | {changed.cells.size / 1e6:.1f} "
            f"| {lattice.graph.free.sum()} | {seconds:.2f} |",
            flush=True,
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("maps", type=Path, nargs="+")
    parser.add_argument("--radii", type=float, nargs="+", default=[0.22, 0.3, 0.4])
    parser.add_argument("--growth", action="store_true", help="time each map at ten times its size")
    options = parser.parse_args()
    compile_map_kernels()
    columns = ["coverage", "even grid's", "vertices", "even grid's"]
    columns = ["map", "radius", *(["megapixels", "vertices"] if options.growth else columns), "s"]
    print(f"| {' | '.join(columns)} |\n|{' --- |' * len(columns)}")
    for path, radius in itertools.product(options.maps, options.radii):
        report = print_growth if options.growth else print_quality
        report(path.parent.name, read_map(path), radius)


if __name__ == "__main__":
    main()
