"""The table of `mapf-auction size`."""

from collections.abc import Sequence

from mapf_auction_ros.sim.sizing.tally import ACTIVITIES, Outcome

SHOWN_STATIONS = 8
ENOUGH = 0.95  # of the best rate


def enough_of(outcomes: Sequence[Outcome]) -> Outcome:
    """The smallest fleet that does nearly as much as any."""
    best = max(one.jobs_an_hour for one in outcomes)
    return next(one for one in outcomes if one.jobs_an_hour >= ENOUGH * best)


def table(outcomes: Sequence[Outcome]) -> str:
    """A column for each fleet."""
    largest, enough = outcomes[-1], enough_of(outcomes)
    rows = [
        ["robots", *(f"{one.robots}" for one in outcomes)],
        ["jobs an hour", *(f"{one.jobs_an_hour:.0f}" for one in outcomes)],
        ["  limit of the robots", *(f"{one.driving_limit or '-'}" for one in outcomes)],
        ["  limit of the busiest station", *(f"{one.station_limit or '-'}" for one in outcomes)],
        ["a job is queued for", *(f"{one.queued_seconds:.0f} s" for one in outcomes)],
        ["  and then takes", *(f"{one.job_seconds:.0f} s" for one in outcomes)],
    ]
    for name in ACTIVITIES:
        label = f"robots {name.replace('_', ' ')}"
        rows.append([label, *(f"{one.time_shares[name]:.0%}" for one in outcomes)])
    for name in list(largest.stations)[:SHOWN_STATIONS]:
        rows.append([f"station {name}", *(f"{one.stations[name]:.0%}" for one in outcomes)])
    for name in largest.chargers:
        rows.append([f"charger {name}", *(f"{one.chargers[name]:.0%}" for one in outcomes)])
    rows.append(["limited by", *(one.limited_by.removeprefix("station ") for one in outcomes)])
    first, *widths = (max(map(len, column)) for column in zip(*rows))
    lines = [
        "  ".join([label.ljust(first), *map(str.rjust, cells, widths)]) for label, *cells in rows
    ]
    if (more := len(largest.stations) - SHOWN_STATIONS) > 0:
        lines.append(f"{more} quieter stations are in --json.")
    verdict = f"{enough.robots} robots do {enough.jobs_an_hour:.0f} jobs an hour"
    if enough is not largest:
        verdict += ", and more add under 5%"
    return "\n".join(
        [*lines, "", f"{verdict}. The limit with {largest.robots} is {largest.limited_by}."]
    )
