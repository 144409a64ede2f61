"""A refusal has the same code by every route. WebClient holds it to the command's definition."""

import pytest

pytest.importorskip("mapf_auction_ros.msg", reason="the package was not built by colcon")

from live_fleet import LiveFleet
from live_page import LivePage
from mapf_auction_ros.action import DoJob
from mapf_auction_ros.msg import Stop
from mapf_auction_ros.srv import ConfirmStop, JobCommand
from rclpy.action import ActionClient
from stage import at
from std_srvs.srv import Trigger

from mapf_auction_ros.commands.catalogue import COMMANDS, SimulateWork
from mapf_auction_ros.commands.changes import CHANGES
from mapf_auction_ros.ros.commands import messages
from mapf_auction_ros.ros.planner.handlers import ChangeHandlers, Handlers


@pytest.mark.parametrize("kind", [kind for kind in COMMANDS if kind.SERVICES])
def test_each_command_has_a_handler_and_its_services_carry_its_fields(kind):
    handlers = ChangeHandlers if kind in CHANGES else Handlers
    assert hasattr(handlers, kind.verb()) is (kind is not SimulateWork)
    for service in kind.SERVICES:
        request = messages.type_of(service).Request()
        unread = request.get_fields_and_field_types().keys() - kind.schema()["properties"].keys()
        assert unread <= {"data", "frame_id", "by"} and ("by" in unread) != ("/" in service.type)


def test_each_cause_has_its_code_in_the_api(ros):
    fleet, web = LiveFleet(ros, {"a": (1, 1)}, max_queued_tasks=0), LivePage(ros)
    fleet.show_map()
    web.robot("a", state="idle")
    here, far = dict(zip("xy", at(1, 1))), dict(zip("xy", at(9, 5)))
    web.command("do_job", id="j", stops=[here | {"confirm": True}])
    web.shows("fleet", lambda now: [job["state"] for job in now["jobs"]] == ["confirming"])
    for route, body, code in [
        ("go_to", {"place": "nowhere"}, "unknown_place"),
        ("go_to", far | {"robot": "a"}, "robot_loaded"),
        ("go_to", far, "too_many"),
        ("do_job", {"id": "j", "stops": [far]}, "id_taken"),
        ("do_job", {"stops": [{"place": "nowhere"}]}, "unknown_place"),
        ("cancel_job", {"id": "absent"}, "unknown_job"),
        ("confirm_job", {"id": "j", "stop": 1}, "not_awaited"),
        ("confirm_job", {"id": "j", "unloaded": True}, "not_awaited"),
        ("close_area", {"name": "far", "outline": [[90, 90], [91, 91]]}, "off_map"),
        ("close_area", {"name": "flat", "outline": [[1, 1], [2, 1]]}, "invalid"),
        ("reopen_area", {"name": "absent"}, "unknown_area"),
        ("add_robot", {"name": "a", "radius": 0.2}, "id_taken"),
        ("add_robot", {"name": "huge", "radius": 4}, "unreachable"),
        ("charge", {"robot": "a"}, "unreachable"),
        ("cancel_task", {"point": [1, 1]}, "nothing_to_cancel"),
        ("hand_over", {"id": "j"}, "robot_loaded"),
        ("retry_action", {"id": "j"}, "not_awaited"),
        ("hold_job", {"id": "absent"}, "unknown_job"),
        ("close_place", {"name": "nowhere"}, "unknown_place"),
        ("grant_gate", {"name": "absent"}, "unknown_area"),
    ]:
        status, answer = web.post(route, **body)
        assert (status, answer["code"]) == (409, code), answer
    web.command("confirm_job", id="j")
    web.shows("fleet", lambda now: now["jobs"][0]["state"] == "done")
    assert web.post("cancel_job", id="j")[1]["code"] == "nothing_to_cancel"


def test_ros_callers_meet_the_same_limits_and_codes(ros):
    fleet = LiveFleet(ros, {"a": (1, 1)})
    fleet.diagnoses.says("planner: fleet", "waiting for the map")
    assert ros.call(Trigger, "a/cancel").message == "it has no goal [nothing_to_cancel]"
    assert (
        ros.call(JobCommand, "fleet/cancel_job", JobCommand.Request(id="j")).code == "unknown_job"
    )
    assert ros.call(JobCommand, "fleet/confirm_job").message == "id is missing"
    beyond = ros.call(ConfirmStop, "fleet/confirm_stop", ConfirmStop.Request(id="j", stop=100))
    assert (beyond.success, beyond.code) == (False, "invalid")
    client = ActionClient(ros.node, DoJob, "fleet/do_job")
    ros.spin_until(client.server_is_ready)
    goal = DoJob.Goal(stops=[Stop(place="dock", dwell=float("nan"))])
    result = ros.result(ros.result(client.send_goal_async(goal)).get_result_async()).result
    assert result.code == "invalid" and "stops[0].dwell" in result.job.detail
