import contextlib
import itertools
import math

import pytest
from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped, TransformStamped
from nav_msgs.msg import Odometry
from rclpy import create_node
from rclpy.parameter import Parameter
from rclpy.qos import qos_profile_sensor_data
from rosgraph_msgs.msg import Clock

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.ros.convert import LATCHED, now_of, pose_message, set_yaw, to_stamp
from mapf_auction_ros.ros.poses.sources import PoseSources
from mapf_auction_ros.ros.settings.poses import PoseSourceSettings

QUARTER = math.pi / 2


class Listening:
    """PoseSources in a node of its own, fed over DDS."""

    def __init__(self, ros, robots=("a",), **parameters):
        overrides = [Parameter(name, value=value) for name, value in parameters.items()]
        node = create_node("listening", context=ros.context, parameter_overrides=overrides)
        ros.executor.add_node(node)
        self.ros, self.poses, self.refusals = ros, {}, {}
        self.sources = PoseSources(
            node, lambda robot, *pose: self.poses.update({robot: pose}), self.refusals.__setitem__
        )
        for robot in robots:
            self.sources.add(robot)

    def repeat(self, topic, message, qos=10, until=None):
        """Publish until something comes of it, since a best-effort reader may miss the first."""
        self.poses.clear()
        self.refusals.clear()
        publisher = self.ros.publisher(type(message), topic, qos)
        until = until or (lambda: self.poses or self.refusals)
        self.ros.spin_until(lambda: publisher.publish(message) or until())


def with_covariance(kind, frame, x, y, yaw):
    pose = pose_message(frame, x, y, yaw, 7.0)
    message = kind(header=pose.header)
    message.pose.pose = pose.pose
    return message


def transforms(*links, stamp=7.0):
    message = pytest.importorskip("tf2_msgs.msg", reason="tf2_msgs is not installed").TFMessage()
    for parent, child, x, y, yaw in links:
        entry = TransformStamped(child_frame_id=child)
        entry.header.frame_id, entry.header.stamp = parent, to_stamp(stamp)
        entry.transform.translation.x, entry.transform.translation.y = float(x), float(y)
        set_yaw(entry.transform.rotation, yaw)
        message.transforms.append(entry)
    return message


@pytest.mark.parametrize("qos", [10, qos_profile_sensor_data, LATCHED])
def test_a_pose_from_a_publisher_of_any_qos(ros, qos):
    listening = Listening(ros)
    listening.repeat("a/pose", pose_message("/map", 1, 2, 0.5, 7.0), qos)
    assert listening.poses == {"a": pytest.approx((1, 2, 0.5, 7.0))}


def test_an_unstamped_pose_on_a_topic_of_ones_own_counts_from_its_arrival(ros):
    listening = Listening(ros, pose_topic="/mocap/{robot}")
    listening.repeat("/mocap/a", pose_message("", 1, 2, 0.5, 0.0))
    assert listening.poses["a"] == pytest.approx((1, 2, 0.5, now_of(ros.node)))


def test_the_pose_that_amcl_published_before_the_node_started(ros):
    publisher = ros.publisher(PoseWithCovarianceStamped, "a/amcl_pose", LATCHED, subscribers=0)
    publisher.publish(with_covariance(PoseWithCovarianceStamped, "map", 3, 4, -1))
    listening = Listening(ros, pose_source="amcl_pose")
    assert ros.spin_until(lambda: listening.poses) == {"a": pytest.approx((3, 4, -1, 7))}


def test_under_simulated_time_an_old_stamp_is_never_taken_for_another_clock(ros):
    listening, clock = Listening(ros, use_sim_time=True), ros.publisher(Clock, "/clock")
    poses, ticks = ros.publisher(PoseStamped, "a/pose"), itertools.count(100, 0.1)

    def step():
        clock.publish(Clock(clock=to_stamp(now := next(ticks))))
        poses.publish(pose_message("map", now, 1, 0, now - 50))
        return listening.poses.get("a", (0,))[0] > 110

    ros.spin_until(step)
    sent, _, _, dated = listening.poses["a"]
    assert dated == pytest.approx(sent - 50)


def test_odometry_needs_the_maps_frame_or_a_start_pose(ros):
    listening = Listening(ros, ("a", "b"), pose_source="odom", start_poses=[f"a 5 1 {QUARTER}"])
    listening.repeat("a/odom", with_covariance(Odometry, "odom", 2, 0, 0.1))
    assert listening.poses["a"] == pytest.approx((5, 3, QUARTER + 0.1, 7))
    listening.repeat(
        "b/odom", with_covariance(Odometry, "odom", 2, 0, 0.1), until=lambda: listening.refusals
    )
    assert "start_poses does not list b" in listening.refusals["b"] and "b" not in listening.poses
    listening.repeat(
        "b/odom", with_covariance(Odometry, "map", 2, 0, 0), until=lambda: "b" in listening.poses
    )
    assert listening.poses["b"] == pytest.approx((2, 0, 0, 7))


def test_zeros_from_a_lost_tracker_or_a_restarted_base_are_refused(ros):
    listening = Listening(ros, pose_source="odom", start_poses=["a 5 1 0"])
    for x, yaw, reason in (0, None, "all zeros"), (0, 0, ""), (2, 0, ""), (0, 0, "jumped to zero"):
        listening.repeat(
            "a/odom",
            with_covariance(Odometry, "odom", x, 0, yaw),
            until=lambda x=x, reason=reason: (
                reason in listening.refusals.get("a", "")
                if reason
                else listening.poses.get("a", (0,))[0] == 5 + x
            ),
        )
    assert listening.poses.get("a", (7,))[0] == 7


@pytest.mark.parametrize(
    ("frame", "x", "reason"),
    [("odom", 1, "'odom'"), ("map", math.nan, "NaN"), ("", math.inf, "NaN")],
)
def test_another_frame_or_nan_is_refused_in_poses_and_goals(ros, frame, x, reason):
    listening, message = Listening(ros), pose_message(frame, x, 2, 0, 7.0)
    listening.repeat("a/pose", message)
    assert reason in listening.refusals["a"] and not listening.poses
    with pytest.raises(InputError, match=reason):
        listening.sources.to_map(message, "a")


def test_an_all_zero_orientation_in_a_goal_is_any_heading(ros):
    assert Listening(ros).sources.to_map(pose_message("", 1, 2, None, 0), None) == (1, 2, None)


def test_two_robots_never_share_one_pose(ros):
    listening = Listening(ros, ("a", "b"), pose_topic="pose")
    assert "is a's pose" in listening.refusals["b"]
    listening.sources.remove("b")
    listening.repeat("pose", PoseStamped())
    assert list(listening.poses) == ["a"]


def test_a_robot_that_left_is_no_longer_subscribed_to(ros):
    listening = Listening(ros)
    publisher = ros.publisher(PoseStamped, "a/pose")
    listening.sources.remove("a")
    ros.spin_until(lambda: publisher.get_subscription_count() == 0)


@pytest.mark.parametrize(
    "settings",
    [
        {"pose_topic": "{name}/pose"},
        {"tf_topic": "a b"},
        {"start_poses": ("a 1 2",)},
        {"start_poses": ("a 1 2 nan",)},
        {"start_poses": ("a 1 2 0", "a 3 4 0")},
    ],
)
def test_bad_settings_are_named(settings):
    with pytest.raises(InputError, match=next(iter(settings))):
        PoseSourceSettings(**settings)


def test_one_shared_tree_with_a_static_link_and_a_localiser_that_dies(ros):
    static = transforms(("a/footprint", "a/base_link", 0.1, 0, 0), stamp=0)
    ros.publisher(type(static), "/tf_static", LATCHED, subscribers=0).publish(static)
    listening = Listening(ros, ("a", "b"), pose_source="tf")
    wheels, localiser = ("a/odom", "a/footprint", 2, 0, 0), ("/map", "a/odom", 5, 1, QUARTER)
    listening.repeat("/tf", transforms(wheels))
    assert listening.refusals == {"a": "TF has no transform from 'a/base_link' to 'map'"}
    listening.repeat("/tf", transforms(wheels, localiser), until=lambda: listening.poses)
    assert listening.poses == {"a": pytest.approx((5, 3.1, QUARTER, 7))}
    listening.repeat("/tf", transforms(wheels, stamp=11), until=lambda: listening.refusals)
    assert "'a/odom' to 'map' is out of date" in listening.refusals["a"]


@pytest.mark.parametrize("offset", [-100, 100])
def test_links_that_are_stamped_by_different_clocks_live_while_they_keep_coming(ros, offset):
    kind = type(transforms())  # first, as it skips without tf2_msgs
    listening, publisher = Listening(ros, pose_source="tf"), ros.publisher(kind, "/tf")
    localiser, wheels = ("map", "a/odom", 5, 1, 0), ("a/odom", "a/base_link", 2, 0, 0)
    links = {localiser: -offset, wheels: offset}

    def send():
        for link, shift in links.items():
            publisher.publish(transforms(link, stamp=now_of(ros.node) + shift))

    ros.node.create_timer(0.05, send)
    clock = listening.sources.clocks["a"]
    ros.spin_until(lambda: abs(clock.offset - offset) < 1, "the offset")
    assert listening.poses["a"] == pytest.approx((7, 1, 0, now_of(ros.node)), abs=50)
    assert listening.sources.to_map(pose_message("a/base_link", 1, 0, 0, 0), "a") == (8, 1, 0)
    del links[localiser]
    ros.spin_until(lambda: "out of date" in listening.refusals.get("a", ""), "the localiser's end")


def test_a_tree_per_robot_keeps_frames_of_the_same_name_apart(ros):
    links = {
        robot: transforms(("map", "odom", x, 0, QUARTER), ("odom", "base_link", 1, 0, 0))
        for robot, x in (("a", 10), ("b", 20))
    }
    tree = {"pose_source": "tf", "tf_topic": "{robot}/tf", "base_frame": "base_link"}
    # With no /clock its time stands still, so the links cannot go out of date before the goal.
    listening = Listening(ros, ("a", "b"), use_sim_time=True, **tree)
    listening.repeat("a/tf", links["a"])
    assert listening.poses["a"][:3] == pytest.approx((10, 1, QUARTER))
    listening.repeat("b/tf", links["b"], until=lambda: "b" in listening.poses)
    assert listening.poses["b"][:3] == pytest.approx((20, 1, QUARTER))
    goal = pose_message("base_link", 2, 0, 0.5, 0)
    assert listening.sources.to_map(goal, "b") == pytest.approx((20, 3, QUARTER + 0.5))
    with pytest.raises(InputError, match="no TF"):
        listening.sources.to_map(goal, None)


def test_odometry_and_goals_are_brought_into_the_map_by_tf(ros):
    static = transforms(("map", "a/odom", 5, 1, QUARTER), stamp=0)
    ros.publisher(type(static), "/tf_static", LATCHED, subscribers=0).publish(static)
    listening = Listening(ros, pose_source="odom")
    odometry = with_covariance(Odometry, "a/odom", 2, 0, 0)
    listening.repeat("a/odom", odometry, until=lambda: listening.poses)
    assert listening.poses["a"] == pytest.approx((5, 3, QUARTER, 7))
    x, y, yaw = listening.sources.to_map(pose_message("a/odom", 0, 1, None, 0), None)
    assert (x, y) == pytest.approx((4, 1)) and yaw is None


def test_no_static_link_of_a_large_fleet_is_lost(ros):
    links = [transforms(("map", f"dock{i}", i, 0, 0)) for i in range(300)]
    publishers = [ros.node.create_publisher(type(link), "/tf_static", LATCHED) for link in links]
    sources = Listening(ros).sources
    ros.spin_until(lambda: all(p.get_subscription_count() for p in publishers), "the listener")
    for publisher, link in zip(publishers, links):  # nothing spins, as while kernels are loaded
        publisher.publish(link)

    def place_of(frame):
        with contextlib.suppress(InputError):
            return sources.frame_in_map(frame, None).on_floor()

    for i in range(len(links)):
        assert ros.spin_until(lambda: place_of(f"dock{i}"), f"link {i}").x == i  # noqa: B023


def test_frames_lose_their_leading_slash(ros):
    sources = Listening(ros, map_frame="/map", base_frame="/{robot}/base_link").sources
    assert (sources.map_frame, sources.base_frame("a")) == ("map", "a/base_link")
