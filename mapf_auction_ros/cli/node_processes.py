"""Run nodes as child processes that talk only to each other."""

import os
import signal
import subprocess
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from mapf_auction_ros.ros.isolation import isolate, scratch_state_file
from mapf_auction_ros.ros.parameters.command_line import parameter_flags

GRACE = 10.0  # seconds for a node to end by itself


def keep_to_this_machine() -> None:
    """Make sure that neither this process nor its children can reach a real robot."""
    isolate(os.environ)


@contextmanager
def running(
    verb: str, namespace: str, parameters: Mapping[str, object], params_file: Path | None = None
) -> Iterator[subprocess.Popen]:
    flags = ["--params-file", str(params_file)] * bool(params_file) + parameter_flags(parameters)
    command = [
        sys.executable,
        "-m",
        "mapf_auction_ros",
        verb,
        "--ros-args",
        "-r",
        f"__ns:={namespace}",
    ]
    process = subprocess.Popen([*command, "--log-level", "warn", *flags], stdout=sys.stderr)
    try:
        yield process
    finally:
        process.send_signal(signal.SIGINT)
        try:
            process.wait(GRACE)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()


@contextmanager
def simulated_fleet(
    shared: Mapping[str, object], map_file: str, params_file: Path | None = None
) -> Iterator[tuple[str, list[subprocess.Popen]]]:
    """A planner and a simulator that leave no state behind, with their namespace.

    `shared` outranks the file.
    """
    keep_to_this_machine()
    # Imported late, so that --help works without ROS.
    from mapf_auction_ros.fleet.warmup import compile_all_kernels

    print("Loading kernels; after an install they are compiled first.", file=sys.stderr)
    compile_all_kernels()
    print("Starting the planner and a simulator.", file=sys.stderr)
    namespace, state = f"/demo{os.getpid()}", {"state_file": scratch_state_file()}
    with (  # the planner ends first, or it would warn that the simulator has gone
        running("simulator", namespace, {**shared, "map": map_file}, params_file) as simulator,
        running("planner", namespace, {**shared, **state}, params_file) as planner,
    ):
        yield namespace, [planner, simulator]
