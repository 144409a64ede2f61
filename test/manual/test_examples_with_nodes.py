"""The manual's examples and tables, against running nodes."""

import importlib
import json
import re
from concurrent.futures import Future

import pytest
import yaml

pytest.importorskip("mapf_auction_ros.msg", reason="the package was not built by colcon")

from commands import run_command
from live_page import LivePage
from manual import blocks, commands, names, rows, write_files
from mapf_auction_ros.srv import ReopenArea
from rclpy.action import get_action_names_and_types
from stage import HALL, Stage

from mapf_auction_ros.commands import catalogue
from mapf_auction_ros.errors import Code
from mapf_auction_ros.fleet.model.status import Cause
from mapf_auction_ros.ros.commands.audit import Audit
from mapf_auction_ros.ros.commands.server import CommandServer
from mapf_auction_ros.ros.ownership.storage import Storage
from mapf_auction_ros.ros.planner import handlers
from mapf_auction_ros.ros.web.services import Services
from mapf_auction_ros.store.history.settings import HistorySettings
from mapf_auction_ros.web import openapi


def graph_of(ros):
    node = ros.node
    kinds = node.get_topic_names_and_types() + node.get_service_names_and_types()
    return {name: types[0] for name, types in kinds + get_action_names_and_types(node)}


def test_the_tutorial_the_site_and_the_jobs_go_as_written(ros, tmp_path, monkeypatch):
    write_files(tmp_path)
    monkeypatch.chdir(tmp_path)
    with open("my_fleet.yaml", "a") as file:
        file.write(blocks("site", "yaml")[1] + "    use_sim_time: true\n")
    hurry = ["-p", "goals:=0", "-p", "publish_clock:=true", "-p", "clock_rate:=3.0"]
    for node in ("planner", "follower", "simulator"):
        ((_, _, _, *flags),) = commands("tutorial", f"mapf-auction {node} ")
        ros.start(node, *flags, *(hurry if node == "simulator" else ()))
    web = LivePage(ros)
    web.shows("fleet", lambda now: now["robots"] and all(r["pose"] for r in now["robots"]))

    def run(words):
        return run_command(ros, *words[1:])

    def job_is(**wanted):
        web.shows("jobs/order-17", lambda job: job == job | wanted)

    send, confirm, status, cancel, unloaded = commands("jobs", "mapf-auction")
    run(send)
    said = [run(words) for words in commands("tutorial", "mapf-auction send")]
    assert said[-1].endswith("is done\n")
    assert "cyd" in run(commands("tutorial", "mapf-auction status")[0])
    job_is(state="confirming")
    run(confirm)
    job_is(stop=1)
    web.command("pause", paused=True)  # or a slow machine would cancel it too late
    assert "job order-17" in run(status)
    assert "still has the load" in run(cancel)
    run(unloaded)
    web.command("pause", paused=False)
    assert "is done" in run(commands("site", "mapf-auction send")[0]).splitlines()[-1]
    for words in commands("web", "curl"):
        body = json.loads(words[-1]) if "-d" in words else None
        route = words[1].removeprefix("http://127.0.0.1:8080")
        assert web.client.ask("POST" if body else "GET", route, body)[0] == 200


def test_the_planner_has_the_topics_services_and_actions_that_are_named(ros):
    ros.start("planner", robots=["ada"], robot_radius=0.25)
    wanted = {}
    for heading in ("input", "output", "name"):
        for cell, kind, _ in rows("ros-interface", heading):
            kind = re.sub(r"\[(\w+)\].*", r"mapf_auction_ros/\1", kind)
            wanted |= {
                "/" + name.lstrip("/").replace("<robot>", "ada"): kind for name in names(cell)
            }

    def missing():
        found = {name: re.sub(r"/\w+/", "/", kind) for name, kind in graph_of(ros).items()}
        return wanted.items() - found.items()

    ros.spin_until(lambda: not missing(), f"all of {sorted(wanted)}")
    calls = [*commands("tutorial", "ros2 topic pub"), *commands("obstacles", "ros2 service call")]
    for *_, name, kind, values in calls + commands("tutorial", "ros2 service call"):
        assert graph_of(ros)[name] == kind
        module, _, own = kind.replace("/", ".").rpartition(".")
        message = getattr(importlib.import_module(module), own)
        fields = getattr(message, "Request", message).get_fields_and_field_types()
        assert yaml.safe_load(values).keys() <= fields.keys()


def test_each_code_that_the_planner_can_give_is_explained():
    def listed(heading):
        return {name for cell, _ in rows("ros-interface", heading) for name in names(cell)}

    refusals = {code for command in catalogue.COMMANDS for code in command.REFUSALS}
    assert listed("code") == {str(code) for code in refusals ^ {Code.INVALID, Code.GOAL_CHANGED}}
    assert listed("`cause`") == {cause.value for cause in Cause} - {""}


def test_a_new_command_takes_one_definition_and_one_handler(ros, monkeypatch):
    definition, handler = blocks("contributing", "python")
    exec(definition, defined := dict(vars(catalogue)))
    monkeypatch.setattr(catalogue, "ReopenAreas", kind := defined["ReopenAreas"], raising=False)
    exec(handler, handling := dict(vars(handlers)))
    monkeypatch.setattr(handlers.Handlers, kind.verb(), handling[kind.verb()], raising=False)
    fleet = Stage(HALL, {"a": (0, 0)}).fleet
    for name in ("spill 1", "spill 2", "paint"):
        fleet.close_area(name, [(3, 3), (4, 3), (4, 4)], 0.0)
    storage = Storage(ros.node, str(ros.folder / "state.json"))
    storage.open(fleet, print, HistorySettings(history_days=0))
    catalogue.COMMANDS.append(kind)  # as if it stood in that file
    try:
        CommandServer(ros.node, None, Audit(ros.node, storage)).open(
            handlers.Handlers(ros.node, fleet, str, print, None)
        )
        services, described = Services(ros.node), openapi.description.__wrapped__()
    finally:
        catalogue.COMMANDS.remove(kind)
    assert "unknown_area" in str(
        described["paths"]["/api/reopen_areas"]["post"]["responses"]["409"]
    )
    refusal = ros.call(ReopenArea, "fleet/reopen_areas", ReopenArea.Request(name="oil"))
    assert refusal.code == "unknown_area"
    ros.spin_until(services._clients["fleet/reopen_areas"].service_is_ready)
    services.send(kind.read(kind.EXAMPLE), "", answer := Future())
    assert ros.result(answer) == {"message": "reopened 2"} and list(fleet.closed_areas) == ["paint"]
