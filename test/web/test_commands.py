import math

import pytest
from told_server import FLOOR, MIDDLE, robot, wait_until

from mapf_auction_ros.commands import catalogue
from mapf_auction_ros.errors import Code
from mapf_auction_ros.web import relay
from mapf_auction_ros.web.refusal import Conflict
from mapf_auction_ros.web.state.reports import PlannerLeft


def test_bodies_become_commands(serve):
    told, stop = serve(), catalogue.JobStop(**MIDDLE, dwell=3.0, confirm=True)
    told.client.command("go_to", robot=None, **MIDDLE)
    told.client.command("go_to", robot="bob", place="dock")
    told.client.command("cancel", robot="bob")
    told.client.command("close_area", name="spill", outline=[[1, 2], [3, 4.5]])
    told.client.command(
        "do_job", id="a", priority=2, stops=[MIDDLE | {"dwell": 3, "confirm": True}]
    )
    assert told.orders == [
        catalogue.GoTo(**MIDDLE),
        catalogue.GoTo(robot="bob", place="dock"),
        catalogue.Cancel(robot="bob"),
        catalogue.CloseArea("spill", ((1.0, 2.0), (3.0, 4.5))),
        catalogue.DoJob(id="a", priority=2, stops=(stop,)),
    ]


@pytest.mark.parametrize(
    ("body", "status", "cause"),
    [
        (MIDDLE | {"x": math.nan}, 400, "x must be a number from"),
        (MIDDLE | {"yaw": math.inf}, 400, "not 'Infinity'"),
        (b'{"x": 1e999, "y": 0}', 400, "x must be a number from"),
        (MIDDLE | {"y": 10**400}, 400, "y must be a number from"),
        (
            MIDDLE | {"robto": "ada"},
            400,
            "'robto' is unknown: the fields are x, y, yaw, place, robot",
        ),
        (MIDDLE | {"robot": ""}, 400, "robot must be text"),
        (MIDDLE | {"place": "dock"}, 400, "either a place"),
        ({"place": "a\0b"}, 400, "printable"),
        ({"place": "\ud800"}, 400, "printable"),
        ({"x": 1}, 400, "either a place, or x, y"),
        (b'{"robot": "ada", "robot": "bob"}', 400, "twice"),
        (b"[]", 400, "must be an object"),
        (b"{", 400, "not JSON"),
        (b"\xff\xff\xff", 400, "not JSON"),
        pytest.param(b"[" * 60_000, 400, "not JSON", id="deep"),
        (MIDDLE | {"robot": "adda"}, 404, "no robot named 'adda': did you mean 'ada'?"),
        # Within the map, were it not turned.
        ({"x": FLOOR.origin.x + 9, "y": FLOOR.origin.y + 1}, 422, "(109.00, 51.00) is off the map"),
    ],
)
def test_a_bad_goal_gets_its_cause_and_reaches_no_planner(serve, body, status, cause):
    told = serve()
    given, answer = told.client.ask("POST", "/api/go_to", body)
    assert given == status and cause in answer["error"]
    assert not told.orders


def test_each_stop_of_a_job_is_checked(serve):
    client = serve().client
    assert "off the map" in client.refusal("do_job", stops=[MIDDLE, {"x": 0, "y": 0}])
    assert "stops[1].dwell" in client.refusal("do_job", stops=[MIDDLE, MIDDLE | {"dwell": -1}])
    assert "404" in client.refusal("do_job", robot="eve", stops=[MIDDLE])


def test_a_form_cannot_give_a_command(serve):
    status, _ = serve().client.ask(
        "POST", "/api/pause", {"paused": True}, Content_Type="text/plain"
    )
    assert status == 415


def test_the_planners_refusal_and_its_silence_reach_the_client(serve, monkeypatch):
    told = serve()
    told.refusal = Conflict("it is in a wall", Code.UNREACHABLE)
    assert told.client.refusal("go_to", **MIDDLE) == "409 it is in a wall"
    told.refusal, told.answers = None, False
    monkeypatch.setattr(relay, "PATIENCE", 0.01)
    assert told.client.refusal("go_to", **MIDDLE).startswith("504 ")


def test_only_a_pause_is_sent_to_a_planner_that_does_not_report(serve):
    told = serve()
    told.server.tell(PlannerLeft())
    wait_until(lambda: not told.client.get("fleet")["live"])
    assert told.client.refusal("go_to", **MIDDLE).startswith("503 ")
    assert told.client.refusal("pause", paused=False).startswith("503 ")
    told.client.command("pause", paused=True)
    assert told.orders == [catalogue.Pause(True)]


def test_a_job_that_the_planner_would_keep_for_later_is_not_sent(serve):
    told = serve()
    told.report([robot("ada")], has_map=False)
    assert told.client.refusal("do_job", stops=[MIDDLE]).startswith("503 ") and not told.orders


def test_a_job_that_is_in_doubt_is_named(serve, monkeypatch):
    told = serve()
    told.answers = False
    monkeypatch.setattr(relay, "PATIENCE", 0.01)
    refusal = told.client.refusal("do_job", stops=[MIDDLE])
    assert refusal.startswith("504 ") and f"id is {told.orders[0].id}:" in refusal


def test_a_cancel_that_names_a_goal_spares_what_the_robot_has_begun_since(serve):
    told, goal = serve(), {"x": 1.0, "y": 2.0, "yaw": None}
    for since in ({"goal": goal | {"x": 3.0}}, {"goal": goal, "job": "next"}, {}):
        told.report([robot("ada", **since)])
        assert "409 ada no longer" in told.client.refusal("cancel", robot="ada", goal=[1, 2])
    told.report([robot("ada", goal=goal)])
    told.client.command("cancel", robot="ada", goal=[1, 2])
    assert len(told.orders) == 1
