import pytest
from stage import HALL, Stage, at

from mapf_auction_ros.fleet.model.status import Level
from mapf_auction_ros.sim.robot import SimRobot

RING = """
............
.##########.
.##########.
............
"""
CORRIDOR = "............"


def test_a_follower_waits_for_a_slow_leader_and_the_stamps_slip():
    stage = Stage(CORRIDOR, {"lead": (2, 0), "next": (0, 0)})
    goals = stage.send("lead", 11, 0), stage.send("next", 10, 0)
    stage.run(0.3)
    promised = stage.status("next").arrival
    stage.world.robots["lead"].effort = 0.3
    assert stage.becomes("next", "waiting").waiting_for == "lead"
    stage.run(6)
    assert stage.status("next").arrival > promised + 3
    stage.reach(*goals)


def test_a_robot_elsewhere_does_not_wait_for_a_stalled_one():
    stage = Stage(HALL, {"a": (0, 0), "b": (0, 8)}, stall_timeout=100.0)
    stage.world.robots["a"].effort = 0.0
    stage.send("a", 13, 0)
    stage.reach(stage.send("b", 13, 8), seconds=10)


@pytest.mark.parametrize("fault", ["stalled", "silent"])
def test_others_are_routed_round_a_robot_at_fault_which_then_resumes(fault):
    stage = Stage(RING, {"a": (3, 0), "b": (1, 0)})
    first, second = stage.send("a", 11, 3), stage.send("b", 11, 0)
    stage.run(0.6)
    stage.world.robots["a"].effort = 0.0
    if fault == "silent":
        stage.silent.add("a")
    stage.becomes("a", fault)
    stage.reach(second)
    stage.world.robots["a"].effort = 1.0
    stage.silent.clear()
    stage.reach(first)


def test_the_whole_clearance_of_a_silent_robot_stays_blocked():
    stage = Stage(HALL, {"a": (0, 4), "b": (3, 0)})
    stage.send("a", 13, 4)
    stage.run(0.3)
    stage.silent.add("a")
    stage.becomes("a", "silent")
    stage.run(2)
    end = stage.robot("a").clearance().points[-1]
    assert stage.place("a") == pytest.approx(end) and end[0] > at(3, 4)[0]
    stage.reach(stage.send("b", 3, 8))


def test_a_robot_put_down_in_a_clearance_stops_its_owner_and_both_go_on():
    stage = Stage(HALL, {"a": (0, 4), "b": (0, 0), "c": (0, 8)}, lookahead=4.0)
    goals = stage.send("a", 13, 4), stage.send("b", 13, 0), stage.send("c", 13, 8)
    stage.run(0.5)
    stage.world.robots["b"].carry_to(*at(4.3, 4.2))
    stage.run(0.1)
    assert "left its path" in stage.status("b").detail
    assert "b is in its way" in stage.status("a").detail
    assert len(stage.robot("a").clearance()) == 0
    assert stage.status("c").state == "moving"
    stage.reach(*goals)


def test_a_robot_told_to_stop_is_not_believed_while_its_link_is_down():
    stage = Stage(HALL, {"a": (0, 4), "b": (0, 0)})
    goal = stage.send("a", 13, 4)
    stage.run(0.5)
    stage.cut_off.add("a")
    stage.world.robots["b"].carry_to(*at(3, 4.8))
    stage.run(20)
    assert stage.status("a").state == "silent" and "standing still" in stage.status("a").detail
    stage.cut_off.clear()
    stage.fleet.set_robots(["a"], stage.clock)
    del stage.world.robots["b"]
    stage.reach(goal)


@pytest.mark.parametrize("gap", [0.0, 0.5, 0.76])
def test_robots_too_close_are_reported_and_resume_once_apart(gap):
    stage = Stage(HALL, {"a": (5, 4), "b": (5 + gap, 4), "c": (0, 4)}, start=False)
    stage.excused_contacts = 1
    goals = stage.send("a", 1, 1), stage.send("b", 12, 7)
    stage.reach(stage.send("c", 13, 4))
    status = stage.status("a")
    assert (status.state, status.waiting_for, status.level) == ("too_close", "b", Level.ERROR)
    assert stage.offset("a", 5, 4) == 0
    stage.world.robots["b"].carry_to(*at(7, 4))
    stage.reach(*goals)


def test_robots_a_little_nearer_than_the_margin_part_by_themselves():
    stage = Stage(HALL, {"a": (5.1, 4), "b": (5.93, 4)})
    stage.reach(stage.send("a", 12, 4), stage.send("b", 1, 4))
    assert stage.world.referee.closest > 0.49


def test_a_robot_joins_and_another_leaves():
    stage = Stage(CORRIDOR, {"a": (0, 0), "b": (6, 0)}, pinned_robots=("b",))
    goal = stage.send("a", 9, 0)
    stage.becomes("a", "blocked")
    del stage.world.robots["b"]
    stage.world.robots["c"] = SimRobot(*at(11, 0))
    stage.fleet.set_robots(["a", "c"], stage.clock)
    assert stage.fleet.reopen_area("unlisted robot b")
    stage.reach(goal, stage.send("c", 10, 0))


def test_a_restarted_planner_lets_clearances_finish_and_waits_for_every_robot():
    stage = Stage(HALL, {"a": (0, 4), "b": (3, 0)})
    stage.send("a", 13, 4)
    stage.run(0.5)
    end = stage.robot("a").clearance().points[-1]
    stage.restart(stage.lattice, stage.fleet.settings)
    goal = stage.send("b", 3, 8)
    stage.run(0.5)
    stage.silent.add("a")
    stage.run(20)
    assert stage.place("a") == pytest.approx(end)
    assert stage.offset("b", 3, 0) == 0 and "waiting for a" in stage.status("b").detail
    stage.silent.clear()
    stage.reach(goal)


def test_startup_timeout_gives_up_on_a_robot_never_heard():
    stage = Stage(HALL, {"a": (0, 4), "b": (13, 0)}, start=False, startup_timeout=5.0)
    stage.silent.add("b")
    goal = stage.send("a", 5, 4)
    stage.run(4.5)
    assert stage.offset("a", 0, 4) == 0
    stage.reach(goal)
    assert stage.status("b").state == "unseen"


@pytest.mark.parametrize("jump", [-900.0, -0.5, 3600.0])
def test_a_clock_that_is_set_loses_nothing(jump):
    stage = Stage(HALL, {"a": (0, 4), "b": (6, 0)})
    goals = stage.send("a", 13, 4), stage.send("b", 6, 8)
    stage.run(1.5)
    left = stage.status("a").arrival - stage.clock
    stage.clock_offset += jump
    stage.step()
    assert stage.status("a").arrival - stage.clock == pytest.approx(left, abs=0.1)
    stage.reach(*goals, seconds=12)
    assert not stage.take_warnings()


def test_a_paused_clock_runs_out_no_timeout():
    stage = Stage(HALL, {"a": (0, 4)})
    goal = stage.send("a", 13, 4)
    stage.run(1)
    for _ in range(500):
        stage.fleet.tick(stage.clock)
    assert stage.status("a").state == "moving"
    stage.reach(goal)


def test_a_late_pose_is_not_taken_for_a_jump_back():
    stage = Stage(HALL, {"a": (0, 4)})
    goal, old_stamp = stage.send("a", 13, 4), stage.clock
    stage.run(4)
    stage.fleet.report_pose("a", *at(0, 4), 0.0, old_stamp, stage.clock)
    stage.reach(goal)
    assert not stage.take_warnings()


def test_after_a_restart_a_robot_seen_turning_is_not_taken_to_be_at_rest():
    stage = Stage(HALL, {"a": (0, 1), "b": (3, 0)}, speed=0.5, turn_rate=1.5, settle_time=1.0)
    stage.world.robots["a"].yaw = 3.1
    stage.send("a", 7, 1)
    stage.run(0.3)
    stage.restart(stage.lattice, stage.fleet.settings)
    stage.run(0.5)
    stage.cut_off.add("a")
    stage.send("b", 3, 1)
    stage.run(20)
    assert stage.offset("b", 3, 0) == 0 and stage.offset("a", 0, 1) > 1


def test_a_robot_that_leaves_unheard_is_not_forgotten_before_its_clearance_is_driven():
    stage = Stage(HALL, {"a": (0, 0), "b": (4, 4)}, speed=0.5, turn_rate=1.5)
    stage.world.robots["a"].yaw = 3.1
    stage.send("a", 9, 0)
    stage.run(0.2)
    stage.cut_off.add("a")
    stage.fleet.set_robots(["b"], stage.clock)
    stage.until(lambda: not stage.fleet.view().leaving)
    forgotten_at = stage.place("a")
    stage.run(10)
    assert stage.place("a") == forgotten_at != at(0, 0)


def test_a_robot_that_fails_in_its_last_turn_is_reported():
    stage = Stage(HALL, {"a": (0, 4)})
    goal = stage.send("a", 3, 4, yaw=3.0)
    stage.until(lambda: stage.offset("a", 3, 4) < 0.02)
    stage.world.robots["a"].effort = 0.0
    assert "heading" in stage.becomes("a", "stalled").detail
    stage.world.robots["a"].effort = 1.0
    stage.reach(goal)
