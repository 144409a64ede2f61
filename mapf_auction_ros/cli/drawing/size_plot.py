"""The picture of `mapf-auction size`: the rate, the robots' time, and how busy places are."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from mapf_auction_ros.cli.drawing.grid_plot import INK
from mapf_auction_ros.cli.drawing.simulate_plot import BLUE, HEAT, PALE, RED
from mapf_auction_ros.cli.size_report import SHOWN_STATIONS, enough_of
from mapf_auction_ros.sim.sizing.tally import ACTIVITIES, Outcome

COLOURS = BLUE, "#0f766e", RED, "#e0a526", "#cbd5e1"  # by activity


def save_size_picture(outcomes: Sequence[Outcome], file: Path, title: str) -> None:
    figure = Figure(figsize=(14, 4.6), layout="constrained")
    rate, time, places = figure.subplots(1, 3)
    _draw_rate(rate, outcomes)
    _draw_time(time, outcomes)
    _draw_places(places, outcomes)
    for axes in (rate, time, places):
        axes.set(xlabel="robots")
        axes.spines[["top", "right"]].set_visible(False)
    figure.suptitle(title, x=0.005, ha="left", color=INK, weight="bold", parse_math=False)
    figure.savefig(file, dpi=110)


def _draw_rate(axes: Axes, outcomes: Sequence[Outcome]) -> None:
    robots, enough = [one.robots for one in outcomes], enough_of(outcomes)
    for label, colour, limits in (
        ("if robots never waited", PALE, [one.driving_limit for one in outcomes]),
        ("if the busiest station were never free", RED, [one.station_limit for one in outcomes]),
    ):
        axes.plot(robots, np.array(limits, float), "--", color=colour, label=label)
    axes.plot(robots, [one.jobs_an_hour for one in outcomes], "o-", color=BLUE, label="simulated")
    axes.set(xticks=robots, ylim=(0, None))
    axes.set_title(
        f"Jobs an hour: {enough.jobs_an_hour:.0f} with {enough.robots} robots", loc="left"
    )
    axes.legend(loc="lower right", fontsize="small")


def _draw_time(axes: Axes, outcomes: Sequence[Outcome]) -> None:
    labels, below = [str(one.robots) for one in outcomes], np.zeros(len(outcomes))
    for name, colour in zip(ACTIVITIES, COLOURS):
        shares = [one.time_shares[name] for one in outcomes]
        axes.bar(labels, shares, bottom=below, color=colour, label=name.replace("_", " "))
        below += shares
    axes.yaxis.set_major_formatter(PercentFormatter(1.0))
    axes.set_title("The robots' time", loc="left")
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), fontsize="small", frameon=False)


def _draw_places(axes: Axes, outcomes: Sequence[Outcome]) -> None:
    names = [*list(outcomes[-1].stations)[:SHOWN_STATIONS], *list(outcomes[-1].chargers)[:4]]
    shares = np.array([[(one.stations | one.chargers)[name] for one in outcomes] for name in names])
    if names:
        axes.imshow(shares, HEAT, vmin=0, vmax=1, aspect="auto")
    for (row, column), share in np.ndenumerate(shares):
        colour = "white" if share > 0.8 else INK
        axes.text(column, row, f"{share:.0%}", ha="center", va="center", size=8, color=colour)
    axes.set_xticks(range(len(outcomes)), [str(one.robots) for one in outcomes])
    axes.set_yticks(range(len(names)), names, parse_math=False)
    axes.set_title("How busy each place is", loc="left")
