"""Actions, docks and changes to a running fleet, between real nodes."""

import functools
import signal
import sys
from pathlib import Path

import pytest

pytest.importorskip("mapf_auction_ros.msg", reason="the package was not built by colcon")

from commands import run_command
from live_fleet import QUICK, Diagnoses, LiveFleet
from live_page import LivePage
from stage import at
from std_msgs.msg import Bool

EXAMPLE = Path(__file__).parents[3] / "examples/action_server.py"
SITE = f"""version: 1
zones:
  door: {{kind: gate, outline: [[6.5, 0], [6.7, 5.4]]}}
places:
  home: {{pose: {list(at(1, 1))}}}
  shelf: {{pose: {list(at(5, 6))}, group: shelves}}
  rack: {{pose: {list(at(5, 2))}, group: shelves}}
  yard: {{pose: {list(at(13, 1))}}}
"""


@pytest.fixture
def fleet(ros, tmp_path):
    (tmp_path / "site.yaml").write_text(SITE)
    files = {"site_file": str(tmp_path / "site.yaml"), "state_file": str(tmp_path / "state.json")}
    live = LiveFleet(ros, {"a": (0, 0)}, **files)
    live.show_map()
    return live


def job_in(web, name, **fields):
    def find(fleet):
        return [job for job in fleet["jobs"] if job == job | fields | {"id": name}]

    return find(web.shows("fleet", find))[0]


def test_the_example_server_lifts_once_across_a_crash_and_its_refusal_is_told(ros, fleet):
    command = functools.partial(run_command, ros)
    server = ros.run(sys.executable, EXAMPLE, "--ros-args", "-r", "__ns:=/a")
    job = "send", "home:action=lift:height=0.5", "shelves:action=lift:height=9", "--id", "j"
    command(*job)
    ros.spin_until(lambda: "for job j" in server.output, "the first lift")
    fleet.planner.stop(signal.SIGKILL)
    fleet.start_planner()
    fleet.diagnoses.says("planner: a", "the height must be from 0 to 0.5 m")
    command("retry-action", "j")
    fleet.diagnoses.says("planner: a", "--failure 2")
    assert "name the failure, which is 2" in command("skip-action", "j", status=1)
    command("skip-action", "j", "--failure", 2)
    assert command(*job, "--wait").endswith("is done\n") and "rack" in command("status", "j")
    assert (server.output.count("0.5}"), server.output.count("9}")) == (1, 2)


def test_changes_from_the_command_line_outlast_the_planner(ros, fleet):
    command, web = functools.partial(run_command, ros), LivePage(ros)
    fleet.add("b", (1, 7))
    command("add-robot", "b", 0.15, "--abilities", "cold")
    command("take-out", "a")
    command("close-place", "rack")
    web.robot("b", state="idle", radius=pytest.approx(0.15))
    fleet.planner.stop(signal.SIGKILL)
    fleet.start_planner()
    fleet.diagnoses.says("planner: a", "out_of_service")
    web.command("do_job", id="j", stops=[{"place": "shelves"}], abilities=["cold"])
    job = job_in(web, "j", state="done", robot="b")
    assert job["stops"][0]["chosen"] == "shelf" and job["taken"] <= job["began"] < job["ended"]
    assert fleet.is_at("b", 5, 6) and fleet.is_at("a", 0, 0)
    web.command("remove_robot", robot="b")
    web.command("put_back", robot="a")
    web.shows(
        "fleet", lambda now: [(r["name"], r["state"]) for r in now["robots"]] == [("a", "idle")]
    )


def test_a_door_is_worked_over_the_json_api(ros, fleet):
    web = LivePage(ros)
    web.robot("a", state="idle")
    status, answer = web.post("grant_gate", name="door")
    assert status != 200 and "is not requested" in str(answer)
    web.command("go_to", robot="a", place="yard")
    web.shows("fleet", lambda now: now["requested_gates"] == ["door"])
    web.command("grant_gate", name="door", seconds=600)
    fleet.reaches("a", 13, 1)
    web.shows("fleet", lambda now: not now["requested_gates"])


@pytest.mark.parametrize(
    ("place", "words"), [([20, 20], "place 'home': "), (list(at(5, 2)), "'rack' lies on 'home'")]
)
def test_a_place_that_is_saved_off_the_floor_or_on_another_is_named(fleet, tmp_path, place, words):
    fleet.diagnoses.says("planner: a", "idle")
    (tmp_path / "site.yaml").write_text(SITE.replace(str(list(at(1, 1))), str(place)))
    fleet.diagnoses.says("planner: fleet", words)


def test_the_simulator_plays_docks_actions_new_gates_and_new_robots(ros, tmp_path):
    file = tmp_path / "site.yaml"
    file.write_text(
        "version: 1\nplaces:\n  bay: {pose: [19, 2, 0], approach: 0.6, dock: bay}\n"
        "  b: {pose: [19, 5]}\n"
    )
    shared = {"robots": ["r"], "site_file": str(file), "speed": 3.0, "acceleration": 30.0}
    ros.start("planner", **QUICK | shared)
    ros.start("simulator", **shared, goals=0)
    diagnoses, command = Diagnoses(ros), functools.partial(run_command, ros)
    diagnoses.says("planner: r", "idle")
    command("add-robot", "new", 0.2)
    diagnoses.says("planner: new", "idle")
    command("send", "bay:action=lift:seconds=0.1", "b", "--robot", "new", "--wait")
    with file.open("a") as site:
        site.write("zones: {door: {kind: gate, outline: [[1.5, 8.85], [3, 9.15]]}}\n")
    grants = ros.record(Bool, "fleet/gates/door/granted")
    ros.spin_until(lambda: grants, "the new door")
    assert diagnoses.number("simulator: referee", "contacts") == 0


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_goals_from_before_a_restart_stay_open_and_can_be_cancelled(ros, fleet, how):
    web = LivePage(ros)
    web.robot("a", state="idle")
    fleet.robots["a"].effort = 0.0
    own, task = web.command("go_to", robot="a", place="shelf"), web.command("go_to", place="rack")
    fleet.planner.stop(how)
    fleet.start_planner()
    fleet.diagnoses.says("planner: a", "moving")
    web.goal(own, "driving")
    ros.spin_until(lambda: web.post("cancel", id=task["id"])[0] == 200, "the cancel")
    web.goal(task, "cancelled")
    fleet.robots["a"].effort = 1.0
    web.goal(own, "reached")


def test_a_person_takes_one_robot_or_all_from_the_simulator(ros):
    shared = {"robots": ["a", "b"], "speed": 3.0, "acceleration": 30.0}
    ros.start("planner", **QUICK | shared)
    ros.start("simulator", **shared)
    web = LivePage(ros)
    web.robot("a", state="moving")
    web.command("keep_robot", robot="a")
    kept = web.robot("a", state="arrived", service="kept")
    reached = web.robot("b")["goals_reached"]
    web.robot("b", goals_reached=reached + 2)
    assert web.robot("a")["goals_reached"] <= kept["goals_reached"] + 1  # one may have been sent
    web.command("simulate_work", on=False)
    web.shows("fleet", lambda now: now["simulated_work"] is False)
    web.robot("b", state="arrived")
