"""The real planner and follower, with a fleet in the real Gazebo."""

import math

import numpy as np
from floors import room
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import OccupancyGrid, Path
from paced_clock import RollCall
from real_gazebo import running_gazebo

from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.motion.settings import TIGHT_MARGINS
from mapf_auction_ros.ros.convert import LATCHED, map_to_message, pose_message
from mapf_auction_ros.sim.gazebo.files import write_gazebo_files
from mapf_auction_ros.sim.gazebo.solid_referee import SolidReferee

# Two rooms with one door between them, which only one robot can pass at a time.
ROOMS = room(6, 3.6, [(2.95, 0, 3.05, 1.4), (2.95, 2.2, 3.05, 3.6)], origin=(-4.0, 7.0, 0.6))


def test_four_robots_change_rooms_through_one_door_without_contact(ros, tmp_path):
    write_gazebo_files(Floor(ROOMS, 0.22), 4, 0, tmp_path)
    with running_gazebo(ros, tmp_path) as gazebo:
        change_rooms(ros, gazebo, tmp_path / "parameters.yaml")


def change_rooms(ros, gazebo, file):
    roll, referee = RollCall(ros), SolidReferee(Floor(ROOMS, 0.22))
    verbs = "planner", "follower"
    for verb, process in [(v, ros.start(v, "--params-file", file, **TIGHT_MARGINS)) for v in verbs]:
        roll.add(verb, process)
    ros.publisher(OccupancyGrid, "map", LATCHED).publish(map_to_message(ROOMS))
    paths = ros.record(Path, "robot0/cleared_path", LATCHED)
    ros.spin_until(lambda: ros.node.count_publishers("robot3/cmd_vel"), "the follower")

    def simulate_until(condition, what):
        def advance():
            if roll.is_answered:
                gazebo.step()
                roll.call()
                places = np.array([pose.point for pose in gazebo.poses.values()]).reshape(-1, 2)
                referee.watch(list(gazebo.poses), places, places)
            assert not referee.all_contacts
            return condition()

        ros.spin_until(advance, what)

    simulate_until(lambda: paths and len(gazebo.poses) == 4, "the planner")
    goals = {}
    for index, (name, pose) in enumerate(sorted(gazebo.poses.items())):
        x, _ = ROOMS.to_pixels(pose.point) * ROOMS.resolution
        beyond_the_door = np.array([0.7 if x > 3 else 5.3, 0.5 + 0.85 * index])
        goals[name] = *ROOMS.to_world(beyond_the_door / ROOMS.resolution), float(index)
        ros.publisher(PoseStamped, f"{name}/goal").publish(pose_message("map", *goals[name], 0))

    def arrived(name):
        *place, yaw = gazebo.poses[name]
        turn = math.remainder(yaw - goals[name][2], math.tau)
        return math.dist(place, goals[name][:2]) < 0.05 and abs(turn) < 0.2

    simulate_until(lambda: all(map(arrived, goals)), "every goal")
