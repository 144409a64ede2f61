import itertools
import json
import signal

import pytest

pytest.importorskip("rclpy")

from geometry_msgs.msg import PoseStamped
from live_fleet import LiveFleet
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy, qos_profile_sensor_data
from stage import at
from std_srvs.srv import Trigger

from mapf_auction_ros.ros.convert import LATCHED

HISTORY = QoSProfile(depth=10, durability=DurabilityPolicy.TRANSIENT_LOCAL)
UNRELIABLY_LATCHED = QoSProfile(
    depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL, reliability=ReliabilityPolicy.BEST_EFFORT
)
MARKS = itertools.count(100)


def latch(fleet, name, *cells, qos=HISTORY):
    publisher = fleet.ros.node.create_publisher(PoseStamped, f"{name}/goal", qos)
    for cell in cells:
        publisher.publish(fleet.goal(*cell))
    return publisher


def wait_until_read(fleet, name):
    """A second publisher's past comes with the first's, and a refusal shows that it has."""
    frame = f"mark{next(MARKS)}"
    publisher = latch(fleet, name, (0, 0, None, frame))
    fleet.diagnoses.says(f"planner: {name}", frame)
    fleet.ros.node.destroy_publisher(publisher)


def queued_tasks(fleet):
    return fleet.diagnoses.number("planner: fleet", "queued_tasks")


@pytest.mark.parametrize("keeps_state", [False, True], ids=["state lost", "state kept"])
def test_a_restart_takes_up_what_is_unfinished_and_nothing_else(
    ros, tmp_path, ros_home, keeps_state
):
    starts = {"done": (0, 0), "cancelled": (0, 2), "replaced": (0, 4), "busy": (0, 6), "t": (0, 8)}
    state = {"state_file": str(tmp_path / "state.json")} if keeps_state else {}
    fleet = LiveFleet(ros, starts, start=False, pinned_robots=list(starts)[:-1], **state)
    for name, (_, row) in list(starts.items())[:-1]:
        latch(fleet, name, (3, row), qos=LATCHED)
        fleet.robots[name].effort = int(name == "done")
    tasks = latch(fleet, "fleet", (2, 8))
    fleet.start_planner()
    fleet.show_map()
    fleet.diagnoses.says("planner: done", "arrived")
    fleet.reaches("t", 2, 8)
    fleet.diagnoses.says("planner: t", "idle")
    for name in ("cancelled", "replaced", "busy"):
        fleet.diagnoses.says(f"planner: {name}", "moving")
    ros.call(Trigger, "cancelled/cancel")
    fleet.send("replaced", 0, 4)
    fleet.robots["replaced"].effort = 1
    fleet.diagnoses.says("planner: replaced", "arrived")
    fleet.robots["t"].effort = 0
    for cell in (6, 8), (9, 8):
        tasks.publish(fleet.goal(*cell))
    ros.spin_until(lambda: queued_tasks(fleet) == 1, "one task to wait")

    fleet.planner.stop(signal.SIGKILL)
    if not keeps_state:
        next(ros_home.rglob("state.json")).unlink()
    fleet.robots["done"].carry_to(*at(6, 0))
    fleet.start_planner(pinned_robots=list(starts))
    fleet.diagnoses.says("planner: busy", "moving")
    for name in ("cancelled", "replaced", "done", "fleet"):
        wait_until_read(fleet, name)
    assert queued_tasks(fleet) == (1 if keeps_state else 2)  # the state file says who has one
    fleet.diagnoses.says("planner: cancelled", "idle")
    # The state file keeps a robot at the goal that it has reached.
    fleet.diagnoses.says("planner: replaced", "arrived" if keeps_state else "idle")
    if not keeps_state:
        fleet.diagnoses.says("planner: done", "idle")
    fleet.robots["busy"].effort = 1
    fleet.reaches("busy", 3, 6)
    (record,) = (tmp_path if keeps_state else ros_home).rglob("*.latched")
    assert json.loads(record.read_text())["version"] == 1


def test_publishers_of_every_qos_share_a_topic_and_each_message_counts_once(ros):
    fleet = LiveFleet(ros, {"a": (0, 0)}, start=False, pinned_robots=["a"])
    latch(fleet, "a", (9, 0), (2, 2))
    publishers = {
        # With the number of the planner's readers that each comes to serve.
        latch(fleet, "fleet", (1, 8), (2, 8)): 4,
        latch(fleet, "fleet", qos=UNRELIABLY_LATCHED): 2,
        latch(fleet, "fleet", qos=10): 2,
        latch(fleet, "fleet", qos=qos_profile_sensor_data): 1,
    }
    fleet.start_planner()
    fleet.show_map()
    fleet.reaches("a", 2, 2)
    ros.spin_until(lambda: all(p.get_subscription_count() == n for p, n in publishers.items()))
    for column, publisher in enumerate(publishers, 3):
        publisher.publish(fleet.goal(column, 8))
    ros.spin_until(lambda: queued_tasks(fleet) >= 6, "six tasks")
    wait_until_read(fleet, "fleet")
    assert queued_tasks(fleet) == 6 and "Traceback" not in fleet.planner.output


def test_a_planner_that_can_store_nothing_refuses_goals_and_says_so(ros, ros_home):
    ros_home.mkdir(parents=True)
    (ros_home / "mapf_auction_ros").write_text("a file, where a folder should be")
    fleet = LiveFleet(ros, {"a": (0, 0)})
    latch(fleet, "a", (2, 2))
    fleet.show_map()
    fleet.diagnoses.says("planner: a", "refused", "lost in a restart", "set state_file")
    assert fleet.diagnoses.says("planner: fleet", "cannot be written", "ROS_HOME").level == b"\x02"
    assert fleet.is_at("a", 0, 0)
