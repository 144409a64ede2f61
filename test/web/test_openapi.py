"""openapi.yaml against the server. WebClient also holds every other test's answers against it."""

import re
from pathlib import Path

import pytest
from told_server import MIDDLE
from web_client import DESCRIPTION, validator_of

from mapf_auction_ros.web.state.metrics import ROBOT_STATES

OPERATIONS = [(way, path) for path, ways in DESCRIPTION["paths"].items() for way in ways]
ODD_VALUES = ["", "x" * 101, True, 1.5, -1, 1e9, [], [[]], {}]


def test_the_routes_are_those_described(serve):
    served = {
        (route.method.lower(), route.resource.canonical)
        for route in serve().server.app.router.routes()
        if route.method != "HEAD" and re.match("/api|/metrics", route.resource.canonical)
    }
    assert served == set(OPERATIONS)


def test_each_read_is_answered_as_described(serve):
    client = serve().client
    for path in (path for way, path in OPERATIONS if way == "get"):
        status, _ = client.ask("GET", path.replace("{layer}", "floor"))
        is_a_question = "409" in DESCRIPTION["paths"][path]["get"]["responses"]
        assert status in (
            (426,) if path == "/api/stream" else (400, 409) if is_a_question else (200,)
        )
    assert client.get("openapi.json") == DESCRIPTION


def variants(body):
    """With a field left out, spoilt or added, at any depth."""
    keys = list(body) if isinstance(body, dict) else range(len(body))
    if isinstance(body, dict):
        yield body | {"colour": "red"}
    for key in keys:
        deeper = variants(body[key]) if isinstance(body[key], dict | list) else ()
        for value in (*ODD_VALUES, *deeper):
            changed = body.copy()
            changed[key] = value
            yield changed
        changed = body.copy()
        del changed[key]
        yield changed


@pytest.mark.parametrize("path", [path for way, path in OPERATIONS if way == "post"])
def test_a_body_is_malformed_exactly_if_its_schema_says_so(serve, path, monkeypatch):
    monkeypatch.setattr("mapf_auction_ros.web.limits.Allowance.spend", lambda *_: None)
    content = DESCRIPTION["paths"][path]["post"]["requestBody"]["content"]["application/json"]
    schema, example, client = validator_of(content["schema"]), content["example"], serve().client
    assert schema.is_valid(example)
    for body in (example, *variants(example)):
        assert (client.ask("POST", path, body)[0] != 400) == schema.is_valid(body), body


def test_accepted_commands_are_answered_as_described(serve):
    told = serve()
    told.client.command("go_to", robot="ada", **MIDDLE)
    told.client.command("do_job", stops=[MIDDLE, {"place": "dock"}])
    told.client.command("pause", paused=True)
    assert len(told.orders) == 3


@pytest.mark.parametrize(
    ("message", "place"),
    [
        ("RobotStatus", "Robot.properties.state"),
        ("JobStatus", "Job.properties.state"),
        ("Zone", "Site.properties.zones.items.properties.kind"),
        ("Place", "Site.properties.places.items.properties.kind"),
    ],
)
def test_the_states_and_kinds_are_those_of_the_messages(message, place):
    text = (Path(__file__).resolve().parents[2] / "msg" / f"{message}.msg").read_text()
    schema = DESCRIPTION["components"]["schemas"]
    constants = re.findall(r"(?m)^string \w+=(\w+)", text)
    for key in place.split("."):
        schema = schema[key]
    assert schema["enum"] == constants
    assert message != "RobotStatus" or constants == ROBOT_STATES
