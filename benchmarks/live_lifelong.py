"""A lifelong instance through the live coordinator, with clearances and turning, in simulated time.

A step is the time that a robot takes to cross one cell. Each row adds one cost of real robots.
"""

import argparse
import math
import time
from pathlib import Path

import numpy as np

from mapf_auction_ros.fleet.model.settings import FleetSettings
from mapf_auction_ros.maps.files.lifelong import Instance, load_instance
from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.maps.grid import OccupancyMap
from mapf_auction_ros.maps.lattice.builder import build_lattice
from mapf_auction_ros.motion.settings import TIGHT_MARGINS
from mapf_auction_ros.sim.rehearsal import Rehearsal
from mapf_auction_ros.sim.robot import SimRobot
from mapf_auction_ros.sim.world import World

CELL, TICK = 1.0, 0.1  # metres and seconds: at 1 m/s a step is a second
AT_ONCE = 1e9  # any less, and each leg would spill into one more tick
# Turn rate, acceleration and turn acceleration.
ROBOTS = {
    "instant": (100.0, AT_ONCE, AT_ONCE),
    "turning": (np.pi / 2, AT_ONCE, AT_ONCE),
    "accelerating": (np.pi / 2, 1.0, 3.0),
}


def run(instance: Instance, settings: FleetSettings, steps: int) -> str:
    cells = np.where(instance.free, 0, 100).astype(np.int8)
    floor = Floor(OccupancyMap(cells, CELL, (0.0, 0.0, 0.0)), settings.robot_radius)
    world, width = World(floor, settings.limits, 0), cells.shape[1]

    def centre(vertex: int) -> tuple[float, float]:
        return (vertex % width + 0.5) * CELL, (vertex // width + 0.5) * CELL

    world.robots = {
        f"r{i}": SimRobot(*centre(int(start))) for i, start in enumerate(instance.starts)
    }
    rehearsal = Rehearsal(world, build_lattice(floor, settings.margin), settings, TICK)
    rehearsal.use_clock_for_rounds(time.process_time)  # other work must not shorten a round
    fleet = rehearsal.fleet
    rehearsal.run(10, lambda: fleet.view().has_started)
    doing = {"driving": 0, "turning": 0, "waiting for a robot to pass": 0, "otherwise waiting": 0}
    robots, metres = fleet.view().robots.values(), 0.0
    for _ in range(round(steps / TICK)):
        tasks = instance.goals(np.array([robot.goals_reached for robot in robots]))
        for robot, task in zip(robots, tasks.tolist()):
            if robot.goal is None or robot.goal.is_reached:
                fleet.set_goal(robot.name, *centre(task), None)
        before = [(robot.x, robot.y, robot.yaw) for robot in world.robots.values()]
        rehearsal.step()
        robots = fleet.view().robots.values()
        for old, new, robot in zip(before, world.robots.values(), robots):
            metres += math.dist(old[:2], (new.x, new.y))
            kind = (
                0
                if old[:2] != (new.x, new.y)
                else 1
                if old[2] != new.yaw
                else 2
                if robot.status.waiting_for
                else 3
            )
            doing[list(doing)[kind]] += 1
    goals = sum(robot.goals_reached for robot in robots)
    shares = ", ".join(f"{name} {ticks / sum(doing.values()):.0%}" for name, ticks in doing.items())
    return (
        f"{goals / steps:.2f} goals a step, {metres / CELL / goals:.1f} cells a goal, "
        f"{world.referee.contacts} contacts; {shares}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instance", type=Path)
    parser.add_argument("--steps", type=int, default=450)
    parser.add_argument("--planning", nargs="+", default=["rolling", "whole"])
    parser.add_argument("--robots", nargs="+", choices=ROBOTS, default=list(ROBOTS))
    parser.add_argument("--motion", choices=["free", "lanes"], default="free")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    instance = load_instance(options.instance)
    for planning in options.planning:
        for label in options.robots:
            turn_rate, acceleration, turn_acceleration = ROBOTS[label]
            settings = FleetSettings(
                **TIGHT_MARGINS,
                robot_radius=0.4,
                speed=1.0,
                turn_rate=turn_rate,
                acceleration=acceleration,
                turn_acceleration=turn_acceleration,
                motion=options.motion,
                planning=planning,
                seed=options.seed,
            )
            print(f"{planning}, {label}: {run(instance, settings, options.steps)}", flush=True)


if __name__ == "__main__":
    main()
