import math

import pytest

from mapf_auction_ros.fleet.work.energy.battery import Battery

NAN, RUNTIME = math.nan, 7200.0


def after(readings):
    """One a second: a percentage, or that with the charge and the capacity."""
    battery = Battery()
    for reading in readings:
        battery.read(*(reading if isinstance(reading, tuple) else (reading, NAN, NAN)), RUNTIME)
        battery.pass_time(1.0, is_working=True)
    return battery


@pytest.mark.parametrize(
    ("readings", "share"),
    [
        ([0.4], 0.4),
        ([40], 0.4),
        ([1.02], 1.0),
        ([3, 2, 0.8], 0.008),
        ([(0.8, 0.08, 10)], 0.008),
        ([(NAN, 3, 10)], 0.3),
        ([(0, 3, 10)], 0.3),  # a driver that leaves the field unset
        ([(0, 0, 0)], None),
        ([0.02, 0.01, 0], 0.0),
        ([0.4, NAN, -1, (math.inf, 1, 0)], 0.4),
        ([NAN], None),
    ],
)
def test_a_battery_is_read_as_its_driver_means_it(readings, share):
    assert after(readings).share == (share and pytest.approx(share))


@pytest.mark.parametrize("wild", [0.0, 0.05, 1.0, 24.3])
def test_a_change_that_no_battery_could_make_is_not_believed(wild):
    assert after([0.5] * 20 + [wild] * 3).share == 0.5


def test_it_is_believed_once_it_lasts_as_after_a_swap():
    assert after([0.3] * 20 + [1.0] * 12).share == 1.0


def test_a_wild_first_reading_fixes_no_scale():
    assert after([24.3, 1.0, 1.0]).share == 1.0


def test_a_robots_own_rate_replaces_the_parameter():
    battery = after(round(1 - second / 2000, 2) for second in range(1500))
    assert battery.drain(RUNTIME) == pytest.approx(1 / 2000, rel=0.2)
