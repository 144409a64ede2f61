"""What the person who runs the floor should see."""

import math

import numpy as np
import pytest
from floors import along, room, true_clearance
from scenes import Scene
from trials.following_robot import SLIP
from wheeled import distance_to_polyline

from mapf_auction_ros.fleet.batch import plan_batch
from mapf_auction_ros.fleet.model.robot import Outcome
from mapf_auction_ros.fleet.model.settings import FleetSettings
from mapf_auction_ros.fleet.model.status import Level
from mapf_auction_ros.fleet.planners.bids import bidder
from mapf_auction_ros.fleet.planners.free import round as free_round
from mapf_auction_ros.fleet.world.terrain import Terrain
from mapf_auction_ros.maps.floor import Floor
from mapf_auction_ros.maps.lattice.builder import build_lattice
from mapf_auction_ros.maps.lattice.lattice import Lattice
from mapf_auction_ros.motion.settings import TIGHT_MARGINS
from mapf_auction_ros.poses import GoalPose

HALL = room(12, 9)
ZIGZAG = room(12, 9, [(3.5, 0, 4, 6), (7.5, 3, 8, 9)])


def wall_with(*doors):
    """Two rooms, and doors given as (bottom, top)."""
    edges = [0, *(edge for door in doors for edge in door), 7]
    return room(10, 7, [(4.9, low, 5.1, high) for low, high in zip(edges[::2], edges[1::2])])


def test_a_hall_is_crossed_in_a_straight_line_with_one_stop():
    scene = Scene(HALL, {"a": (1.2, 1.4, 0.5)})
    began, goal = scene.clock, scene.send("a", 10.2, 6.9)
    assert len(scene.robot("a").clearance()) == 2
    scene.reach(goal)
    metres = math.dist((1.2, 1.4), (10.2, 6.9))
    assert scene.driven("a") < metres + 0.02 and scene.stops["a"] == 1
    assert scene.clock - began < metres + 2


def test_on_the_lanes_the_same_trip_keeps_to_the_lattice():
    scene = Scene(HALL, {"a": (1.2, 1.4, 0.5)}, motion="lanes")
    scene.reach(scene.send("a", 10.2, 6.9))
    assert scene.driven("a") > 13.5


@pytest.mark.parametrize("margin", [0.1, 0.3])
def test_corners_are_rounded_off_the_walls_and_driven_by_the_stamps(margin):
    scene = Scene(ZIGZAG, {"a": (1.5, 1.5, 0.0)}, margin=margin)
    began, goal = scene.clock, scene.send("a", 10.5, 7.5)
    path = scene.robot("a").timed_path()
    scene.reach(goal)
    assert scene.stops["a"] == 1
    assert true_clearance(ZIGZAG, along(path.points)).min() - 0.22 > 0.85 * margin
    assert (
        max(distance_to_polyline(p, np.unique(path.points, axis=0)) for p in scene.trails["a"])
        < margin / 3
    )
    assert abs(scene.clock - path.end.time) < (SLIP + 0.03) * (scene.clock - began)
    assert 4 <= (np.abs(np.diff(path.yaws)) > 1e-6).sum() <= 14


@pytest.mark.parametrize("speed", [0.5, 3.0])
def test_a_robot_with_a_free_way_never_brakes_for_the_end_of_its_clearance(speed):
    scene = Scene(room(30, 3), {"a": (1, 1.5, 0)}, speed=speed, lookahead=0.1)
    scene.reach(scene.send("a", 29, 1.5), seconds=70)
    cruise = [v for (x, _), v in zip(scene.trails["a"], scene.speeds["a"]) if 8 < x < 21]
    assert min(cruise) > 0.999 * max(cruise) > 0.96 * speed


@pytest.mark.parametrize("angle", [1.0, math.pi / 2, 2.2, 2.9])
def test_two_robots_whose_ways_meet_lose_a_few_seconds_between_them(angle):
    x, y = 4 * math.cos(angle), 4 * math.sin(angle)
    scene = Scene(HALL, {"a": (2, 4.5, 0), "b": (6 - x, 4.5 - y, angle)})
    scene.reach(scene.send("a", 10, 4.5), scene.send("b", 6 + x, 4.5 + y), seconds=13.5)
    assert scene.stops["a"] == 1 and scene.stops["b"] <= 2
    assert scene.world.referee.closest > 0.54 - 0.1 * 2 / 3


def test_short_hops_are_not_made_by_way_of_the_lanes():
    scene = Scene(HALL, {"a": (2.1, 4.07, 0)}, margin=0.3, robot_radius=0.3)
    for hop in range(1, 6):
        scene.reach(scene.send("a", 2.1 + 0.45 * hop, 4.07), seconds=2.5)
    assert scene.driven("a") < 5 * 0.45 + 0.05


@pytest.mark.parametrize("miss", [-0.25, -0.07, 0.07, 0.25])
def test_a_robot_that_misses_its_goal_finishes_by_the_shortest_move(miss):
    scene = Scene(HALL, {"a": (2, 4, 0)}, arrival_tolerance=0.033)
    goal, robot = scene.send("a", 5, 4), scene.world.robots["a"]
    scene.run(10, lambda: robot.x > 4.93)
    robot.x, robot.speed = 5 + miss, 0.0
    scene.trails["a"] = [(robot.x, robot.y)]
    scene.reach(goal, seconds=15)
    scene.run(5)
    assert math.dist((robot.x, robot.y), (5, 4)) < 0.1 / 3
    assert scene.driven("a") < abs(miss) + 0.08


def lanes_that_miss_the_door(grid):
    whole = build_lattice(Floor(grid, 0.22), 0.1)
    is_left = whole.points[whole.edges][:, :, 0] < 5
    edges = whole.edges[is_left[:, 0] == is_left[:, 1]]
    return Lattice(whole.floor, whole.spacing, whole.pitch, whole.points, whole.graph.free, edges)


def test_a_search_that_gave_up_is_finished_if_the_lanes_have_no_way(monkeypatch):
    monkeypatch.setattr(bidder, "CROWD", 1)
    monkeypatch.setattr(bidder, "STAMINA_IN_A_CROWD", -10)
    monkeypatch.setattr(free_round, "FEW_ROBOTS", 1)
    grid = wall_with((5, 6))
    scene = Scene(grid, {"a": (4, 1, 0)}, lattice=lanes_that_miss_the_door(grid))
    scene.reach(scene.send("a", 6, 1))
    assert scene.driven("a") > 8


def test_a_batch_takes_a_goal_that_only_the_mesh_leads_to():
    settings = FleetSettings(**TIGHT_MARGINS)
    terrain = Terrain.of(lanes_that_miss_the_door(wall_with((3, 4))), settings)
    _, (path,) = plan_batch(terrain, settings, [GoalPose(2, 3.5, 0)], [GoalPose(9, 3.5, None)])
    assert (path.end.x, path.end.y) == (9, 3.5)


def test_a_way_that_the_lanes_miss_is_driven_all_the_same():
    grid = wall_with((3, 4))
    parted = lanes_that_miss_the_door(grid)
    on_lanes = Scene(grid, {"a": (2, 3.5, 0)}, lattice=parted, motion="lanes")
    assert on_lanes.fleet.set_goal("a", 9, 3.5, None).outcome is Outcome.REFUSED
    scene = Scene(grid, {"a": (2, 3.5, 0)}, lattice=parted)
    scene.reach(scene.send("a", 9, 3.5))
    scene.reach(scene.send("", 1, 3.5))
    assert scene.driven("a") < 15.1


@pytest.mark.parametrize("pitch", [0.64, 0.72])
@pytest.mark.parametrize("yaw", [0.0, 0.4])
@pytest.mark.parametrize("have_goals", [False, True])
def test_a_robot_leaves_a_row_of_docks_and_returns_with_no_neighbour_moved(pitch, yaw, have_goals):
    grid = room(10, 7, origin=(0.0, 0.0, yaw))
    docks = grid.to_world(np.array([(2 + pitch * i, 0.35) for i in range(5)]) / 0.05).tolist()
    scene = Scene(grid, {f"r{i}": (*dock, yaw + 1.57) for i, dock in enumerate(docks)}, margin=0.3)
    if have_goals:
        scene.reach(*[scene.fleet.set_goal(f"r{i}", *dock, None) for i, dock in enumerate(docks)])
    for goal in grid.to_world((130, 100)), docks[2]:
        scene.reach(scene.send("r2", *goal), seconds=20)
    assert [scene.driven(f"r{i}") for i in (0, 1, 3, 4)] == [0] * 4
    assert scene.world.referee.closest > pitch - 0.03


def test_a_robot_leaves_a_row_that_is_too_tight_for_the_guarantee_but_does_not_return():
    docks = {f"r{i}": (2 + 0.56 * i, 0.35, 1.57) for i in range(3)}
    scene = Scene(room(10, 7), docks, margin=0.3, pinned_robots=("r0", "r2"))
    scene.reach(scene.send("r1", 6, 5))
    back = scene.fleet.set_goal("r1", 2.56, 0.35, None)
    assert not scene.run(30, lambda: back.outcome)
    assert scene.robot("r1").status.state == "blocked"


def test_goals_that_are_too_near_for_the_guarantee_take_turns():
    scene = Scene(HALL, {"a": (1, 1, 0), "b": (11, 1, 3), "c": (6, 8, 0)}, margin=0.3)
    scene.reach(scene.send("a", 6, 4), scene.send("c", 6.66, 4))
    scene.fleet.set_goal("b", 5.4, 4, None)
    scene.run(20)
    assert (scene.robot("b").status.state, scene.robot("b").status.waiting_for) == ("queued", "a")


def test_an_idle_robot_in_a_door_makes_room_and_the_other_still_drives_straight():
    scene = Scene(wall_with((3, 4)), {"a": (1, 1, 0), "idle": (5, 3.5, 0)})
    scene.reach(scene.send("a", 9, 6))
    assert scene.driven("idle") > 0.5 and scene.driven("a") < 10.5


def test_a_wide_door_is_preferred_to_one_that_leaves_no_room_for_error():
    scene = Scene(wall_with((1.5, 2.05), (4.5, 5.8)), {"a": (2, 1.8, 0)}, margin=0.3, noise=0.03)
    scene.reach(scene.send("a", 8, 1.8))
    assert scene.wall_gaps("a").min() > 0.15


def test_in_a_tight_door_the_robot_keeps_to_the_middle_slows_and_says_so():
    scene = Scene(wall_with((3, 3.5)), {"a": (1, 1, 0)})
    goal = scene.send("a", 9, 6)
    assert scene.run(20, lambda: scene.robot("a").status.level is Level.WARNING)
    assert "it slows near (" in (detail := scene.robot("a").status.detail) and "0.03 m" in detail
    scene.reach(goal)
    in_the_door = [v for (x, _), v in zip(scene.trails["a"], scene.speeds["a"]) if 4.8 < x < 5.2]
    assert max(in_the_door) < 0.45 and max(scene.speeds["a"]) > 0.95
    assert scene.wall_gaps("a").min() > 0.01


@pytest.mark.parametrize("motion", ["free", "lanes"])
def test_wall_margin_closes_narrow_doors_and_moves_goals(motion):
    grid = wall_with((1.5, 2.25), (4.5, 5.8))
    scene = Scene(grid, {"a": (2, 1.85, 0)}, wall_margin=0.2, motion=motion)
    goal = scene.send("a", 9.7, 1.85)
    assert true_clearance(grid, along(scene.robot("a").timed_path().points)).min() > 0.42 - 1e-6
    scene.reach(goal)
    assert goal.point[0] == pytest.approx(9.58, abs=0.005)


@pytest.mark.parametrize("motion", ["free", "lanes"])
def test_a_task_goes_to_the_robot_that_need_not_turn(motion):
    robots = {"near": (4.0, 4.5, math.pi), "facing": (9.2, 4.5, math.pi)}
    scene = Scene(HALL, robots, turn_rate=0.5, motion=motion)
    assert scene.fleet.set_goal("", 6, 4.5, None).robot == "facing"


@pytest.mark.parametrize(("auctioneer", "first"), [("min_bid", "near"), ("max_bid", "far")])
def test_the_auctioneer_decides_who_goes_first(auctioneer, first):
    robots = {"near": (3.5, 3.5, 0), "far": (6.5, 3.5, math.pi)}
    scene = Scene(wall_with((3.1, 3.9)), robots, auctioneer=auctioneer)
    fleet = scene.fleet
    fleet.set_goal("near", 6.5, 5, None), fleet.set_goal("far", 1, 1.5, None)
    result = fleet.start_round(scene.clock).run(lambda: 0.0)
    winner, loser = result.revision.awards[:2]
    assert result.revision.names[winner.robot] == first and loser.robot != winner.robot
    assert 4 < winner.seconds < 8


def test_a_robot_does_not_wait_beside_its_goal_for_one_that_can_go_round():
    scene = Scene(room(30, 5), {"far": (1, 2.5, 0), "near": (25, 0.6, 1.57)})
    far = scene.send("far", 29, 2.5)
    scene.reach(scene.send("near", 25, 2.5), seconds=5)
    scene.reach(far)
    assert scene.stops["far"] == 1


def test_a_map_in_utm_coordinates_is_driven_as_any_other():
    grid = room(12, 9, [(5, 0, 6, 6)], origin=(683_000.3, 5_245_000.7, 1.0))
    a, b = grid.to_world([(40, 30), (200, 30)]).tolist()
    scene = Scene(grid, {"a": (*a, 0), "b": (b[0], b[1] + 1, 0)})
    scene.reach(scene.send("a", *b), scene.send("b", *a), seconds=25)


def test_a_map_with_no_room_at_all_refuses_goals():
    scene = Scene(HALL, {"a": (1, 1, 0)})
    scene.show(build_lattice(Floor(room(12, 9, [(0, 0, 12, 9)]), 0.22), 0.1))
    for name in "a", "":
        assert scene.fleet.set_goal(name, 5, 5, None).outcome is Outcome.REFUSED


def test_a_wall_that_appears_across_a_route_is_driven_round_without_a_stop():
    scene = Scene(HALL, {"a": (1, 4.5, 0)})
    goal = scene.send("a", 11, 4.5)
    scene.run(1.5)
    scene.world.referee.floor = floor = Floor(room(12, 9, [(8, 3.5, 8.3, 5.2)]), 0.22)
    scene.show(scene.fleet.lattice.restricted_to(floor))
    scene.reach(goal)
    assert scene.stops["a"] == 1


def test_a_new_goal_on_the_way_is_turned_toward_without_a_stop():
    scene = Scene(HALL, {"a": (1, 2, 0)})
    scene.send("a", 11, 2)
    scene.run(2)
    scene.reach(scene.send("a", 9, 8))
    assert scene.stops["a"] == 1


def test_a_robot_that_starts_against_a_wall_gets_away():
    scene = Scene(HALL, {"a": (3, 0.19, 0)})
    scene.reach(scene.send("a", 9, 0.5), seconds=12)
