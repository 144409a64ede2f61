"""Serve the operator's page beside running nodes, until Ctrl-C."""

import contextlib
import signal
import socket
import sys
import time
from collections.abc import Iterator
from subprocess import Popen

from mapf_auction_ros.cli.node_processes import running
from mapf_auction_ros.errors import InputError
from mapf_auction_ros.web.settings import DEFAULT_PORT

LOOPBACK = "127.0.0.1"
LOOK_PERIOD = 0.1  # seconds


def choose_port(wanted: int | None) -> int:
    """The usual one, or else any, unless the user has chosen."""
    for port in (DEFAULT_PORT, 0) if wanted is None else (wanted,):
        with contextlib.suppress(OSError, OverflowError), socket.socket() as trial:
            trial.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)  # as the server does
            trial.bind((LOOPBACK, port))
            return int(trial.getsockname()[1])
    raise InputError(f"port {wanted} is taken or not allowed: choose another --port")


@contextlib.contextmanager
def until_interrupted() -> Iterator[None]:
    """A closed terminal or a `kill` ends the nodes too, as Ctrl-C does."""
    numbers = signal.SIGINT, signal.SIGTERM, signal.SIGHUP

    def interrupt(*_: object) -> None:
        for number in numbers:  # a second one would leave nodes behind
            signal.signal(number, signal.SIG_IGN)
        raise KeyboardInterrupt

    for number in numbers:
        signal.signal(number, interrupt)
    with contextlib.suppress(KeyboardInterrupt):
        yield


def serve_page(namespace: str, port: int, nodes: list[Popen], anchor: str = "") -> list[Popen]:
    """Print its address once it answers. Return the nodes when one of them has ended."""
    with running("web", namespace, {"port": port}) as web:
        nodes, is_announced = [*nodes, web], False
        while all(node.poll() is None for node in nodes):
            if not is_announced and (is_announced := _answers(port)):
                print(
                    f"Open http://{LOOPBACK}:{port}/{anchor} in a browser. Ctrl-C ends the demo.",
                    flush=True,
                )
            time.sleep(LOOK_PERIOD)
    return nodes


def report_failure(nodes: list[Popen]) -> int:
    """Returns the exit status."""
    print("mapf-auction: the demo's nodes did not run to the end", file=sys.stderr)
    return 2 if any(node.returncode == 2 for node in nodes) else 1


def _answers(port: int) -> bool:
    with socket.socket() as client:
        return client.connect_ex((LOOPBACK, port)) == 0
