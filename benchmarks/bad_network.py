"""The planner and the simulator on two hosts, over a link that loses packets and fails for a while.

The hosts are network namespaces with no way out, joined by two TAP devices between which this
process copies frames. Needs root and iproute2.
"""

import argparse
import contextlib
import fcntl
import os
import random
import re
import select
import signal
import struct
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

TUNSETIFF, TAP_WITHOUT_HEADER = 0x400454CA, 0x1002
# UDP only, or shared memory would bypass the link; and no IP fragments, of which one lost in
# forty loses the lot.
TRANSPORT = "UDPv4?max_msg_size=1400B"


@contextlib.contextmanager
def host(number: int) -> Iterator[tuple[str, int]]:
    """A namespace and the descriptor of its one network device."""
    name = f"mapf{os.getpid()}h{number}"
    with open("/dev/net/tun", "r+b", buffering=0) as tap:
        fcntl.ioctl(tap, TUNSETIFF, struct.pack("16sH", name.encode(), TAP_WITHOUT_HEADER))
        subprocess.run(["ip", "netns", "add", name], check=True)
        try:
            for command in (
                f"link set {name} netns {name}",
                f"-n {name} address add 192.0.2.{number}/24 dev {name}",
                f"-n {name} link set {name} up",
                f"-n {name} link set lo up",
                f"-n {name} route add 224.0.0.0/4 dev {name}",
            ):
                subprocess.run(["ip", *command.split()], check=True)
            yield name, tap.fileno()
        finally:
            subprocess.run(["ip", "netns", "delete", name], check=True)


@contextlib.contextmanager
def node(namespace: str, verb: str, parameters: dict[str, object], log: Path) -> Iterator[None]:
    outward = ("ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER")
    environment = {key: value for key, value in os.environ.items() if key not in outward}
    environment |= {
        "ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET",
        "FASTDDS_BUILTIN_TRANSPORTS": TRANSPORT,
    }
    flags = [word for key, value in parameters.items() for word in ("-p", f"{key}:={value}")]
    command = ["ip", "netns", "exec", namespace, sys.executable, "-m", "mapf_auction_ros", verb]
    with log.open("w") as output:
        process = subprocess.Popen([*command, "--ros-args", *flags], env=environment, stderr=output)
    try:
        yield
    finally:
        process.send_signal(signal.SIGINT)
        try:
            process.wait(20)
        except subprocess.TimeoutExpired:
            process.kill()


def relay(a: int, b: int, seconds: float, loss: float, tally: list[int]) -> None:
    end = time.monotonic() + seconds
    while time.monotonic() < end:
        for source in select.select([a, b], [], [], 0.1)[0]:
            frame, is_lost = os.read(source, 65536), random.random() < loss
            tally[is_lost] += 1
            if not is_lost:
                os.write(a + b - source, frame)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--robots", type=int, default=15)
    parser.add_argument("--goals", type=int, default=3, help="per robot")
    parser.add_argument("--loss", type=float, default=0.2, help="of frames, each way")
    parser.add_argument("--partition", type=float, default=10.0, help="seconds")
    parser.add_argument("--timeout", type=float, default=600.0, help="seconds")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    names = ",".join(f"r{i}" for i in range(options.robots))
    shared = {"robots": f"[{names}]", "speed": 1.0, "turn_rate": 3.0, "seed": options.seed}
    shared |= {"robot_radius": 0.22, "margin": 0.1, "wall_margin": 0.0}
    wanted, tally, began = options.robots * options.goals, [0, 0], time.monotonic()
    with contextlib.ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        (first, a), (second, b) = (stack.enter_context(host(number)) for number in (1, 2))
        shared["state_file"] = folder / "state.json"
        stack.enter_context(node(first, "planner", shared, folder / "planner"))
        stack.enter_context(
            node(second, "simulator", shared | {"goals": options.goals}, folder / "robots")
        )

        def run_until(goals: int) -> tuple[int, int]:
            while True:
                relay(a, b, 0.5, options.loss, tally)
                verdicts = re.findall(
                    r"(\d+) goals reached, (\d+) contacts", (folder / "robots").read_text()
                )
                reached, contacts = map(int, verdicts[-1]) if verdicts else (0, 0)
                if reached >= goals or time.monotonic() - began > options.timeout:
                    return reached, contacts

        run_until(wanted // 10)
        relay(a, b, options.partition, 1.0, [0, 0])
        reached, contacts = run_until(wanted)
        silent = set(re.findall(r"(\w+) is silent", (folder / "planner").read_text()))
    print(f"{reached} of {wanted} goals in {time.monotonic() - began:.0f} s, {contacts} contacts")
    print(f"{tally[1]:,} of {sum(tally):,} frames lost; {len(silent)} robots were declared silent")
    return int(contacts > 0 or reached < wanted)


if __name__ == "__main__":
    sys.exit(main())
