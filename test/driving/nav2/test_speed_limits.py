import math

import pytest

from mapf_auction_ros.driving.nav2.speed_limits import SharedLimit

TOP = 0.5


def test_a_limit_is_sent_and_lifted_beside_a_silent_publisher():
    limit = SharedLimit()
    sent = [limit.to_send(ours, TOP, is_alone=False) for ours in (0, 0.9, 0.2, 0.2, 0.9, 0)]
    assert sent == [None, None, 0.2, None, 0, None]


def test_a_limit_that_an_earlier_adapter_left_is_lifted_where_no_other_node_sends_any():
    assert SharedLimit().to_send(0, TOP, is_alone=True) == 0


@pytest.mark.parametrize(
    ("theirs", "is_percent", "both", "alone"),
    [
        (0.1, False, 0.1, 0.1),
        (0.4, False, 0.2, 0.4),
        (20.0, True, 0.1, 0.1),
        (100.0, True, 0.2, 0),
        (0.0, False, 0.2, 0),
        (3.0, False, 0.2, 0),
        (math.nan, True, 0.2, 0),
    ],
)
def test_neither_side_lifts_the_others_limit(theirs, is_percent, both, alone):
    limit = SharedLimit()
    limit.to_send(0.2, TOP, is_alone=False)
    limit.hear(theirs, is_percent)
    assert limit.to_send(0.2, TOP, is_alone=False) == both
    limit.repeat()
    assert limit.to_send(0, TOP, is_alone=False) == alone
