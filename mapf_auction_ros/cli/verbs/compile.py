"""mapf-auction compile: compile every kernel now, so that no first run has to."""

import argparse
import multiprocessing
import time

from mapf_auction_ros.fleet.warmup import (
    compile_all_kernels,
    compile_kernels_in_metres,
    compile_kernels_in_steps,
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It takes none."""


def run(arguments: argparse.Namespace) -> int:
    began = time.monotonic()
    helper = multiprocessing.get_context("fork").Process(
        target=compile_kernels_in_steps, daemon=True
    )
    helper.start()
    compile_kernels_in_metres()
    helper.join()
    compile_all_kernels()  # which loads the helper's, or else compiles them
    print(f"kernels ready in {time.monotonic() - began:.0f} s")
    return 0
