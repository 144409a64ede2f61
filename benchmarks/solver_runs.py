"""Runs our solver and its peers on one instance, each as a process of its own. Linux only."""

import csv
import json
import os
import re
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from mapf_auction_ros.maps.files.movingai import load_grid
from mapf_auction_ros.planning.graph import Graph

# The command, then its own peak memory: what `wait4` reports is never less than its parent's.
PLAN = """
import sys
from mapf_auction_ros.cli.main import main
sys.argv.insert(1, "plan")
main()
sys.stderr.write(open("/proc/self/status").read())
"""


@dataclass(frozen=True)
class Instance:
    map: Path
    scenario: Path
    robots: int


def public_instance(folder: Path, name: str, robots: int, scenario: int = 1) -> Instance:
    return Instance(folder / f"{name}.map", folder / f"{name}-random-{scenario}.scen", robots)


def generated_instance(map_file: Path, robots: int, folder: Path) -> Instance:
    """Random starts and goals, for more robots than the public scenarios list."""
    graph, rng = Graph(load_grid(map_file)), np.random.default_rng(0)
    area = np.flatnonzero(graph.component == np.bincount(graph.component + 1)[1:].argmax())
    starts, goals = (np.divmod(rng.permutation(area)[:robots], graph.width) for _ in range(2))
    lines = [
        "\t".join(map(str, (0, map_file.name, graph.width, graph.height, *task, 0)))
        for task in zip(*starts[::-1], *goals[::-1])
    ]
    scenario = folder / f"{map_file.stem}-{robots}.scen"
    scenario.write_text("\n".join(["version 1", *lines]) + "\n")
    return Instance(map_file, scenario, robots)


def use_one_core() -> None:
    """Keep this process, and all that it starts, on one core."""
    os.sched_setaffinity(0, [max(os.sched_getaffinity(0))])


def run_ours(instance: Instance, *flags: object, checker: Path | None = None) -> dict:
    """The JSON of `mapf-auction plan`, with the whole process's `seconds` and peak `megabytes`."""
    words = [
        instance.map,
        "--scen",
        instance.scenario,
        "--robots",
        instance.robots,
        "--json",
        *flags,
    ]
    started = time.perf_counter()
    process = subprocess.run([sys.executable, "-c", PLAN, *map(str, words)], capture_output=True)
    seconds, text = time.perf_counter() - started, process.stdout
    peak = re.search(rb"VmHWM:\s*(\d+) kB", process.stderr)
    if not text or not peak:
        sys.exit(process.stderr.decode())
    plan = json.loads(text)
    if checker and plan["solved"]:
        check = [sys.executable, checker, instance.map, instance.scenario, instance.robots]
        subprocess.run(list(map(str, check)), input=text, check=True, stdout=subprocess.DEVNULL)
    del plan["paths"]
    return plan | {"seconds": seconds, "megabytes": int(peak[1]) * 1024 / 1e6}


def run_lacam(binary: Path, instance: Instance, *flags: object) -> tuple[int, float] | None:
    """Flowtime and milliseconds of lacam0, lacam3 or LLLG, if it solves the instance."""
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "log.txt")
        words = ["-m", instance.map, "-i", instance.scenario, "-N", instance.robots, "-o", log]
        _run_quietly(binary, *words, "--log_short", *flags)
        if not log.exists():  # LLLG writes none without a plan
            return None
        lines = log.read_text().splitlines()
    fields = dict(line.split("=", 1) for line in lines if "=" in line)
    return (int(fields["soc"]), float(fields["comp_time"])) if fields["solved"] == "1" else None


def run_lns2(binary: Path, instance: Instance, seconds: float) -> int | None:
    """The flowtime of MAPF-LNS2, if it solves the instance."""
    with tempfile.TemporaryDirectory() as folder:
        words = ["-m", instance.map, "-a", instance.scenario, "-k", instance.robots, "-t", seconds]
        paths = Path(folder, "paths.txt")  # written only on success
        outputs = ["-o", Path(folder, "log"), "--outputPaths", paths]
        _run_quietly(binary, *words, *outputs, "--maxIterations", 10**9)
        if not paths.exists():
            return None
        (row,) = csv.DictReader(Path(folder, "log-LNS.csv").read_text().splitlines())
    return int(row["solution cost"])


def _run_quietly(binary: Path, *words: object) -> None:
    process = subprocess.run([binary.resolve(), *map(str, words)], stdout=subprocess.PIPE)
    if not re.search(rb"invalid solution|failed to solve", process.stdout):
        process.check_returncode()


def print_row(*cells: object) -> None:
    """A row of a Markdown table."""
    texts = ("-" if c is None else f"{c:,}" if type(c) is int else str(c) for c in cells)
    print("|", " | ".join(texts), "|", flush=True)


def print_header(*names: str) -> None:
    print()
    print_row(*names)
    print_row(*["---"] * len(names))
