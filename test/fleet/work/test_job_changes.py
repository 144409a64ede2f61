import pytest
from job_stage import HALL, PLACES, becomes, order, restart, stage
from site_stage import Site

from mapf_auction_ros.errors import Code, InputError
from mapf_auction_ros.fleet.model.jobs import JobState, Stop


def loaded():
    site = stage(a=(2, 1), b=(10, 1))
    site.fleet.submit_job(order("j", "x2", "x22"))
    site.until(lambda: site.fleet.job("j").stop == 1)
    return site


def first_done(site):
    site.until(site.fleet.ended_jobs)
    return site.fleet.ended_jobs()[0].id


def test_a_new_priority_counts_over_a_restart_and_the_job_may_still_be_sent_again(tmp_path):
    site = stage(a=(2, 1))
    for job in (order("near", "x2"), order("far", "x20")):
        site.fleet.submit_job(job)
    site.fleet.set_priority("far", 5)
    restart(site, tmp_path)
    assert site.fleet.submit_job(order("far", "x20")).state is JobState.QUEUED
    assert first_done(site) == "far"


def test_a_job_on_hold_is_not_begun_until_it_is_released(tmp_path):
    site = stage(a=(2, 1))
    site.fleet.submit_job(order("j", "x20"))
    becomes(site, "j", JobState.DRIVING)
    site.fleet.hold_job("j", True)
    restart(site, tmp_path)
    site.run(40)
    assert site.fleet.job("j").state is JobState.QUEUED and site.fleet.job("j").is_on_hold
    site.fleet.hold_job("j", False)
    becomes(site, "j", JobState.DONE)


def test_a_robot_keeps_the_load_of_a_job_on_hold_and_takes_no_other():
    site = loaded()
    site.fleet.hold_job("j", True)
    site.fleet.submit_job(order("other", "x4"))
    assert becomes(site, "other", JobState.DONE).robot == "b"
    assert "it has the load of job 'j'" in site.status("a").detail
    site.fleet.hold_job("j", False)
    assert becomes(site, "j", JobState.DONE).robot == "a"


def test_a_job_without_a_load_is_handed_over_at_once():
    site = stage(a=(18, 1), b=(2, 1))
    site.fleet.submit_job(order("j", "x22"))
    assert becomes(site, "j", JobState.DRIVING).robot == "a"
    site.fleet.hand_over("j", "b")
    assert becomes(site, "j", JobState.DONE).robot == "b"


def test_a_loaded_job_is_handed_over_only_with_the_place_of_its_load(tmp_path):
    site = loaded()
    with pytest.raises(InputError, match="say where it is") as refusal:
        site.fleet.hand_over("j", "b")
    assert refusal.value.code is Code.ROBOT_LOADED and site.fleet.job("j").robot == "a"
    site.fleet.hand_over("j", "b", Stop(place="x6"))
    restart(site, tmp_path)
    job = becomes(site, "j", JobState.CONFIRMING)
    assert site.is_at("b", 6, 3)
    site.fleet.confirm_job("j", job.stop)
    assert becomes(site, "j", JobState.DONE).robot == "b"


def test_a_load_that_was_put_on_another_robot_goes_straight_on():
    site = loaded()
    site.fleet.hand_over("j", "b", is_on_board=True)
    assert becomes(site, "j", JobState.DONE).robot == "b" and site.driven["b"] < 14


def test_an_ended_job_cannot_be_changed():
    site = stage(a=(2, 1))
    site.fleet.submit_job(order("j", "x2"))
    becomes(site, "j", JobState.DONE)
    with pytest.raises(InputError, match="job 'j' is done"):
        site.fleet.hold_job("j", True)


def test_a_job_waits_for_its_earliest_start(tmp_path):
    site = stage(a=(2, 1))
    site.fleet.submit_job(order("j", "x4", start=(start := site.clock + 30)))
    restart(site, tmp_path)
    assert 0 <= becomes(site, "j", JobState.DONE).times.began - start < 1.5


@pytest.mark.parametrize(("seconds", "first"), [(60, "far"), (86400, "near")])
def test_a_job_that_is_soon_due_goes_before_a_nearer_one(seconds, first):
    site = stage(a=(2, 1))
    site.fleet.submit_job(order("near", "x2"))
    site.fleet.submit_job(order("far", "x20", due=site.clock + seconds))
    assert first_done(site) == first


def test_a_job_goes_to_a_robot_with_its_abilities_or_is_refused():
    robots = {"a": ((2, 1), {}), "b": ((20, 1), {"abilities": ("lift", "cold")})}
    site = Site(HALL, robots, places=PLACES)
    refused = site.fleet.submit_job(order("no", "x2", abilities=("lift", "tow")))
    assert refused.state is JobState.REFUSED and "no robot has the abilities" in refused.detail
    site.fleet.submit_job(order("j", "x4", abilities=("Lift",)))
    assert becomes(site, "j", JobState.DONE).robot == "b"


def test_a_job_tells_its_times_and_when_it_should_end():
    site = stage(a=(2, 1))
    taken = site.clock
    site.fleet.submit_job(order("j", Stop(place="x4", dwell=10), Stop(place="x20", dwell=5)))
    site.run(2)
    expected = site.fleet.job("j").expected_end
    job = becomes(site, "j", JobState.DONE)
    times = [time for stop in job.order.stops for time in (stop.arrived, stop.left)]
    assert job.times.taken == taken and sorted(times) == times and times[-1] == job.times.ended
    assert expected - taken == pytest.approx(job.times.ended - taken, rel=0.25)
    assert site.fleet.view().jobs_done == 1
