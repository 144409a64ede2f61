"""The picture of a lifelong run: its congestion, its throughput and its waits."""

from pathlib import Path

import numpy as np
from matplotlib import colors
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from mapf_auction_ros.arrays import Mask
from mapf_auction_ros.cli.drawing.grid_plot import FLOOR, INK, WALL
from mapf_auction_ros.sim.lifelong import Run

BLUE, PALE, RED = "#2a6fb0", "#b9d1e8", "#b3261e"
HEAT = colors.LinearSegmentedColormap.from_list("heat", [FLOOR, "#ffd98a", "#f2853d", RED])
MAX_ARROWS = 100  # along the longer side; on a larger map they would be dust
FLOW_STEPS = 100  # lanes drift, so a longer mean would cancel out


def save_run_picture(free: Mask, run: Run, file: Path, title: str) -> None:
    aspect = np.clip(free.shape[1] / free.shape[0], 0.7, 1.8)
    figure = Figure(figsize=(5.6 * aspect + 5.5, 6.4), layout="constrained")
    axes = figure.subplot_mosaic("mt;mw", width_ratios=[5.6 * aspect, 4.4])
    _draw_congestion(axes["m"], free, run)
    _draw_throughput(axes["t"], run)
    _draw_waits(axes["w"], run)
    for chart in axes["t"], axes["w"]:
        chart.spines[["top", "right"]].set_visible(False)
    figure.suptitle(title, x=0.005, ha="left", color=INK, weight="bold", parse_math=False)
    figure.savefig(file, dpi=130)


def _draw_congestion(axes: Axes, free: Mask, run: Run) -> None:
    before, after = run.paths[:, :-1], run.paths[:, 1:]
    standing = np.bincount(after[before == after], minlength=free.size).reshape(free.shape)
    share = np.ma.masked_array(100 * standing / run.steps, ~free)
    image = axes.imshow(
        share, HEAT.with_extremes(bad=WALL), vmin=0, vmax=max(share.max(), 5), interpolation="none"
    )
    label = "steps with a robot standing still (%)"
    axes.figure.colorbar(image, location="bottom", shrink=0.6, aspect=35, pad=0.02, label=label)
    axes.set(xticks=[], yticks=[])
    title = "Congestion"
    if max(free.shape) <= MAX_ARROWS:
        _draw_flow(axes, free, run.paths[:, -FLOW_STEPS - 1 :])
        title += f"; arrows: the last {min(FLOW_STEPS, run.steps)} steps' flow"
    axes.set_title(title, loc="left")


def _draw_flow(axes: Axes, free: Mask, paths: NDArray[np.int32]) -> None:
    down, across = (
        np.bincount(paths[:, :-1].ravel(), np.diff(part).ravel(), free.size)
        for part in np.divmod(paths, free.shape[1])
    )
    strength = np.hypot(across, down)
    shown = np.flatnonzero(strength > 0.15 * strength.max())
    if len(shown):
        rows, columns = np.divmod(shown, free.shape[1])
        arrows = np.array([across[shown], down[shown]]) / np.sqrt(strength[shown] * strength.max())
        style: dict = {"angles": "xy", "units": "xy", "scale_units": "xy", "pivot": "mid"}
        axes.quiver(columns, rows, *arrows, scale=0.95, width=0.09, color=INK, alpha=0.7, **style)


def _draw_throughput(axes: Axes, run: Run) -> None:
    reached, span = run.arrivals[:, 1:].sum(axis=0), max(run.steps // 15, 1)
    steps = np.arange(1, run.steps + 1)
    smooth = np.convolve(reached, np.ones(span))[: run.steps] / np.minimum(steps, span)
    axes.plot(steps, reached, color=PALE, linewidth=0.7)
    axes.plot(steps, smooth, color=BLUE, linewidth=2, label=f"mean of the last {span}")
    axes.axhline(run.throughput, color=INK, linewidth=1, linestyle="--", label="whole run")
    axes.set(xlabel="step", ylabel="goals reached", xlim=(0, run.steps), ylim=(0, None))
    axes.set_title(f"Throughput: {run.throughput:.2f} goals a step", loc="left")
    axes.legend(loc="lower right", ncols=2, fontsize="small")


def _draw_waits(axes: Axes, run: Run) -> None:
    longest, width = run.longest_wait, run.longest_wait // 50 + 1
    axes.hist(run.waits[run.arrivals], np.arange(0.5, longest + width, width).tolist(), color=BLUE)
    if run.mean_wait is not None:
        axes.axvline(run.mean_wait, color=INK, linestyle="--", label=f"mean {run.mean_wait:.1f}")
    axes.axvline(longest, color=RED, label=f"longest {longest:,}")
    axes.set(xlabel="steps from getting a goal to reaching it", ylabel="goals", xlim=(0, None))
    axes.set_title("Waits", loc="left")
    axes.legend(loc="upper right", fontsize="small", framealpha=1)
