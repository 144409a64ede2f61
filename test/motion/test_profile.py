"""The speed profile against its own laws, by plain integration."""

import math

import numpy as np
import pytest

from mapf_auction_ros.motion.profile import BRAKING, CUT, Limits, bend, travel, turning_time

LIMITS = Limits(speed=1.0, turn_rate=1.5, acceleration=0.8, turn_acceleration=3.0, margin=0.1)


@pytest.mark.parametrize("seed", range(30))
def test_a_straight_takes_the_integral_of_its_pace(seed):
    length, entry, most_at_exit = np.random.default_rng(seed).uniform((0.8, 0, 0), (4, 1, 1))
    along = (np.arange(200_000) + 0.5) * length / 200_000
    rising = np.sqrt(entry**2 + 2 * 0.8 * along)
    falling = np.sqrt(most_at_exit**2 + 2 * BRAKING * 0.8 * (length - along))
    speeds = np.minimum(np.minimum(rising, falling), 1.0)
    seconds, exit_ = travel(LIMITS, length, entry, most_at_exit, 1.0)
    assert seconds == pytest.approx((length / speeds).mean(), rel=1e-3)
    assert exit_ == pytest.approx(most_at_exit)


@pytest.mark.parametrize("angle", np.linspace(0.01, 0.7, 12))
@pytest.mark.parametrize("leg", [0.2, 5.0])
def test_a_bend_keeps_to_every_limit(angle, leg):
    speed, width = bend(LIMITS, angle, leg, 1.0)
    assert 0 < speed <= 1 + 1e-9 and width <= leg
    assert speed * angle / width <= LIMITS.turn_rate
    assert speed**2 * angle / width**2 <= LIMITS.turn_acceleration
    assert angle * width / 6 <= CUT * LIMITS.margin + 1e-12


def test_a_right_angle_is_turned_on_the_spot():
    assert bend(LIMITS, math.pi / 2, 5.0, 1.0) == (0, 0)
    assert turning_time(LIMITS, math.pi / 2) == pytest.approx(math.pi / 2 / 1.5 + 0.5)
    assert turning_time(LIMITS, 0.12) == pytest.approx(0.4)  # it never reaches its top rate
