import pytest
from commands import job_of

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.fleet.model.actions import Action
from mapf_auction_ros.fleet.model.jobs import Stop
from mapf_auction_ros.poses import GoalPose

LIFT = Action("lift", '{"height": 0.3, "side": "left"}', 30)


@pytest.mark.parametrize(
    ("text", "stop"),
    [
        ("dock 1", Stop(place="dock 1")),
        ("007:5s:CONFIRM", Stop(place="007", dwell=5, confirm=True)),
        ("-1, 2", Stop(GoalPose(-1, 2, None))),
        ("1,2,-1.5:10", Stop(GoalPose(1, 2, -1.5), dwell=10)),
        ("a:action=tip:confirm", Stop(place="a", confirm=True, action=Action("tip"))),
        ("a:2:action=lift:side=left:timeout=30:height=0.3", Stop(None, "a", 2, action=LIFT)),
    ],
)
def test_a_stop_is_read_from_one_word(text, stop):
    assert job_of("j", text).request.stops == (stop,)


@pytest.mark.parametrize(
    ("text", "words"),
    [("1,5,2,5", "is not like"), ("a:1.2.3", "is not like"), ("a:action=lift:5", "seconds before")],
)
def test_one_that_is_in_doubt_is_refused(text, words):
    with pytest.raises(InputError, match=words):
        job_of("j", text)
