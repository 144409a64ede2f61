import pytest
from job_stage import becomes, order, restart, stage

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.fleet.model.jobs import JobState, Stop
from mapf_auction_ros.fleet.model.status import Level


def loaded(**others):
    site = stage(a=(1, 1), **others)
    site.fleet.submit_job(order("j", Stop(place="x2", confirm=True), "x22"))
    becomes(site, "j", JobState.CONFIRMING)
    return site


@pytest.mark.parametrize("event", ["nothing", "a restart", "it leaves and returns"])
def test_a_robot_with_a_cancelled_load_takes_no_work_until_that_is_cleared(tmp_path, event):
    site = loaded()
    assert "a still has the load" in site.fleet.cancel("a")
    if event == "a restart":
        for _ in range(2):
            restart(site, tmp_path)
    elif event == "it leaves and returns":
        site.fleet.set_robots([], site.clock)
        site.until(lambda: not site.fleet.view().leaving)
        site.fleet.set_robots(["a"], site.clock)
    site.fleet.submit_job(order("any", "x4"))
    site.fleet.submit_job(order("own", "x4", robot="a"))
    task = site.fleet.send("", "x6")
    with pytest.raises(InputError, match="still has the load"):  # the loading, confirmed late
        site.fleet.confirm_job("j")
    site.run(8)
    assert not task.robot and not site.fleet.view().robots["a"].job
    assert all("must be unloaded" in site.fleet.job(name).detail for name in ("any", "own"))
    status = site.status("a")
    assert status.level is Level.WARNING and "confirm j --unloaded" in status.detail
    site.fleet.confirm_unloaded("j")
    site.until(lambda: task.outcome)
    restart(site, tmp_path)
    for name in ("any", "own"):
        becomes(site, name, JobState.DONE)


def test_it_can_be_sent_to_be_unloaded_and_keeps_no_job_from_the_others():
    site = loaded(b=(23, 1))
    assert "a still has the load" in site.fleet.cancel_job("j")
    goal = site.fleet.send("a", "x4")
    site.fleet.submit_job(order("near", "x6"))
    assert becomes(site, "near", JobState.DRIVING, 2).robot == "b"
    site.until(lambda: goal.outcome)
    assert site.is_at("a", 4, 3) and "takes no work" in site.status("a").detail


def test_only_a_cancelled_jobs_load_can_be_cleared():
    fleet = loaded().fleet
    with pytest.raises(InputError, match="no load to clear: it is confirming"):
        fleet.confirm_unloaded("j")
    assert fleet.job("j").is_loaded
