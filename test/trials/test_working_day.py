import pytest
from trials.random_days import random_day


@pytest.mark.parametrize("seed", [0, 3, 16])
def test_a_hectic_day_loses_nothing_and_needs_no_person(seed, tmp_path):
    day = random_day(seed, tmp_path)
    day.work(300)
    day.finish()
    assert not day.failures, day.calls
    assert day.counts["jobs done"] > 10 and day.counts["crash"]
