import pytest

pytest.importorskip("rclpy")

from geometry_msgs.msg import PoseStamped
from live_fleet import QUICK, Diagnoses
from nav_msgs.msg import OccupancyGrid, Path
from paced_clock import PacedClock
from std_srvs.srv import Trigger
from visualization_msgs.msg import MarkerArray

from mapf_auction_ros.ros.convert import LATCHED, seconds

REFEREE = "simulator: referee"


def reaches_more_goals(ros, diagnoses, count, referee=REFEREE):
    wanted = diagnoses.number(referee, "goals_reached") + count
    ros.spin_until(lambda: diagnoses.number(referee, "goals_reached") >= wanted, "goals")
    assert diagnoses.number(referee, "contacts") == diagnoses.number(referee, "wall_contacts") == 0


def test_two_fleets_in_two_namespaces_keep_to_themselves(ros):
    diagnoses = Diagnoses(ros)
    # Stamps are safe only for as long as the planner and the robots keep up with the clock.
    nodes = PacedClock(ros).start(
        ("planner", QUICK | {"namespace": "/east"}),
        ("planner", QUICK | {"namespace": "/west"}),
        ("simulator", QUICK | {"namespace": "/east", "seed": 1, "drive": "cleared"}),
        (
            "simulator",
            QUICK | {"namespace": "/west", "seed": 2, "drive": "stamps", "pose_rate": 40},
        ),
    )
    for namespace in ("east", "west"):
        reaches_more_goals(ros, diagnoses, 8, f"{namespace}/{REFEREE}")
    shared = {
        name
        for name, _ in ros.node.get_topic_names_and_types()
        if not name.startswith(("/east/", "/west/"))
    }
    assert shared <= {"/clock", "/diagnostics", "/rosout", "/parameter_events", "/tf", "/tf_static"}
    for node in nodes:
        assert node.stop() == 0 and "Traceback" not in node.output


def test_simulated_time_with_faults_a_pause_and_a_jump_back(ros):
    diagnoses, common = Diagnoses(ros), QUICK | {"use_sim_time": True}
    paths = ros.record(Path, "robot0/path", LATCHED)
    poses = ros.record(PoseStamped, "robot3/pose")
    planner = ros.start("planner", **common)
    ros.start("simulator", publish_clock=True, pose_noise=0.01, pose_loss=0.1, **common)
    reaches_more_goals(ros, diagnoses, 3)
    assert seconds(ros.spin_until(lambda: paths, "a path")[-1].header.stamp) < 1000

    def tell(name, value):
        assert ros.set_parameter("simulator", name, value).successful

    # From here on a starved planner may find faults that are none, which only delays the goals.
    for timeout in ("stall_timeout", "pose_timeout"):
        assert ros.set_parameter("planner", timeout, 1.0).successful
    tell("stalled", ["robot1"]), tell("silent", ["robot2"])
    diagnoses.says("planner: robot1", "stalled")
    diagnoses.says("planner: robot2", "silent")
    tell("stalled", [""]), tell("silent", [""]), tell("clock_rate", 0.0)
    ros.spin_until(
        lambda: len(poses) > 25 and poses[-1].header.stamp == poses[-25].header.stamp,
        "poses to keep coming while time stands still",
    )
    tell("clock_rate", 1.0)
    ros.call(Trigger, "simulator/reset_clock")
    reaches_more_goals(ros, diagnoses, 8)
    assert "Traceback" not in planner.output


def test_hazards_come_and_go_with_their_parameters(ros):
    markers = ros.record(MarkerArray, "simulator/obstacles", LATCHED)
    maps, poses = ros.record(OccupancyGrid, "map", LATCHED), ros.record(PoseStamped, "a/pose")
    simulator = ros.start("simulator", robots=["a"])
    true_map = ros.spin_until(lambda: maps, "the map")[0].data

    def tell(**values):
        for name, value in values.items():
            assert ros.set_parameter("simulator", name, value).successful

    def shown():
        return markers and sorted(marker.ns for marker in markers[-1].markers[1:])

    tell(death_period=0.001, pallets=2, people=1, map_noise_period=0.3)
    ros.spin_until(lambda: shown() == ["pallets", "pallets", "people"], "the obstacles")
    ros.spin_until(lambda: maps[-1].data != true_map, "a noisy map")
    ros.spin_until(lambda: len(maps) > 3, "more maps")
    heard, count = len(poses), len(maps)
    ros.spin_until(lambda: len(maps) > count + 1, "time to pass")
    assert len(poses) == heard
    tell(pallets=0, people=0, map_noise_period=0.0, death_period=0.0)
    ros.spin_until(lambda: shown() == [] and maps[-1].data == true_map, "a clean floor")
    ros.spin_until(lambda: len(poses) > heard, "the robot to come back")
    assert not ros.set_parameter("simulator", "pallets", -1).successful
    assert simulator.stop() == 0 and "Traceback" not in simulator.output
