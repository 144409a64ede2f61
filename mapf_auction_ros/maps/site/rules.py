"""A site's zones as kernels take them, and what each means for a move. A point is x + iy."""

import cmath
import math
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mapf_auction_ros.arrays import Flags, Floats, Mask, Segments
from mapf_auction_ros.kernels.jit import inner, inner_auto_inline, kernel

LEFT, BOTTOM, RIGHT, TOP, FIRST, STOP, RULE, VALUE = range(8)
# The share of a move that may point against a one-way zone. Lanes cross one at a slight angle.
SQUARELY, NEARLY_SQUARELY = 1e-3, 0.25


class Rule(IntEnum):
    """The first three concern routes. The others concern clearances, and any part of a robot."""

    KEEP_OUT = 0
    SLOW = 1
    ONE_WAY = 2
    CAPACITY = 3
    NO_STOPPING = 4
    GATE = 5


GUARDED = (Rule.CAPACITY, Rule.NO_STOPPING, Rule.GATE)
UNBROKEN = (Rule.NO_STOPPING, Rule.GATE)  # a robot is cleared through these in one piece


class Rules(NamedTuple):
    corners: NDArray[np.complex128]
    table: NDArray[np.float64]  # (zones, 8): its box, its slice of `corners`, its rule and value


NO_RULES = Rules(np.zeros(0, complex), np.zeros((0, 8)))


@inner
def _is_by(rules: Rules, zone: int, a: complex, b: complex, reach: float) -> bool:
    table = rules.table
    return (  # type: ignore[no-any-return]
        min(a.real, b.real) - reach <= table[zone, RIGHT]
        and max(a.real, b.real) + reach >= table[zone, LEFT]
        and min(a.imag, b.imag) - reach <= table[zone, TOP]
        and max(a.imag, b.imag) + reach >= table[zone, BOTTOM]
    )


@inner
def _side(a: complex, b: complex, point: complex) -> float:
    return ((point - a) * (b - a).conjugate()).imag


@inner
def _is_within(point: complex, a: complex, b: complex, reach: float) -> bool:
    offset = (point - a) * (b - a).conjugate()
    if 0 < offset.real < abs(b - a) ** 2:
        return abs(offset.imag) < reach * abs(b - a)
    return min(abs(point - a), abs(point - b)) < reach


@inner_auto_inline
def _meets(rules: Rules, zone: int, a: complex, b: complex, reach: float) -> bool:
    first, stop = int(rules.table[zone, FIRST]), int(rules.table[zone, STOP])
    c, is_inside = rules.corners[stop - 1], False
    for corner in range(first, stop):
        d = rules.corners[corner]
        if _side(a, b, c) * _side(a, b, d) < 0 and _side(c, d, a) * _side(c, d, b) < 0:
            return True
        if reach and (
            _is_within(a, c, d, reach) or _is_within(b, c, d, reach) or _is_within(d, a, b, reach)
        ):
            return True
        middle = (a + b) * 0.5
        if (c.imag > middle.imag) != (d.imag > middle.imag):
            is_inside ^= (_side(c, d, middle) > 0) == (d.imag > c.imag)
        c = d
    return is_inside


@inner
def touches(rules: Rules, zone: int, a: complex, b: complex, reach: float) -> bool:
    """Whether a move comes within `reach` of the zone. NaN is nowhere."""
    return _is_by(rules, zone, a, b, reach) and _meets(rules, zone, a, b, reach)  # type: ignore[no-any-return]


@inner_auto_inline
def touches_any(rules: Rules, least: int, a: complex, b: complex, reach: float) -> bool:
    """Of the zones whose rule is `least` or a later one."""
    for zone in range(len(rules.table)):
        if rules.table[zone, RULE] >= least and touches(rules, zone, a, b, reach):
            return True
    return False


@inner_auto_inline
def speed_along(rules: Rules, a: complex, b: complex, reach: float) -> float:
    least = math.inf
    for zone in range(len(rules.table)):
        if rules.table[zone, RULE] == Rule.SLOW.value and touches(rules, zone, a, b, reach):
            least = min(least, rules.table[zone, VALUE])
    return least


@inner_auto_inline
def goes_against(rules: Rules, a: complex, b: complex, share: float) -> bool:
    for zone in range(len(rules.table)):
        if rules.table[zone, RULE] == Rule.ONE_WAY.value and _is_by(rules, zone, a, b, 0.0):
            ahead = ((b - a) * cmath.rect(1.0, -rules.table[zone, VALUE])).real
            if ahead < -share * abs(b - a) and _meets(rules, zone, a, b, 0.0):
                return True
    return False


@kernel
def going_against(rules: Rules, moves: Segments, share: float) -> Flags:
    found = np.zeros(len(moves), np.bool_)
    for i in range(len(moves)):
        a, b = complex(moves[i, 0], moves[i, 1]), complex(moves[i, 2], moves[i, 3])
        found[i] = goes_against(rules, a, b, share)
    return found


@kernel
def touching(rules: Rules, moves: Segments, reaches: Floats) -> Mask:
    """By guarded zone and by move. The rows of other zones are false."""
    found = np.zeros((len(rules.table), len(moves)), np.bool_)
    for zone in range(len(rules.table)):
        for i in range(len(moves) if rules.table[zone, RULE] >= Rule.CAPACITY.value else 0):
            a, b = complex(moves[i, 0], moves[i, 1]), complex(moves[i, 2], moves[i, 3])
            found[zone, i] = touches(rules, zone, a, b, reaches[i])
    return found
