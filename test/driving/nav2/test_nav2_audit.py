import math
import re

import pytest
from fake_nav2 import SHIPPED, STOCK, TIGHT, shipped
from nav2_robot import tuning_of

from mapf_auction_ros.driving.nav2.audit import Fleet, Stack, audit
from mapf_auction_ros.driving.nav2.tuning import KINDS, Parameters, plugin_ids
from mapf_auction_ros.motion.settings import HullSettings

FLEET = Fleet(margin=0.4, speed=0.5, acceleration=1.0, robot_radius=0.22, wall_margin=0.1)
NO_IDS = dict.fromkeys(KINDS, "")


def audited(server=SHIPPED, fleet=FLEET, ids=NO_IDS, costmap=None, smoother=None, amcl=None):
    stack = Stack._make(Parameters(one or {}) for one in (server, costmap, smoother, amcl))
    return audit(stack, plugin_ids(stack.server, ids), fleet)


def findings(*arguments, **nodes):
    return [finding.text for finding in audited(*arguments, **nodes)]


def test_the_shipped_files_suit_each_other():
    costmap, smoother = shipped("/**/local_costmap/local_costmap"), shipped("/**/velocity_smoother")
    values = vars(HullSettings()) | shipped("/**", "nav2_fleet.yaml")
    fleet = Fleet._make(values[name] for name in Fleet._fields)
    assert findings(fleet=fleet, costmap=costmap, smoother=smoother) == []


def test_stock_settings_suit_the_shipped_margin_and_the_first_releases_suit_its_own():
    assert findings(STOCK) == []
    assert findings(TIGHT, FLEET._replace(margin=0.1)) == []


@pytest.mark.parametrize("margin", [0.05, 0.1, 0.2])
@pytest.mark.parametrize(
    "change",
    [
        {},
        {"FollowPath.approach_velocity_scaling_dist": 0.0},
        {"FollowPath.min_approach_linear_velocity": 0.3},
        {"FollowPath.desired_linear_vel": 1.5},
        {"FollowPath.desired_linear_vel": None, "FollowPath.max_linear_vel": 1.5},
        {"FollowPath.use_velocity_scaled_lookahead_dist": True, "FollowPath.lookahead_time": 3.0},
        {"FollowPath.use_fixed_curvature_lookahead": True},
        {"FollowPath.use_rotate_to_heading": False, "FollowPath.allow_reversing": True},
        {"FollowPath.plugin": "nav2_mppi_controller::MPPIController"},
        {"goal_checker.plugin": "nav2_controller::PositionGoalChecker"},
        {"goal_checker.yaw_goal_tolerance": 3.14, "goal_checker.symmetric_yaw_tolerance": True},
        {"publish_zero_velocity": False},
    ],
)
def test_taking_the_values_that_are_named_leaves_nothing_to_name(change, margin):
    server, fleet = STOCK | change, FLEET._replace(margin=margin)
    assert findings(server, fleet)
    for _ in range(4):
        for finding in findings(server, fleet):
            name, value = re.match(r"(\S+) is .*: (\S+) would do", finding).groups()
            words = {"true": True, "false": False}
            server[name] = float(value) if value[0].isdigit() else words.get(value, value)
    assert findings(server, fleet) == []


def test_the_margin_that_is_named_will_do():
    named = [
        re.search(r"or margin (\S+)", one) for one in findings(STOCK, FLEET._replace(margin=0.1))
    ]
    assert len(named) == 2
    assert findings(STOCK, FLEET._replace(margin=max(float(one[1]) for one in named))) == []


@pytest.mark.parametrize(
    ("node", "words"),
    [
        ({"costmap": {"robot_radius": 0.3, "resolution": 0.05}}, "robot_radius: 0.3 would do"),
        ({"costmap": {"footprint": "[[0.3, 0.4], [-0.3, 0.4], [0, -0.1]]"}}, "reaches 0.500 m"),
        ({"costmap": {"robot_radius": 0.22, "resolution": 0.1}}, "0.2 would do, under /**"),
        ({"smoother": {"max_decel": [-0.4, 0.0, -3.0]}}, "max_decel is -0.4"),
        ({"amcl": {"update_min_d": 0.25}}, "0.06 would do, or pose_source tf"),
        ({"ids": NO_IDS | {"goal_checker": "precise"}}, "Nav2 has only goal_checker"),
    ],
)
def test_names_what_is_amiss_around_the_controller(node, words):
    (finding,) = findings(**node)
    assert words in finding


def changed(name, value):
    return {"server": SHIPPED | {name: value}}


@pytest.mark.parametrize(
    ("node", "words"),
    [
        (changed("FollowPath.plugin", "nav2_mppi_controller::MPPIController"), "plugin is MPPI"),
        (changed("FollowPath.plugin", "dwb_core::DWBLocalPlanner"), "plugin is DWB"),
        (changed("FollowPath.primary_controller", "dwb_core::DWB"), "primary_controller is DWB"),
        (changed("FollowPath.use_rotate_to_heading", False), "true would do"),
        (changed("FollowPath.allow_reversing", True), "false would do"),
        (changed("FollowPath.lookahead_dist", 5.0), "strays by 0.160 m"),
        (changed("FollowPath.min_approach_linear_velocity", 0.5), "coasts for 0.175 m"),
        (changed("goal_checker.plugin", "own::Checker"), "SimpleGoalChecker would do"),
        (changed("publish_zero_velocity", False), "drives on"),
        ({"server": {"use_sim_time": False}}, "or the follower"),
        ({"ids": NO_IDS | {"controller": "Misspelt"}}, "Nav2 has only FollowPath"),
        ({"smoother": {"max_decel": [-0.4, 0.0, -3.0]}}, "overshoots"),
        (
            {
                "server": SHIPPED
                | {
                    "FollowPath.use_cancel_deceleration": True,
                    "FollowPath.cancel_deceleration": 0.2,
                }
            },
            "cancel_deceleration is 0.2",
        ),
        ({"amcl": {"update_min_d": 0.25}}, "update_min_d"),
        ({"costmap": {"robot_radius": 0.23}}, "reaches 0.230 m"),
        ({"costmap": {"footprint": "[[.25, .25], [-.25, .25], [0, -.1]]"}}, "reaches 0.354 m"),
        ({"costmap": {"footprint": "[[+0.2 +0.2] [-2e-1, 0.2], [0., -0.1],]"}}, "reaches 0.283 m"),
        ({"costmap": {"footprint": "[[0,3, 0,2], [0, 0.1], [0, 0]]"}}, "cannot be read"),
        ({"costmap": {"footprint": "[[0.3, 0.2], [-0.3, -0.2]]"}}, "cannot be read"),
        ({"costmap": {"robot_radius": 0.2, "footprint_padding": 0.11}}, "0.341 m with its foot"),
        (
            {
                "costmap": {
                    "footprint": "[[0.2, 0], [0, 0.1], [0, -0.1]]",
                    "footprint_padding": 0.11,
                }
            },
            "0.300 m with its footprint_padding of 0.11",
        ),
    ],
)
def test_what_lets_a_robot_leave_its_clearance_holds_it(node, words):
    (finding,) = audited(**node)
    assert finding.holds and words in finding.text


@pytest.mark.parametrize(
    "node",
    [
        changed("FollowPath.desired_linear_vel", 0.2),
        changed("FollowPath.lookahead_dist", 2.5),
        changed("goal_checker.yaw_goal_tolerance", 3.14),
        changed("goal_checker.symmetric_yaw_tolerance", True),
        {"amcl": {"update_min_d": 0.1}},
        {"costmap": {"robot_radius": 0.22, "footprint_padding": 0.01, "resolution": 0.1}},
    ],
)
def test_what_keeps_a_robot_within_its_clearance_is_only_named(node):
    assert [finding.holds for finding in audited(**node)] == [False]


def test_of_several_plugins_the_one_that_suits_is_named_in_each_goal():
    server = Parameters(
        SHIPPED
        | {"controller_plugins": ["Other", "FollowPath"], "Other.plugin": "dwb_core::DWB"}
        | {"path_handler_plugins": ["First", "Second"]}
    )
    ids = plugin_ids(server, NO_IDS)
    assert (ids["controller"], ids["path_handler"]) == ("FollowPath", "First")
    assert plugin_ids(server, NO_IDS | {"controller": "Other"})["controller"] == "Other"
    assert plugin_ids(Parameters({}), NO_IDS) == NO_IDS


@pytest.mark.parametrize("value", [math.nan, math.inf, -1.0, 0.0, 1e300, "text", None, [1], 3])
def test_no_value_of_any_parameter_is_an_error(value):
    costmap = shipped("/**/local_costmap/local_costmap") | {"footprint": "[[1e999, 0], [0]"}
    for name in [*SHIPPED, *costmap]:
        findings(SHIPPED | {name: value}, costmap=costmap | {name: value})
        tuning = tuning_of(SHIPPED | {name: value})
        assert tuning.lookahead > 0 and 0 <= tuning.coasting(1.0) < math.inf


def test_the_newest_releases_shim_and_speed_are_read_as_it_reads_them():
    inner = {
        k.replace("FollowPath.", "FollowPath.primary_controller."): v for k, v in STOCK.items()
    }
    shim = inner | {"FollowPath.plugin": "nav2_rotation_shim_controller::RotationShimController"}
    assert findings(shim) == []
    (text,) = findings(shim | {"FollowPath.primary_controller.allow_reversing": True})
    assert text.startswith("FollowPath.primary_controller.allow_reversing is true")
    slow = {"FollowPath.max_linear_vel": 0.2}
    assert findings(STOCK | slow) == []
    (text,) = findings(STOCK | slow | {"FollowPath.desired_linear_vel": None})
    assert text.startswith("FollowPath.max_linear_vel is 0.2")
