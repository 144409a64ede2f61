"""Run nodes as child processes that talk only to each other."""

import json
import os
import random
import signal
import subprocess
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

GRACE = 10.0  # seconds for a node to end by itself
_WAYS_OUT = (
    "ROS_STATIC_PEERS",
    "ROS_DISCOVERY_SERVER",
    "FASTRTPS_DEFAULT_PROFILES_FILE",
    "CYCLONEDDS_URI",
)


def keep_to_this_machine() -> None:
    """Make sure that neither this process nor its children can reach a real robot."""
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    os.environ["ROS_DOMAIN_ID"] = str(random.randint(215, 232))  # its ports are not ephemeral ones
    for name in _WAYS_OUT:
        os.environ.pop(name, None)


@contextmanager
def running(
    verb: str, namespace: str, parameters: Mapping[str, object]
) -> Iterator[subprocess.Popen]:
    flags = [
        word
        for key, value in parameters.items()
        for word in ("-p", f"{key}:={json.dumps(value, ensure_ascii=False)}")
    ]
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
