"""The long form of the fault test: episodes of random faults until enough moves have been made.

An episode fails on a contact, or if a goal is still open long after its faults have ended.
It then leaves a recording in the working directory.
"""

import argparse
import itertools
import math
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

from trials.chaos import run_episode

from mapf_auction_ros.fleet.model.settings import FleetSettings
from mapf_auction_ros.maps.files.map_server import load_map
from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.maps.generate import warehouse_map
from mapf_auction_ros.maps.lattice.builder import build_lattice
from mapf_auction_ros.motion.settings import TIGHT_MARGINS


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--moves", type=int, default=1_000_000)
    parser.add_argument("--robots", type=int, default=24)
    parser.add_argument("--map", type=Path, help="a map_server YAML; default: the warehouse")
    parser.add_argument("--seed", type=int, default=0, help="of the first episode")
    parser.add_argument("--rolling-every", type=int, default=10, help="episodes; 0 for never")
    parser.add_argument("--radius", type=float, nargs="+", default=[], help="for a mixed fleet")
    options = parser.parse_args()
    grid = load_map(options.map) if options.map else warehouse_map()
    lattice = build_lattice(Floor(grid, FleetSettings.robot_radius), TIGHT_MARGINS["margin"])
    totals, events, closest, began = Counter[str](), Counter[str](), math.inf, time.monotonic()
    with tempfile.TemporaryDirectory() as folder:
        for seed in itertools.count(options.seed):
            rolls = options.rolling_every and (seed + 1) % options.rolling_every == 0
            planning = "rolling" if rolls else "whole"
            chaos, drained = run_episode(
                lattice, seed, options.robots, 300, planning, Path(folder), radii=options.radius
            )
            referee, rehearsal = chaos.world.referee, chaos.rehearsal
            contacts = referee.all_contacts
            totals.update(episodes=1, moves=rehearsal.moves, goals=chaos.goals_reached)
            totals.update(contacts=contacts, deadlocks=int(not drained))
            events, closest = events + chaos.events, min(closest, referee.closest)
            print(f"seed {seed} {planning}: {dict(totals)}", file=sys.stderr)
            if contacts or not drained:
                chaos.save_recording(Path(f"episode-{seed}.zip"), "a contact or a deadlock")
            for name, robot in rehearsal.fleet.view().robots.items():
                if not drained and (status := robot.status).state != "idle":
                    print(
                        f"  {name}: {status.state}, {status.detail}; {robot.goal}", file=sys.stderr
                    )
            if totals["moves"] >= options.moves:
                break
    print(", ".join(f"{count:,} {name}" for name, count in totals.items()))
    print(", ".join(f"{count:,} {name}" for name, count in events.most_common()))
    print(f"closest {closest:.3f} m between centres; {time.monotonic() - began:.0f} s")
    return int(totals["contacts"] + totals["deadlocks"] > 0)


if __name__ == "__main__":
    sys.exit(main())
