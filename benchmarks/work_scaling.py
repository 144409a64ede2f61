"""How the CPU grows with the jobs that are submitted, and with the chargers and robots.

Jobs go to a planner node with a state file. For the ticks, which need no ROS, the robots stand in
rows beside as many chargers, and all of them are low.
"""

import math
import tempfile
import time
from collections.abc import Callable
from functools import partial

import numpy as np
import rclpy
from fleet_load import usage
from mapf_auction_ros.action import DoJob
from mapf_auction_ros.msg import Stop
from rclpy.action import ActionClient
from rclpy.node import Node

from mapf_auction_ros.cli.node_processes import keep_to_this_machine, running
from mapf_auction_ros.fleet.model.settings import FleetSettings
from mapf_auction_ros.fleet.warmup import compile_all_kernels
from mapf_auction_ros.maps.files.site_file import load_site
from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.maps.grid import OccupancyMap
from mapf_auction_ros.maps.lattice.builder import build_lattice
from mapf_auction_ros.maps.site.site import Place, Site, Use
from mapf_auction_ros.motion.settings import TIGHT_MARGINS
from mapf_auction_ros.poses import GoalPose
from mapf_auction_ros.sim.robot import SimRobot
from mapf_auction_ros.sim.site.rehearsal import SiteRehearsal
from mapf_auction_ros.sim.site.warehouse import SITE_FILE
from mapf_auction_ros.sim.world import World

APART, RESOLUTION = 4.0, 0.1  # metres between robots, and of a cell
SETTLE, AFTERWARDS = 10.0, 1.0  # seconds
STATIONS = load_site(SITE_FILE).places_for(Use.STATION)


def hall(robots: int) -> SiteRehearsal:
    columns, settings = math.ceil(math.sqrt(robots)), FleetSettings()
    cells = np.zeros((round(APART * (columns + 1) / RESOLUTION),) * 2, np.int8)
    floor = Floor(OccupancyMap(cells, RESOLUTION, (0.0, 0.0, 0.0)), settings.floor_radius)
    spots = [(APART * (i % columns + 1), APART * (i // columns + 1)) for i in range(robots)]
    world = World(floor, settings.limits, 0)
    world.robots = {f"r{i}": SimRobot(*spot) for i, spot in enumerate(spots)}
    places = (
        Place(f"p{i}", Use.CHARGER, GoalPose(x + 2, y + 2, None)) for i, (x, y) in enumerate(spots)
    )
    site = Site(places=tuple(places))
    return SiteRehearsal(world, build_lattice(floor, settings.lane_margin), settings, site)


def _share_of_a_core(pid: int, node: Node) -> float:
    end, used = time.monotonic() + AFTERWARDS, usage(pid)[0]
    while time.monotonic() < end:
        rclpy.spin_once(node, timeout_sec=0.05)
    return (usage(pid)[0] - used) / AFTERWARDS


def submitting(jobs: int, at_once: int) -> float:
    """The planner's CPU beyond its idling, while a client keeps so many submissions unanswered."""
    namespace, taken = f"/scaling{time.monotonic_ns()}", set[str]()
    node, names = Node("client", namespace=namespace), [p.name for p in STATIONS[:2]]
    client = ActionClient(node, DoJob, "fleet/do_job")
    with tempfile.TemporaryDirectory() as folder:
        shared = {"robots": ["r"], "site_file": str(SITE_FILE), **TIGHT_MARGINS}
        own = {"state_file": f"{folder}/state.json", "robot_radius": 0.22}
        with (
            running("planner", namespace, shared | own) as planner,
            running("simulator", namespace, shared | {"goals": 0}),
        ):
            client.wait_for_server()
            time.sleep(SETTLE)
            idle = _share_of_a_core(planner.pid, node)
            began, used = time.monotonic(), usage(planner.pid)[0]
            for n in range(jobs):
                goal = DoJob.Goal(id=f"j{n}", stops=[Stop(place=p, confirm=True) for p in names])
                client.send_goal_async(goal, lambda told: taken.add(told.feedback.job.id))
                while (n + 1) % at_once == 0 and goal.id not in taken:
                    rclpy.spin_once(node)
            _share_of_a_core(planner.pid, node)  # it still repeats its feedback
            seconds = usage(planner.pid)[0] - used - idle * (time.monotonic() - began)
    node.destroy_node()
    return seconds


def ticking(robots: int) -> float:
    """The mean of the ticks in 20 s."""
    run, seconds = hall(robots), []
    run.batteries.shares, tick = dict.fromkeys(run.world.robots, 0.2), run.fleet.tick

    def timed(now: float) -> None:
        began = time.process_time()
        tick(now)
        seconds.append(time.process_time() - began)

    run.fleet.tick = timed
    run.run(20)
    return float(np.mean(seconds))


def compare(what: str, measure: Callable[[int], float], few: int) -> None:
    small, large = measure(few), measure(10 * few)
    print(f"{what}: {few}: {1000 * small:.1f} ms; {10 * few}: {1000 * large:.1f} ms; ", end="")
    print(f"{large / small:.1f} times", flush=True)


if __name__ == "__main__":
    compile_all_kernels()
    keep_to_this_machine()
    rclpy.init(args=[])
    compare("jobs, 50 at a time", partial(submitting, at_once=50), 100)
    compare("jobs, one at a time", partial(submitting, at_once=1), 100)
    compare("a tick, by chargers and robots", ticking, 50)
