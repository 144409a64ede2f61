"""The experiments of Barman et al. (2024) with the plain auction, repeated over many maps.

The paper gives no obstacle density, and does not say whether a robot stays at its goal. Here a
fifth of the cells are blocked, and both rules are run.
"""

import argparse
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray
from scipy import stats
from solver_runs import print_header, print_row

from mapf_auction_ros import Options, Solution, solve
from mapf_auction_ros.cli.drawing.grid_plot import draw_paths
from mapf_auction_ros.maps.generate import random_grid, warehouse_grid
from mapf_auction_ros.planning.graph import Graph

AUCTIONEERS = ("min_bid", "max_bid", "random")
COLOURS = ("#2a78c2", "#e08a1e", "#7b8494")
MEASURES = ("flowtime", "makespan")
PAPER_MAPS = 15
# Each claim is that (auctioneer, measure) is below (rival, measure), for all of its rows.
CLAIMS = {
    "min_bid has the lowest flowtime": [(0, 1, 0), (0, 2, 0)],
    "max_bid has the lowest makespan": [(1, 0, 1), (1, 2, 1)],
    "random has the highest flowtime": [(0, 2, 0), (1, 2, 0)],
    "random has the highest makespan": [(0, 2, 1), (1, 2, 1)],
}

Results = NDArray[np.float64]  # [map, auctioneer, measure]; NaN where the auction failed


@dataclass(frozen=True)
class Experiment:
    name: str
    grid: Callable[[int], NDArray[np.bool_]]
    robots: int
    horizon: int

    def run(self, seed: int, auctioneer: str, at_goal: str) -> Solution:
        """Tasks are drawn again until each robot alone could arrive within the horizon."""
        free, rng = self.grid(seed), np.random.default_rng([seed, 1])
        area = Graph(free).component.reshape(free.shape)
        cells = np.argwhere(area == np.bincount(area[free]).argmax())[:, ::-1]
        options = Options(
            auctioneer=auctioneer, plain=True, horizon=self.horizon, at_goal=at_goal, seed=seed
        )
        while True:
            starts, goals = (rng.permutation(cells)[: self.robots] for _ in range(2))
            solution = solve(free, starts, goals, options)
            if solution.outcome != "impossible":
                return solution

    def measure(self, maps: int, at_goal: str) -> Results:
        results = np.full((maps, len(AUCTIONEERS), len(MEASURES)), np.nan)
        for seed, index in np.ndindex(results.shape[:2]):
            solution = self.run(seed, AUCTIONEERS[index], at_goal)
            if solution.solved:
                results[seed, index] = solution.flowtime, solution.makespan
        return results


EXPERIMENTS = (
    Experiment("random 20 x 20", lambda seed: random_grid(20, 20, 0.2, seed), 20, 40),
    Experiment("warehouse 30 x 30", lambda _: warehouse_grid(30, 30), 30, 50),
)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--maps", type=int, default=500, help="default: %(default)s")
    parser.add_argument("--pictures", type=Path, metavar="FOLDER")
    arguments = parser.parse_args()
    runs = {}
    for experiment in EXPERIMENTS:
        for at_goal in "stay", "leave":
            results = experiment.measure(max(arguments.maps, PAPER_MAPS), at_goal)
            for count in (PAPER_MAPS, len(results)) if at_goal == "stay" else (len(results),):
                runs[f"{experiment.name}, {at_goal}, {count} maps"] = results[:count]
    print_means(runs)
    print_claims(runs)
    if arguments.pictures:
        arguments.pictures.mkdir(parents=True, exist_ok=True)
        draw_plans().savefig(arguments.pictures / "paper_paths.png", dpi=110)
        draw_figures(*list(runs.values())[:2]).savefig(
            arguments.pictures / "paper_figures.png", dpi=110
        )


def solved_by_all(results: Results) -> Results:
    return results[~np.isnan(results).any(axis=(1, 2))]


def half_width(samples: NDArray) -> NDArray:
    """Of the 95% confidence interval for the mean along the first axis."""
    return stats.sem(samples) * stats.t.ppf(0.975, len(samples) - 1)


def print_means(runs: dict[str, Results]) -> None:
    print_header("experiment", "auctioneer", "failures (95% interval)", *MEASURES)
    for name, results in runs.items():
        common = solved_by_all(results)
        for index, auctioneer in enumerate(AUCTIONEERS):
            failures = stats.binomtest(int(np.isnan(results[:, index, 0]).sum()), len(results))
            low, high = failures.proportion_ci(method="wilson")
            means = zip(common[:, index].mean(axis=0), half_width(common[:, index]))
            print_row(
                "" if index else name,
                auctioneer,
                f"{failures.statistic:.1%} ({low:.1%} to {high:.1%})",
                *(f"{mean:.2f} ± {width:.2f}" for mean, width in means),
            )


def print_claims(runs: dict[str, Results]) -> None:
    """Auctioneers are compared map by map, which is far sharper than comparing their means."""
    print_header("experiment", *CLAIMS)
    for name, results in runs.items():
        common, verdicts = solved_by_all(results), []
        for rows in CLAIMS.values():
            leads = np.column_stack([common[:, b, m] - common[:, a, m] for a, b, m in rows])
            means, widths = leads.mean(axis=0), half_width(leads)
            holds, fails = all(means > widths), any(means < -widths)
            least = means.argmin()
            verdict = "holds" if holds else "false" if fails else "undecided"
            verdicts.append(f"{verdict} ({means[least]:+.2f} ± {widths[least]:.2f})")
        print_row(name, *verdicts)


def draw_plans() -> Figure:
    """The paper's figures 4 and 7."""
    figure = Figure(figsize=(13, 6.8))
    figure.subplots_adjust(0.01, 0.01, 0.99, 0.94, wspace=0.03)
    for axes, experiment in zip(figure.subplots(1, 2), EXPERIMENTS):
        seed = 0
        while not (solution := experiment.run(seed, "min_bid", "stay")).solved:
            seed += 1
        draw_paths(axes, experiment.grid(seed), solution.paths)
        axes.set_title(f"{experiment.name}, {experiment.robots} robots (disc: start, ring: goal)")
    return figure


def draw_figures(few: Results, many: Results) -> Figure:
    """The paper's figures 5 and 6, and the second again over all the maps."""
    figure = Figure(figsize=(12, 6), layout="constrained")
    for measure, (by_map, means, leads) in enumerate(figure.subplots(2, 3, width_ratios=(3, 2, 2))):
        values = few[:, 0, measure]
        by_map.bar(np.arange(1, len(few) + 1), values, color=COLOURS[0])
        for failed in np.flatnonzero(np.isnan(values)):
            by_map.text(failed + 1, 0, " failed", rotation=90, ha="center", va="bottom")
        by_map.set(ylabel=MEASURES[measure], xlabel="map", xticks=range(1, len(few) + 1))
        bars = means.bar(AUCTIONEERS, solved_by_all(few)[:, :, measure].mean(axis=0), color=COLOURS)
        means.bar_label(bars, fmt="%.1f")
        means.margins(y=0.12)
        common = solved_by_all(many)[:, :, measure]
        excess = common - common.min(axis=1, keepdims=True)
        leads.bar(
            AUCTIONEERS, excess.mean(axis=0), yerr=half_width(excess), color=COLOURS, capsize=4
        )
        leads.set_ylabel("steps above the map's best")
        if measure == 0:
            by_map.set_title("Figure 5: min_bid, map by map")
            means.set_title(f"Figure 6: the {len(solved_by_all(few))} maps that all solved")
            leads.set_title(f"{len(common)} of {len(many)} maps, 95% intervals")
    for axes in figure.axes:
        axes.spines[["top", "right"]].set_visible(False)
    return figure


if __name__ == "__main__":
    main()
