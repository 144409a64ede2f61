"""The fleet's figures for Prometheus."""

from collections import Counter
from collections.abc import Iterator, Mapping

from prometheus_client.core import CounterMetricFamily as Total
from prometheus_client.core import GaugeMetricFamily as Gauge
from prometheus_client.core import Metric

from mapf_auction_ros.web.state.board import Board
from mapf_auction_ros.web.state.reports import LEVELS, Report

# Always listed, so that a rule on one of them has a series to look at.
ROBOT_STATES = """unseen settling idle planning moving waiting queued blocked arrived stalled silent
    too_close working charging out_of_service""".split()  # noqa: SIM905


class Metrics:
    """A collector, as prometheus_client takes it."""

    def __init__(self, board: Board, streams: int) -> None:
        self._board, self._streams = board, streams

    def collect(self) -> Iterator[Metric]:
        board, tally = self._board, self._board.tally
        yield Gauge("mapf_planner_up", "Whether the planner is reporting", board.is_live)
        yield Gauge("mapf_stream_clients", "Pages and other clients of the stream", self._streams)
        yield Total("mapf_goals_reached", "Goals that robots have reached", tally.goals)
        yield Total("mapf_waiting_seconds", "Time that robots have waited", tally.waiting)
        yield Total("mapf_under_way_seconds", "Time that robots have had a goal", tally.under_way)
        if board.is_live:  # old values must not pass for new
            yield from _gauges(board.report)


def _gauges(report: Report) -> Iterator[Metric]:
    states = dict.fromkeys(ROBOT_STATES, 0) | Counter(robot["state"] for robot in report.robots)
    closed = sum(area["closed"] for area in report.areas)
    areas = {"closed": closed, "suspected": len(report.areas) - closed}
    levels = {robot["name"]: LEVELS.index(robot["level"]) for robot in report.robots}
    batteries = {r["name"]: r["battery"] for r in report.robots if r["battery"] is not None}
    yield Total("mapf_jobs_done", "Since the planner started", report.jobs_done)
    yield Gauge("mapf_paused", "Whether the fleet is paused", report.paused)
    yield Gauge("mapf_level", "0 well, 1 warning, 2 error", LEVELS.index(report.level))
    yield Gauge("mapf_queued_tasks", "Goals that wait for a free robot", report.queued_tasks)
    yield _each("mapf_robots", "Robots in each state", "state", states)
    yield _each("mapf_jobs", "Open jobs", "state", report.job_counts or {})
    yield _each("mapf_areas", "Areas that routes keep out of", "kind", areas)
    yield _each("mapf_robot_level", "0 well, 1 warning, 2 error", "robot", levels)
    yield _each("mapf_robot_battery_ratio", "Charge, from 0 to 1", "robot", batteries)


def _each(name: str, meaning: str, label: str, values: Mapping[str, float]) -> Metric:
    family = Gauge(name, meaning, labels=[label])
    for key, value in values.items():
        family.add_metric([key], value)
    return family
