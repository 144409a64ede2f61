import pytest
from stage import HALL, Stage, at

from mapf_auction_ros.fleet.model.status import Level


def dies(stage, name):
    stage.cut_off.add(name)
    stage.world.robots[name].effort = 0.0


def revives(stage, name):
    stage.cut_off.discard(name)
    stage.world.robots[name].effort = 1.0


def quiet_stage(robots):
    stage = Stage(HALL, robots, start=False)
    stage.restart(stage.lattice, stage.fleet.settings, quiet_at_rest=True)
    stage.until(lambda: stage.fleet.view().has_started)
    return stage


@pytest.mark.parametrize("dead_for", [0.7, 20])
def test_an_idle_robot_that_dies_is_reported_and_wins_no_task_until_it_is_heard(dead_for):
    stage = Stage(HALL, {"flat": (2, 2), "live": (13, 8)})
    dies(stage, "flat")
    stage.run(dead_for)
    stage.reach(task := stage.send("", 4, 2))
    status = stage.status("flat")
    assert (task.robot, status.state, status.level) == ("live", "silent", Level.ERROR)
    revives(stage, "flat")
    stage.becomes("flat", "idle", seconds=1)
    stage.reach(task := stage.send("", 2, 2))
    assert task.robot == "flat"


def test_a_dead_robot_is_not_asked_to_step_aside():
    stage = Stage("........ ###.####", {"a": (0, 0), "flat": (3, 0)})
    dies(stage, "flat")
    stage.becomes("flat", "silent")
    goal = stage.send("a", 7, 0)
    assert stage.becomes("a", "blocked").waiting_for == "flat"
    assert len(stage.robot("flat").clearance()) == 1
    revives(stage, "flat")
    stage.reach(goal)


def test_a_source_that_reports_seldom_at_rest_is_not_taken_for_dead_each_time():
    stage, states = Stage(HALL, {"a": (2, 2)}), []
    stage.silent.add("a")
    for _ in range(6):
        stage.run(5)
        states.append(stage.status("a").state)
        stage.fleet.report_pose("a", *at(2, 2), 0.0, stage.clock, stage.clock)
    assert states[2:] == ["idle"] * 4
    stage.becomes("a", "silent")


def test_silence_at_rest_is_no_fault_of_a_source_that_is_quiet_at_rest():
    stage = quiet_stage({"a": (1, 1)})
    stage.silent.add("a")
    stage.run(30)
    assert (stage.status("a").state, stage.status("a").level) == ("idle", Level.OK)
    task = stage.send("", 8, 1)
    stage.until(lambda: stage.offset("a", 1, 1) > 0.25)
    stage.silent.clear()
    stage.reach(task)
    assert not stage.take_warnings()


def test_a_source_that_is_found_to_report_only_changes_is_not_taken_for_dead():
    stage = Stage(HALL, {"a": (1, 1)}, start=False, turn_rate=1.5)
    stage.silent.add("a")
    robot, poses = stage.world.robots["a"], [None]

    def report_change():
        if robot.believed_pose != poses[-1]:
            poses.append(robot.believed_pose)
            stage.fleet.report_pose("a", *poses[-1], stage.clock, stage.clock)

    stage.run(5, report_change)
    for column in (4, 1):
        stage.send("a", column, 1)
        stage.run(15, report_change)
        assert stage.status("a").state == "arrived"


def test_a_quiet_robot_that_does_not_answer_loses_its_task_and_wins_no_other():
    stage = quiet_stage({"flat": (2, 2), "live": (13, 8)})
    dies(stage, "flat")
    first = stage.send("", 9, 2)
    assert first.robot == "flat"
    stage.reach(first)
    stage.fleet._supervisor.halt(stage.fleet._by_name["flat"], "a test", stage.fleet._now)
    second = stage.send("", 2, 4)
    stage.until(lambda: second.robot == "flat" or second.outcome)
    assert (first.robot, second.robot) == ("live", "live")
    stage.becomes("flat", "silent")
    stage.cut_off.clear()
    stage.silent.add("flat")
    stage.world.robots["flat"].effort = 1.0
    goal = stage.send("flat", 2, 0)  # its own goal is tried, or it could never be heard again
    stage.until(lambda: stage.offset("flat", 2, 2) > 0.25)
    stage.silent.clear()
    stage.reach(goal)


def test_a_robot_that_never_set_off_loses_a_task_that_it_was_cleared_for_to_the_end():
    stage = Stage(HALL, {"flat": (2, 2), "live": (13, 8)})
    dies(stage, "flat")
    task = stage.send("", 4, 2)
    assert task.robot == "flat"
    stage.until(lambda: not task.robot)
    del stage.world.robots["flat"]
    stage.fleet.set_robots(["live"], stage.clock)
    assert stage.fleet.reopen_area("unlisted robot flat")
    stage.reach(task)


def has_stalled(stage):
    return any("it makes no headway" in warning for warning in stage.take_warnings())


def seconds_until_stalled(stage):
    began = stage.now
    stage.until(lambda: has_stalled(stage))
    return stage.now - began


def test_a_robot_that_drove_up_to_something_is_stalled_after_the_timeout_alone():
    stage = Stage(HALL, {"a": (0, 4)}, turn_rate=0.5)
    stage.send("a", 13, 4)
    stage.run(2)
    stage.world.robots["a"].effort = 0.0
    assert seconds_until_stalled(stage) == pytest.approx(
        stage.fleet.settings.stall_timeout, abs=0.2
    )


def test_turning_on_the_spot_buys_one_half_turn():
    stage = Stage(HALL, {"a": (0, 4)}, turn_rate=1.0)
    robot, began = stage.world.robots["a"], stage.now
    robot.effort = 0.0
    stage.send("a", 13, 4)
    stage.until(lambda: robot.roll(0.0, 0.05) or has_stalled(stage))
    settings = stage.fleet.settings
    assert stage.now - began == pytest.approx(settings.stall_timeout + settings.half_turn, abs=0.3)


def test_an_impatient_robot_is_stalled_as_soon_as_it_stands():
    stage = Stage(HALL, {"a": (0, 4)}, stall_timeout=100.0)
    stage.send("a", 13, 4)
    stage.run(1)
    stage.fleet._supervisor.impatient.add("a")
    assert not stage.run(1, lambda: has_stalled(stage))
    stage.world.robots["a"].effort = 0.0
    assert seconds_until_stalled(stage) < stage.fleet.settings.settle_time + 0.2
