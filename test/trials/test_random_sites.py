"""A few of the sites that benchmarks/random_sites.py runs."""

import pytest
from trials.site_chaos import site_episode

from mapf_auction_ros.fleet.traffic import guard


@pytest.mark.parametrize("seed", [1, 3, 6, 14])
def test_every_job_is_done_once_and_no_rule_is_broken(seed, tmp_path):
    chaos = site_episode(seed, tmp_path)
    chaos.run(60)
    assert not chaos.failures and chaos.jobs_done > 3


def test_the_judge_sees_a_fleet_that_drives_through_shut_doors(tmp_path, monkeypatch):
    monkeypatch.setattr(guard.Guard, "entrances", lambda *_: guard.ALL_OPEN)
    chaos = site_episode(2, tmp_path)
    chaos.rehearsal.doors.stuck.update(chaos.rehearsal.doors.requests)
    monkeypatch.setattr("trials.site_chaos.STANDSTILL", 0.0)
    chaos.run(30)
    assert chaos.failures.keys() >= {"zone rule broken", "standstill"}
