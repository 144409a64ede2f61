"""The ids of ended jobs are kept for days, across restarts, and apart from the state."""

import json

import pytest
from job_stage import order, restart, stage

from mapf_auction_ros.fleet.model.jobs import JobState
from mapf_auction_ros.store.state_file import StateFile

DAY = 86400


def end(site, state, *names):
    for name in names:
        site.fleet.submit_job(order(str(name), "x2"))
        site.fleet.cancel_job(str(name))
    state.save()


def is_known(site, name):
    return site.fleet.submit_job(order(str(name), "x2")).state is JobState.CANCELLED


@pytest.fixture
def site():
    return stage(a=(1, 1))


@pytest.fixture
def state(site, tmp_path):
    return StateFile(tmp_path / "state.json", site.fleet)


def test_an_id_outlasts_many_jobs_and_restarts_and_no_save_grows_with_them(site, state, tmp_path):
    end(site, state, "first")
    size, history = state.path.stat().st_size, (tmp_path / "state.json.ended").stat()
    end(site, state, *range(600))
    assert state.path.stat().st_size == size and is_known(site, "first")
    for name in ("later", "last"):
        end(site, restart(site, tmp_path, save=False), name)
    assert (tmp_path / "state.json.ended").stat().st_ino == history.st_ino  # only appended to
    assert is_known(site, "first") and is_known(site, "later")
    assert "belongs to another job" in site.fleet.submit_job(order("first", "x4")).detail
    assert {file.stat().st_mode & 0o777 for file in tmp_path.iterdir()} == {0o600}


def test_an_id_is_forgotten_after_seven_days_and_its_line_goes(site, state, tmp_path):
    end(site, state, *range(5))
    site.fleet._work.book.ended.pass_time(6.9 * DAY)
    end(site, state, "young")
    state = restart(site, tmp_path)
    assert is_known(site, 0)
    site.fleet._work.book.ended.pass_time(0.2 * DAY)
    assert is_known(site, "young") and not is_known(site, 0)
    end(site, state, "new")
    assert len((tmp_path / "state.json.ended").read_text().splitlines()) == 3


@pytest.mark.parametrize(
    ("tail", "problem"), [('{"id": "cut sh', ""), ("[]\n", "line 3 is not a job that has ended")]
)
def test_a_bad_line_loses_no_other(site, state, tmp_path, tail, problem):
    end(site, state, "before")
    with (tmp_path / "state.json.ended").open("a") as file:
        file.write(tail)
    state = restart(site, tmp_path, save=False)
    assert problem in state.problem and bool(state.problem) == bool(problem)
    end(site, state, "after")
    assert not restart(site, tmp_path, save=False).problem
    assert is_known(site, "before") and is_known(site, "after")


def test_a_newer_file_is_reported_and_kept(site, tmp_path):
    (tmp_path / "state.json.ended").write_text(text := '{"version": 2}\n')
    assert "does not begin with version 1" in restart(site, tmp_path).problem
    assert (tmp_path / "state.json.ended.damaged-1").read_text() == text


def test_while_their_file_cannot_be_written_the_state_keeps_the_ids(site, state, tmp_path):
    (tmp_path / "state.json.ended.new").mkdir()
    end(site, state, "j")
    assert "state.json.ended cannot be written" in state.write_problem
    (tmp_path / "state.json.ended.new").rmdir()
    restart(site, tmp_path, save=False).save()
    assert is_known(site, "j") and json.loads(state.path.read_text())["jobs"] == []


def test_a_crash_between_the_two_files_leaves_the_job_open(site, state, tmp_path):
    site.fleet.submit_job(order("j", "x2"))
    state.save()
    before = state.path.read_text()
    end(site, state, "j")
    state.path.write_text(before)
    restart(site, tmp_path, save=False)
    assert [job.state for job in site.fleet.view().jobs] == [JobState.QUEUED]
