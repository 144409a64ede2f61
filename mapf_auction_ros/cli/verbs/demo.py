"""mapf-auction demo: the planner and a simulated fleet as real nodes, animated or watched live."""

import argparse
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from subprocess import Popen
from typing import TYPE_CHECKING, NamedTuple

from mapf_auction_ros.cli.node_processes import simulated_fleet
from mapf_auction_ros.cli.output_files import check_output
from mapf_auction_ros.cli.watching import choose_port, report_failure, serve_page, until_interrupted
from mapf_auction_ros.errors import InputError
from mapf_auction_ros.maps.files.site_file import load_site
from mapf_auction_ros.maps.site.site import NO_SITE, Site
from mapf_auction_ros.motion.settings import TIGHT_MARGINS
from mapf_auction_ros.ros.isolation import scratch_folder
from mapf_auction_ros.sim.site import warehouse

if TYPE_CHECKING:
    from mapf_auction_ros.ros.fleet_recorder import FleetRecorder, Frame

RADIUS = 0.22
BRISK = {"speed": 1.5, "turn_rate": 3.0, "acceleration": 2.0, "turn_acceleration": 10.0}
FRAME_TIME = 0.1
PATIENCE = 90.0  # seconds to wait for the first goal, and for the referee's last report


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--watch",
        action="store_true",
        help="serve the operator's page until Ctrl-C, in place of writing an animation",
    )
    parser.add_argument("--port", type=int, help="of that page; default: 8080, or else a free one")
    parser.add_argument("--robots", type=int, default=14, help="default: %(default)s")
    parser.add_argument(
        "--seconds", type=float, default=25, help="of the animation; default: %(default)s"
    )
    parser.add_argument(
        "--map", default="", help="a map_server YAML file; default: a warehouse with a site"
    )
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument(
        "--output", type=Path, default=Path("mapf-demo.gif"), help="default: %(default)s"
    )


def run(arguments: argparse.Namespace) -> int:
    if not (1 <= arguments.robots <= 200 and 1 <= arguments.seconds <= 300):
        raise InputError("the demo takes 1 to 200 robots and 1 to 300 seconds")
    if arguments.port is not None and not arguments.watch:
        raise InputError("--port is that of the page, and needs --watch")
    return _watch(arguments) if arguments.watch else _animate(arguments)


class _Fleet(NamedTuple):
    namespace: str
    site: Site
    radii: dict[str, float]
    nodes: list[Popen]


@contextmanager
def _running_fleet(arguments: argparse.Namespace) -> Iterator[_Fleet]:
    names = [f"robot{i}" for i in range(arguments.robots)]
    shared = {"robots": names, "robot_radius": RADIUS, **BRISK, **TIGHT_MARGINS}
    shared["seed"] = arguments.seed
    site, radii = NO_SITE, dict.fromkeys(names, RADIUS)
    if not arguments.map and len(names) <= warehouse.MOST_ROBOTS:
        shared |= warehouse.site_parameters(names, scratch_folder())
        site, radii = load_site(warehouse.SITE_FILE), radii | warehouse.own_radii(names)
    with simulated_fleet(shared, arguments.map) as (namespace, nodes):
        yield _Fleet(namespace, site, radii, nodes)


def _watch(arguments: argparse.Namespace) -> int:
    choose_port(arguments.port)  # a refusal should not wait for the kernels
    with until_interrupted():
        with _running_fleet(arguments) as fleet:
            nodes = serve_page(fleet.namespace, choose_port(arguments.port), fleet.nodes)
        return report_failure(nodes)
    return 0


def _animate(arguments: argparse.Namespace) -> int:
    check_output(arguments.output, "animation")
    with _running_fleet(arguments) as fleet:
        from mapf_auction_ros.cli.drawing.fleet_animation import save_fleet_animation
        from mapf_auction_ros.ros.fleet_recorder import FleetRecorder

        recorder = FleetRecorder(fleet.namespace, list(fleet.radii))
        try:
            frames = _record(recorder, fleet.nodes, arguments.seconds)
        finally:
            recorder.close()
    if not frames or recorder.grid is None:
        return report_failure(fleet.nodes)
    save_fleet_animation(
        recorder.grid, fleet.site, fleet.radii, frames, FRAME_TIME, arguments.output
    )
    last = frames[-1]
    print(f"{last.tally}. Animation: {arguments.output}")
    return 1 if last.contacts else 0


def _record(recorder: "FleetRecorder", nodes: list[Popen], seconds: float) -> list["Frame"]:
    """Frames from the first goal on; none if a node ends, or no goal or verdict is ever sent."""
    frames: list[Frame] = []
    deadline = time.monotonic() + PATIENCE
    while len(frames) < seconds / FRAME_TIME:
        frame = recorder.watch(FRAME_TIME)
        if any(node.poll() is not None for node in nodes) or (
            not frames and time.monotonic() > deadline
        ):
            return []
        if frames or frame.goals or any(len(path) > 1 for path in frame.paths.values()):
            frames.append(frame)
            if len(frames) % 25 == 0:
                print(
                    f"  {len(frames) * FRAME_TIME:4.1f} of {seconds:g} s: {frame.tally}",
                    file=sys.stderr,
                )
    # The exit status must not rest on a report from before the last frame.
    deadline = time.monotonic() + PATIENCE
    while time.monotonic() < deadline and all(node.poll() is None for node in nodes):
        last = recorder.watch(FRAME_TIME)
        if recorder.judged_until >= frames[-1].time:
            return [*frames, last]
    return []
