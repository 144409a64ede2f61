"""Copying paths between plans, and between a plan and what is kept aside."""

from mapf_auction_ros.arrays import Flags
from mapf_auction_ros.kernels.jit import inner, kernel
from mapf_auction_ros.planning.auction.reservations import toggle_path
from mapf_auction_ros.planning.market import Market, Paths


@inner
def copy_path(paths: Paths, row: int, source: Paths, source_row: int) -> None:
    paths.arrival[row] = source.arrival[source_row]
    for step in range(source.arrival[source_row] + 1):
        paths.cells[row, step] = source.cells[source_row, step]


@inner
def replace_path(market: Market, robot: int, source: Paths, source_row: int) -> None:
    """Reservations are toggled, so it does no harm that two paths overlap for a while."""
    if market.paths.reserved[robot]:
        toggle_path(market, robot)
    copy_path(market.paths, robot, source, source_row)
    toggle_path(market, robot)


@kernel
def copy_plan(market: Market, source: Paths, may_differ: Flags) -> None:
    """Make the market's plan the same as this one."""
    for robot in range(len(may_differ)):
        if may_differ[robot]:
            replace_path(market, robot, source, robot)


@kernel
def copy_paths(paths: Paths, source: Paths, may_differ: Flags) -> None:
    for robot in range(len(may_differ)):
        if may_differ[robot]:
            copy_path(paths, robot, source, robot)
