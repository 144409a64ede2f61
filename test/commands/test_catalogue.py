"""What follows from a command's one definition."""

import json
import math

import pytest

from mapf_auction_ros.commands.catalogue import COMMANDS, DoJob
from mapf_auction_ros.errors import Code, InputError
from mapf_auction_ros.fleet.model.jobs import LONGEST_DWELL

DOCK = {"place": "dock"}


@pytest.mark.parametrize("command", COMMANDS)
def test_the_example_is_read_alike_from_values_and_from_json(command):
    saved = json.dumps(command.EXAMPLE, indent=1).encode("utf-8-sig")
    assert command.read(command.EXAMPLE) == command.from_json(saved)


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({}, "stops is missing"),
        ({"stops": []}, "stops must be a list of 1 to 100 items, not a list of 0"),
        ({"stops": [DOCK] * 101}, "not a list of 101"),
        ({"stops": [DOCK, {}]}, "stops[1]: give either a place, or x, y"),
        ({"stops": [{"x": math.nan, "y": 1}]}, "stops[0].x must be a number from"),
        ({"stops": [DOCK | {"dwell": math.inf}]}, "stops[0].dwell must be a number from 0 to"),
        ({"stops": [DOCK | {"dwell": LONGEST_DWELL + 1}]}, "to 604800, not 604801.0"),
        ({"stops": [DOCK | {"dwel": 1}]}, "'stops[0].dwel' is unknown"),
        ({"stops": [DOCK], "id": "\n"}, "id must be text of 1 to 100 printable characters"),
        ({"stops": [DOCK], "priority": 2**31}, "priority must be a whole number"),
        ({"stops": [DOCK], "priority": True}, "not true"),
    ],
)
def test_a_bad_job_is_refused_with_the_field_and_its_limits(values, cause):
    with pytest.raises(InputError) as refusal:
        DoJob.read(values)
    assert cause in str(refusal.value) and refusal.value.code is Code.INVALID


def test_a_job_is_the_same_however_its_numbers_are_spelt():
    whole = DoJob.read({"id": "j", "priority": 1, "stops": [{"x": 1, "y": 2, "dwell": 3}]})
    stop = {"x": 1.0, "y": 2.0, "yaw": None, "dwell": 3.0}
    real = DoJob.read({"id": "j", "priority": 1.0, "robot": None, "stops": [stop]})
    assert whole.request.digest == real.request.digest
