"""mapf-auction compile: compile every kernel now, so that no first run has to."""

import argparse

from mapf_auction_ros.fleet import warmup


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It takes none."""


def run(arguments: argparse.Namespace) -> int:
    warmup.main()
    return 0
