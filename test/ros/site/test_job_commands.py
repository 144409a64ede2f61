"""Jobs from the command line and the API, when answers are late and jobs are many."""

import re
from concurrent.futures import Future

import pytest

pytest.importorskip("mapf_auction_ros.msg", reason="the package was not built by colcon")

from commands import job_of, run_command
from live_fleet import LiveFleet
from live_page import LivePage
from mapf_auction_ros.action import DoJob
from mapf_auction_ros.msg import Stop
from mapf_auction_ros.srv import ListJobs
from rclpy.action import ActionClient
from stage import at

from mapf_auction_ros.commands import catalogue
from mapf_auction_ros.errors import InputError, OutcomeUnknown
from mapf_auction_ros.ros.commands.client import connected
from mapf_auction_ros.ros.convert import BURSTS, pose_message
from mapf_auction_ros.ros.web.typed_goals import TypedGoals
from mapf_auction_ros.web import relay
from mapf_auction_ros.web.state.reports import Report


def test_a_send_that_failed_runs_nothing_and_one_in_doubt_names_its_job(ros):
    fleet = LiveFleet(ros, {"a": (0, 0)})
    fleet.diagnoses.says("planner: fleet", "waiting for the map")
    with connected("/", 100) as client:
        client.status()
        client._timeout = 0.5
        with pytest.raises(InputError):
            next(client.follow(job_of("failed", "3,3")))
        fleet.show_map()
        fleet.diagnoses.says("planner: a", "idle")
        client._timeout = 100
        news = client.follow(job_of("taken", "3,3:confirm"))
        next(news)
        listed = ros.call(ListJobs, "fleet/list_jobs").jobs
        assert [job.id for job in listed] == ["taken"]
        assert fleet.planner.stop() == 0
        client._timeout = 0.5
        with pytest.raises(OutcomeUnknown, match="job taken is not cancelled"):
            list(news)


def test_a_goal_that_is_accepted_after_its_sender_gave_up_is_withdrawn(ros, monkeypatch):
    fleet, goals = LiveFleet(ros, {"a": (0, 0)}), TypedGoals(ros.node)
    ros.spin_until(goals._client.server_is_ready)
    fleet.diagnoses.says("planner: fleet", "waiting for the map")
    monkeypatch.setattr(relay, "PATIENCE", -1.0)
    goals.send(catalogue.GoTo(robot="a", x=3.0, y=3.0), "", answer := Future())
    ros.spin_until(
        lambda: goals.described(Report(0, ()))[0]["state"] == "cancelled", "the withdrawal"
    )
    fleet.show_map()
    fleet.diagnoses.says("planner: a", "idle: no goal")
    assert not answer.done()


def test_stops_are_named_and_a_load_is_cleared_from_the_command_line_and_the_api(ros):
    fleet, web = LiveFleet(ros, {"a": (1, 1)}), LivePage(ros)
    fleet.show_map()
    stops = [dict(zip("xy", at(column, 1)), confirm=True) for column in (1, 2, 3, 4)]

    def waits_at(name, stop):
        wanted = {"id": name, "state": "confirming", "stop": stop}
        web.shows("fleet", lambda now: any(job == job | wanted for job in now["jobs"]))

    for name in ("j", "next"):
        web.command("do_job", id=name, robot="a", stops=stops)
    waits_at("j", 0)
    web.command("confirm_job", id="j")
    waits_at("j", 1)
    refusal = web.post("confirm_job", id="j")[1]
    assert "name the stop" in refusal["error"] and refusal["code"] == "maybe_repeated"
    assert "confirmed at stop 2" in run_command(ros, "confirm", "j", "--stop", 2)
    waits_at("j", 2)
    assert web.post("confirm_job", id="j", stop=1)[1]["code"] == "already_confirmed"
    web.command("confirm_job", id="j", stop=2)
    assert "a still has the load" in web.command("cancel", robot="a")["message"]
    assert "--unloaded" in web.robot("a", level="warning", job=None)["detail"]
    run_command(ros, "confirm", "j", "--unloaded")
    waits_at("next", 0)
    assert "a still has the load" in web.command("cancel_job", id="next")["message"]
    web.command("confirm_job", id="next", unloaded=True)
    web.robot("a", level="ok", job=None)


def test_all_of_many_jobs_are_counted_listed_and_found(ros):
    fleet, web = LiveFleet(ros, {"a": (1, 1)}), LivePage(ros)
    fleet.show_map()
    web.command("pause", paused=True)
    web.shows("fleet", lambda now: now["paused"] and "map" not in now["trouble"])
    client = ActionClient(ros.node, DoJob, "fleet/do_job", goal_service_qos_profile=BURSTS)
    names = [f"j/{n}" for n in range(310)]
    stops = [Stop(pose=pose_message("", *at(5, 5), None, 0.0))]
    ros.spin_until(client.server_is_ready)
    ros.result(client.send_goal_async(DoJob.Goal(id=names[0], stops=stops)))
    for name in names[1:]:  # faster than the planner takes them
        client.send_goal_async(DoJob.Goal(id=name, stops=stops))
    web.shows("fleet", lambda now: now["open_jobs"] == 310)
    assert b'mapf_jobs{state="queued"} 310' in web.client.ask("GET", "/metrics")[1]
    text = run_command(ros, "status")
    assert sorted(re.findall(r"job (\S+) is queued", text)) == sorted(names) and "open: 310" in text

    page = web.client.get("jobs")
    listed = [job["id"] for job in page["jobs"]]
    web.command("cancel_job", id=listed[0])  # which moves no other to a page that has been read
    while page["next"]:
        page = web.client.get(f"jobs?after={page['next']}")
        listed += [job["id"] for job in page["jobs"]]
    assert listed == sorted(names)
    assert web.client.get("jobs/j%2F0")["state"] == "cancelled"
    assert web.client.ask("GET", "/api/jobs/absent")[0] == 404
    assert "job j/309 is queued" in run_command(ros, "status", "j/309")
