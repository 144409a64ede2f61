"""What callers are told while the state cannot be stored."""

import pytest

pytest.importorskip("mapf_auction_ros.msg", reason="the package was not built by colcon")

from commands import job_of
from geometry_msgs.msg import Point
from live_fleet import LiveFleet
from mapf_auction_ros.srv import CloseArea, JobCommand, ListJobs
from std_srvs.srv import SetBool

from mapf_auction_ros.ros.commands.client import connected


def test_nothing_is_acknowledged_that_a_restart_would_lose(ros, tmp_path):
    fleet = LiveFleet(ros, {"a": (0, 0)}, state_file=str(tmp_path / "state.json"))
    fleet.show_map()
    fleet.diagnoses.says("planner: a", "idle")
    with connected("/", 100) as client:
        next(client.follow(job_of("taken", "1.5,0.3:confirm")))
        fleet.diagnoses.says("planner: a", "until the job is confirmed")
        assert ros.call(SetBool, "fleet/pause", SetBool.Request(data=False)).message == "resumed"
        (tmp_path / "state.json.new").mkdir()
        lost = next(client.follow(job_of("lost", "3,3")))
    assert lost.state == "refused" and "cannot be written" in lost.detail
    answer = ros.call(JobCommand, "fleet/confirm_job", taken := JobCommand.Request(id="taken"))
    assert not answer.success and "would be lost in a restart" in answer.message
    corners = [Point(x=5.0, y=3.0), Point(x=6.0, y=4.0)]
    closed = ros.call(
        CloseArea, "fleet/close_area", CloseArea.Request(name="spill", outline=corners)
    )
    for answer in (closed, ros.call(SetBool, "fleet/pause", SetBool.Request(data=True))):
        assert answer.success and "it is not stored" in answer.message
    fleet.diagnoses.says("planner: fleet areas", "1 closed")
    listed = ros.call(ListJobs, "fleet/list_jobs").jobs
    assert [(job.id, job.state) for job in listed] == [("taken", "confirming")]
    (tmp_path / "state.json.new").rmdir()
    assert ros.call(JobCommand, "fleet/confirm_job", taken).success


def test_a_site_that_is_not_well_formed_is_named_in_diagnostics(ros, tmp_path):
    (site := tmp_path / "site.yaml").write_text(
        "version: 1\nplaces: {bay: {kind: parking, pose: [3.9, 0.3]}}"
    )
    fleet = LiveFleet(ros, {"a": (0, 0)}, site_file=str(site), park_after=1000.0)
    fleet.show_map("." * 14)
    fleet.diagnoses.says("planner: fleet", "a robot that parks at 'bay' is in the way")
