"""Run nodes as child processes that talk only to each other."""

import os
import signal
import subprocess
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from mapf_auction_ros.ros.isolation import isolate
from mapf_auction_ros.ros.parameters.command_line import parameter_flags

GRACE = 10.0  # seconds for a node to end by itself


def keep_to_this_machine() -> None:
    """Make sure that neither this process nor its children can reach a real robot."""
    isolate(os.environ)


@contextmanager
def running(
    verb: str, namespace: str, parameters: Mapping[str, object]
) -> Iterator[subprocess.Popen]:
    flags = parameter_flags(parameters)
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
