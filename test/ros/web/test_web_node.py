"""The JSON API against a real planner."""

import signal

import numpy as np
import pytest
from live_fleet import LiveFleet
from live_page import LivePage
from nav_msgs.msg import OccupancyGrid
from rclpy.serialization import serialize_message
from stage import at, grid_of

from mapf_auction_ros.poses import TimedPath
from mapf_auction_ros.ros import interfaces
from mapf_auction_ros.ros.convert import LATCHED, map_to_message, path_message
from mapf_auction_ros.ros.web.path_input import poses_in

needs_interfaces = pytest.mark.skipif(
    not interfaces.ARE_BUILT, reason="the package was not built by colcon"
)
WITH_A_BLOCK = "\n".join(["." * 14] * 5 + ["." * 9 + "#####"] * 4)


def cell(column, row):
    return dict(zip("xy", at(column, row)))


@pytest.mark.parametrize("frame", ["", "map", "floor/2", "a_long_name"])
@pytest.mark.parametrize("count", [0, 1, 3])
def test_a_path_is_read_from_its_bytes(frame, count):
    poses = [(1.5 * i, -2.0, 3.0 - 2 * i, 10.25 + i) for i in range(count)]
    data = serialize_message(path_message(frame, 5.0, TimedPath.of(poses)))
    assert np.array(list(poses_in(data))) == pytest.approx(np.array(poses))


def test_it_refuses_to_start_on_a_network_without_a_token(ros):
    web = ros.start("web", address="0.0.0.0", port=0)
    assert web.wait() == 2 and "token_file is needed" in web.output


@needs_interfaces
def test_goals_areas_and_their_refusals(ros):
    fleet, web = LiveFleet(ros, {"ada": (1, 1)}, map_topic="floor"), LivePage(ros)
    ros.publisher(OccupancyGrid, "floor", LATCHED).publish(map_to_message(grid_of(WITH_A_BLOCK)))
    assert web.robot("ada", state="idle")["pose"] == pytest.approx(cell(1, 1) | {"yaw": 0})

    status, answer = web.post("go_to", robot="ada", **cell(12, 7))
    assert status == 409
    web.shows("fleet", lambda shown: answer["error"] in shown["robots"][0]["detail"])
    nothing = {"error": "it has no goal", "code": "nothing_to_cancel"}
    assert web.post("cancel", robot="ada") == (409, nothing)
    assert web.post("cancel", id="absent")[0] == 404

    fleet.robots["ada"].effort = 0.0
    first = web.command("go_to", robot="ada", **cell(12, 1))
    assert web.command("go_to", robot="ada", **cell(12, 1))["id"] == first["id"]
    end = web.shows("paths", lambda paths: len(paths.get("ada", {}).get("poses", "")) > 1)
    assert end["ada"]["poses"][-1][:2] == pytest.approx(at(12, 1))
    web.shows("clearances", lambda clearances: len(clearances.get("ada", "")) > 1)
    assert web.shows("auctions", bool)[0]["bids"][0]["robot"] == "ada"
    task = web.command("go_to", **cell(3, 3))
    assert task["state"] == "queued"
    web.command("cancel", id=task["id"])
    web.goal(task, "cancelled")
    second = web.command("go_to", robot="ada", **cell(6, 3))
    assert web.goal(first, "aborted")["reason"] == "replaced by another goal"

    # A node that hangs holds up no robot.
    web.process.popen.send_signal(signal.SIGSTOP)
    try:
        fleet.robots["ada"].effort = 1.0
        fleet.reaches("ada", 6, 3)
    finally:
        web.process.popen.send_signal(signal.SIGCONT)
    web.goal(second, "reached")
    web.shows("statistics", lambda figures: figures["goals"] == 1)

    web.command("close_area", name="spill", outline=[at(0, 6), at(2, 8)])
    assert web.shows("fleet", lambda now: now["areas"])["areas"][0]["name"] == "spill"
    assert "closed: spill" in web.post("reopen_area", name="spil")[1]["error"]
    assert web.post("close_area", name="far", outline=[[90, 90], [91, 91]])[0] == 409
    web.command("reopen_area", name="spill")
    web.command("clear_suspicions")
    web.shows("fleet", lambda now: not now["areas"])

    ros.publisher(OccupancyGrid, "keepout_filter_mask", LATCHED).publish(
        map_to_message(grid_of(WITH_A_BLOCK))
    )
    assert web.shows("map", lambda layers: "keepout" in layers)["keepout"]["width"] == 5 * 12
    assert web.process.stop() == 0 and "Traceback" not in web.process.output


def test_standard_messages_are_enough_to_watch_send_and_pause(ros):
    fleet = LiveFleet(ros, {"ada": (1, 1)}, frame="hall", **{"robot.ada.radius": 0.2})
    web = LivePage(ros, typed=False)
    fleet.show_map()
    web.robot("ada", state="idle", radius=0.2)
    web.command("pause", paused=True)
    assert not web.shows("fleet", lambda now: now["paused"])["typed"]
    # The planner may find this publisher later than the publisher finds it.
    ros.spin_until(
        lambda: (
            web.post("go_to", robot="ada", **cell(5, 1))
            and web.client.get("fleet")["robots"][0]["state"] == "waiting"
        )
    )
    web.command("pause", paused=False)
    web.robot("ada", state="arrived", goals_reached=1, pose=pytest.approx(cell(5, 1) | {"yaw": 0}))
    assert web.post("reopen_area", name="spill")[0] == 501
