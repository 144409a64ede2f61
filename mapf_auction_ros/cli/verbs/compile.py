"""mapf-auction compile: compile every kernel now, so that no first run has to."""

import argparse
import time

from mapf_auction_ros.fleet.warmup import compile_all_kernels


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It takes none."""


def run(arguments: argparse.Namespace) -> int:
    began = time.monotonic()
    compile_all_kernels()
    print(f"kernels ready in {time.monotonic() - began:.0f} s")
    return 0
