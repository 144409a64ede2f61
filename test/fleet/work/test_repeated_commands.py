"""A command that comes late or twice acts only on what its sender saw."""

import pytest
from job_stage import becomes, order, restart, stage

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.fleet.model.jobs import JobState, Stop


def test_a_confirmation_that_is_repeated_does_not_confirm_the_next_stop(tmp_path):
    site = stage(a=(1, 1))
    site.fleet.submit_job(order("j", "x2", *(Stop(place=p, confirm=True) for p in ("x4", "x6"))))
    becomes(site, "j", JobState.CONFIRMING)
    with pytest.raises(InputError, match="waits at stop 2 of 3, and not at"):
        site.fleet.confirm_job("j", 2)
    site.fleet.confirm_job("j")  # the first can mean no other
    becomes(site, "j", JobState.DRIVING)
    restart(site, tmp_path)
    becomes(site, "j", JobState.CONFIRMING)
    for stop, cause in ((None, "name the stop, with --stop 3"), (1, "was confirmed before")):
        with pytest.raises(InputError, match=cause):
            site.fleet.confirm_job("j", stop)
    site.run(2)
    assert site.fleet.job("j").state is JobState.CONFIRMING
    site.fleet.confirm_job("j", 2)
    becomes(site, "j", JobState.DONE, 1)


def test_a_robots_cancel_that_is_repeated_does_not_cancel_its_next_job():
    site = stage(a=(1, 1))
    for name in ("first", "next"):
        site.fleet.submit_job(order(name, "x22", robot="a"))
    becomes(site, "first", JobState.DRIVING)
    assert "job first is cancelled" in site.fleet.cancel("a")
    site.run(11)
    with pytest.raises(InputError, match="has begun job 'next' since"):
        site.fleet.cancel("a")
    site.run(5)
    assert "job next is cancelled" in site.fleet.cancel("a")
