import io
import json
import math
import re

import numpy as np
import pytest
from PIL import Image
from prometheus_client import generate_latest
from told_server import robot

from mapf_auction_ros.maps.grid import OccupancyMap
from mapf_auction_ros.web.state import goal_log, pictures
from mapf_auction_ros.web.state.board import Board
from mapf_auction_ros.web.state.metrics import Metrics
from mapf_auction_ros.web.state.reports import PlannerLeft, Report
from mapf_auction_ros.web.state.tally import Tally


def is_live_after(board, now, news=None):
    if news:
        board.take(news, now)
    board.refresh(now)
    return json.loads(board.frame.text_of("fleet"))["live"]


def test_the_fleet_is_live_only_while_reports_keep_coming():
    board, report = Board(timeout=2.0), Report(1.0, [robot("ada")])
    moments = [(9, None), (10, report), (10.5, report), (12.4, None), (12.6, None), (20, report)]
    moments += [(20.5, report), (20.6, PlannerLeft()), (20.7, report), (21, report)]
    assert [int(is_live_after(board, *moment)) for moment in moments] == [
        0,
        0,
        1,
        1,
        0,
        0,
        1,
        0,
        0,
        1,
    ]


def test_what_the_planner_has_not_told_is_unknown_and_not_well():
    board, report = Board(timeout=2.0), Report(1.0, [], job_counts={"queued": 25, "held": 1})
    fields = ("level", "open_jobs", "queued_tasks", "paused")
    assert [board.fleet()[name] for name in fields] == ["unknown", None, None, None]
    for now in (1.0, 1.5):
        board.take(report, now)
    assert [board.fleet()[name] for name in fields] == ["ok", 26, 0, False]
    board.take(PlannerLeft(), 2.0)
    assert board.fleet()["level"] == "unknown"


def test_a_path_is_kept_until_its_robot_leaves():
    board = Board(timeout=2.0)
    seen = []
    for names, paths in ((["ada"], {"ada": {"start": 1}}), (["ada"], {}), (["bob"], {})):
        is_live_after(board, 1.0, Report(1.0, [robot(name) for name in names], paths=paths))
        seen.append(list(json.loads(board.frame.text_of("paths"))))
    assert seen == [["ada"], ["ada"], []]


def test_a_nan_from_a_driver_spoils_nothing_else(serve):
    told = serve()
    told.report([robot("ada", battery=math.nan), robot("bob", battery=0.5)])
    assert [each["battery"] for each in told.client.get("fleet")["robots"]] == [None, 0.5]


def play(tally, start, seconds, robots, **fields):
    for time in np.arange(start, start + seconds, 0.5):
        tally.take(Report(float(time), robots(time), **fields), is_continued=time > 0)


def test_goals_and_waiting_are_counted_over_the_last_hour():
    def fleet(waits_at):
        return lambda time: [
            robot("ada", state="moving", goals_reached=7 + int(time // 30)),
            robot("bob", *waits_at, state="waiting"),
            robot("eve"),
        ]

    tally = Tally()
    play(tally, 0, 600.5, fleet((1.1, -0.1)))
    assert tally.heat()["cells"] == [[1.25, -0.25, 600]]
    play(tally, 600.5, 3600, fleet((5.0, 5.0)))
    figures = tally.statistics()
    assert (figures["goals_an_hour"], figures["waiting_share"], tally.goals) == (120, 0.5, 140)
    assert tally.heat()["cells"] == [[5.25, 5.25, figures["waiting_seconds"]]]
    assert len(figures["minutes"]) == 60


def test_a_pause_a_restart_and_a_jump_of_the_clock_count_for_nothing():
    tally = Tally()
    play(tally, 0, 10, lambda _: [robot("ada", state="waiting", goals_reached=5)], paused=True)
    for time in (9000.0, 3.0):
        tally.take(Report(time, [robot("ada", state="waiting")]), is_continued=True)
    assert (tally.goals, tally.waiting, tally.heat()["cells"]) == (0, 0, [])


def test_metrics_are_well_formed_and_none_is_stale():
    board, robots = Board(timeout=2.0), [robot('a"\\\n', battery=0.25), robot("b", state="moving")]
    for now in (1.0, 1.5):
        is_live_after(board, now, Report(now, robots))
    text = generate_latest(Metrics(board, streams=3)).decode()
    sample = r'(mapf_[a-z_]+)(\{[a-z]+="([^"\\\n]|\\["\\n])*"\})? [\d.]+'
    for line in (line for line in text.splitlines() if not line.startswith("# ")):
        assert f"# TYPE {re.fullmatch(sample, line)[1]} " in text
    assert {
        "mapf_planner_up 1.0",
        'mapf_robots{state="moving"} 1.0',
        'mapf_robots{state="silent"} 0.0',
        'mapf_robot_battery_ratio{robot="a\\"\\\\\\n"} 0.25',
        "mapf_under_way_seconds_total 0.5",
    } <= set(text.splitlines())
    is_live_after(board, 9.0)
    text = generate_latest(Metrics(board, streams=0)).decode()
    assert "mapf_planner_up 0" in text and "mapf_robots" not in text


def test_a_picture_drops_the_unknown_rim_and_keeps_thin_walls(monkeypatch):
    monkeypatch.setattr(pictures, "LONGEST_SIDE", 10)
    cells = np.full((50, 60), -1)
    cells[10:30, 20:60], cells[10:30, 25] = 0, 100
    picture = pictures.floor_picture(OccupancyMap(cells, 0.1, (1.0, 2.0, math.pi / 2)))
    layout, kinds = picture.layout, np.array(Image.open(io.BytesIO(picture.png)))
    assert layout["origin"] == pytest.approx({"x": 0.0, "y": 4.0, "yaw": math.pi / 2})
    assert (layout["resolution"], layout["width"], layout["height"]) == (0.4, 10, 5)
    assert (kinds == [1, 3, *[1] * 8]).all()


def test_a_goal_that_no_planner_reports_is_not_shown_as_under_way(monkeypatch):
    monkeypatch.setattr(goal_log, "ENDED_KEPT", 2)
    log = goal_log.GoalLog()
    goals = [log.add("ada", {"place": "dock", "pose": None}, now) for now in (0, 1, 2, 100)]
    kept = {goal["id"]: goal["state"] for goal in log.described(Report(0, [robot("ada")]), 101)}
    assert kept == {goals[1].id: "unknown", goals[2].id: "unknown", goals[3].id: "queued"}


def test_a_task_from_before_a_restart_is_followed_by_the_reports():
    log, pose = goal_log.GoalLog(), {"x": 1.0, "y": 2.0, "yaw": None}
    log.add("", {"place": None, "pose": pose}, 0)
    reports = [
        Report(0, [robot("ada")], tasks=[{"place": None, "pose": pose, "detail": ""}]),
        Report(1, [robot("ada", state="moving", goal=pose | {"x": 1.1})]),
        Report(2, [robot("ada", goals_reached=1)]),
    ]
    told = [(goal["state"], goal["robot"]) for one in reports for goal in log.described(one, 99)]
    assert told == [("queued", None), ("driving", "ada"), ("reached", "ada")]


def test_waiting_is_put_down_to_its_cause_and_a_stop_is_no_goal():
    def robots(time):
        return [
            robot("ada", job="j", goals_reached=int(time)),
            robot("bob", state="queued", cause="goal_taken", waiting_at="pack"),
            robot("cyd", state="waiting", cause="robot_passing", waiting_at="pack"),
            robot("dee", state="waiting", cause="gate", waiting_at="door"),
        ]

    tally = Tally()
    for time in range(21):
        tally.take(Report(time, robots(time), jobs_done=time // 10), is_continued=time > 0)
    figures = tally.statistics()
    assert (figures["goals"], figures["jobs_an_hour"]) == (0, 360)
    assert [(one["name"], one["seconds"]) for one in figures["causes"]] == [
        ("pack", 40),
        ("door", 20),
    ]
