import pytest

pytest.importorskip("rclpy")

from stage import HALL, Stage, at

from mapf_auction_ros.fleet.model.robot import Goal, Outcome
from mapf_auction_ros.ros.convert import pose_message
from mapf_auction_ros.ros.goals.goal_input import GoalInput
from mapf_auction_ros.ros.goals.goal_record import GoalRecord
from mapf_auction_ros.ros.goals.goal_topics import TASK_DEPTH, Delivery, Reader
from mapf_auction_ros.ros.ownership.storage import default_folder
from mapf_auction_ros.ros.poses.sources import PoseSources

NEWS, PAST, LOSSY = Reader(True, False), Reader(True, True), Reader(False, False)
SECOND = 10**9


@pytest.mark.parametrize(
    ("deliveries", "column"),
    [
        pytest.param([(2, 9, NEWS), (1, 8, PAST), (2, 9, PAST)], 2, id="the past comes second"),
        pytest.param([(1, 9, NEWS), (2, 5, PAST), (2, 5, NEWS)], 2, id="a clock that is behind"),
        pytest.param([(2, 9, LOSSY), (1, 8, NEWS), (2, 9, NEWS)], 2, id="overtaken"),
        pytest.param([(99, 9, NEWS), (1, 8, PAST)], 1, id="a refused goal replaces nothing"),
    ],
)
def test_the_latest_goal_wins_in_whatever_order_the_copies_come(ros, tmp_path, deliveries, column):
    fleet, poses = Stage(HALL, {"a": (0, 0)}).fleet, PoseSources(ros.node, print, print)
    goals = GoalInput(fleet, poses, GoalRecord(tmp_path / "record"), print)
    for place, sent, reader in deliveries:
        goals.take("a", pose_message("", *at(place, 1), None, 0), Delivery(sent * SECOND, reader))
    assert [goal.asked.point for goal in fleet.goals()] == [at(column, 1)]


def test_the_record_stays_small_and_repeats_no_task_that_it_has_let_go_of(tmp_path):
    record = GoalRecord(tmp_path / "record")
    record.note_latched("")
    record.begin("", 1, Goal((1.0, 2.0), None, is_task=True))
    for sent in range(2, 5 * TASK_DEPTH):
        record.begin("", sent, Goal((0.0, 0.0), None, is_task=True, outcome=Outcome.REACHED))
        record.note_outcomes()
    record.save()
    again = GoalRecord(tmp_path / "record")
    due = [s for s in range(1, 5001) if not again.has("", s) and not again.is_obsolete("", s)]
    assert due == [1, 5000] and again.pose_of("", 1) == (1, 2, None)
    assert (tmp_path / "record").stat().st_size < 15 * TASK_DEPTH


def test_nothing_is_written_unless_a_publisher_latches(tmp_path):
    record = GoalRecord(tmp_path / "record")
    record.begin("a", 1, Goal((1.0, 2.0), None))
    record.supersede("a", 2)
    record.save()
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    "text", ["", "[]", "\xff", '{"version": 2}', '{"version": 1, "topics": {"a": {"done": 3}}}']
)
def test_an_unusable_record_is_reported_and_kept(tmp_path, text):
    (tmp_path / "record").write_text(text, encoding="latin-1")
    assert "is unusable" in GoalRecord(tmp_path / "record").problem
    assert (tmp_path / "record.damaged").read_text(encoding="latin-1") == text


def test_fleets_on_one_machine_have_records_of_their_own(ros_home):
    paths = {default_folder(domain, space) for domain in (0, 1) for space in ("/", "/a", "/a/b")}
    assert len(paths) == 6 and all(ros_home in path.parents for path in paths)
