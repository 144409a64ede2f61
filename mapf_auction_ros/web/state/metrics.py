"""The fleet's figures in Prometheus's text format."""

from collections import Counter
from collections.abc import Iterator, Mapping

from mapf_auction_ros.web.state.board import Board
from mapf_auction_ros.web.state.reports import LEVELS

# Always listed, so that a rule on one of them has a series to look at.
ROBOT_STATES = """unseen settling idle planning moving waiting queued blocked arrived stalled silent
    too_close working charging""".split()  # noqa: SIM905


def metrics_text(board: Board, streams: int) -> str:
    tally = board.tally
    lines = [
        *_one("planner_up", "Whether the planner is reporting", board.is_live),
        *_one("stream_clients", "Pages and other clients of the stream", streams),
        *_one("goals_reached_total", "Goals that robots have reached", tally.goals),
        *_one("waiting_seconds_total", "Time that robots have waited", tally.waiting),
        *_one("under_way_seconds_total", "Time that robots have had a goal", tally.under_way),
        *(_gauges(board) if board.is_live else ()),  # old values must not pass for new
    ]
    return "\n".join(lines) + "\n"


def _gauges(board: Board) -> Iterator[str]:
    report = board.report
    states = dict.fromkeys(ROBOT_STATES, 0) | Counter(robot["state"] for robot in report.robots)
    closed = sum(area["closed"] for area in report.areas)
    areas = {"closed": closed, "suspected": len(report.areas) - closed}
    levels = {robot["name"]: LEVELS.index(robot["level"]) for robot in report.robots}
    batteries = {r["name"]: r["battery"] for r in report.robots if r["battery"] is not None}
    yield from _one("paused", "Whether the fleet is paused", report.paused)
    yield from _one("level", "Of the fleet: 0 well, 1 warning, 2 error", LEVELS.index(report.level))
    yield from _one("queued_tasks", "Goals that wait for a free robot", report.queued_tasks)
    yield from _each("robots", "Robots in each state", "state", states)
    yield from _each("jobs", "Open jobs", "state", report.job_counts or {})
    yield from _each("areas", "Areas that routes keep out of", "kind", areas)
    yield from _each("robot_level", "0 well, 1 warning, 2 error", "robot", levels)
    yield from _each("robot_battery_ratio", "Charge, from 0 to 1", "robot", batteries)


def _head(name: str, meaning: str) -> Iterator[str]:
    yield f"# HELP mapf_{name} {meaning}"
    yield f"# TYPE mapf_{name} {'counter' if name.endswith('_total') else 'gauge'}"


def _one(name: str, meaning: str, value: float) -> Iterator[str]:
    yield from _head(name, meaning)
    yield f"mapf_{name} {value:.12g}"


def _each(name: str, meaning: str, label: str, values: Mapping[str, float]) -> Iterator[str]:
    yield from _head(name, meaning)
    for key, value in values.items():
        quoted = key.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n")
        yield f'mapf_{name}{{{label}="{quoted}"}} {value:.12g}'
