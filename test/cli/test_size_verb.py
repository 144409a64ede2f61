import json
import sys

import pytest
from floors import room, save_map
from PIL import Image

from mapf_auction_ros.cli.main import main

SITE = """version: 1
places:
  in: {pose: [2, 2]}
  out: {pose: [14, 2]}
  plug: {kind: charger, pose: [8, 7]}
"""
SIZE = "size hall.yaml --site site.yaml --speed 1"


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    save_map(room(16, 8, []), tmp_path / "hall.yaml")
    (tmp_path / "site.yaml").write_text(SITE)
    monkeypatch.chdir(tmp_path)

    def command(words, jobs=""):
        (tmp_path / "jobs.csv").write_text(jobs)
        monkeypatch.setattr(sys, "argv", ["mapf-auction", *words.split()])
        return main(), *capsys.readouterr()

    return command


def test_it_finds_what_limits_each_fleet_and_draws_that(command):
    words = f"{SIZE} --jobs jobs.csv --robots 1,4 --hours 0.15 --json --output size.png"
    status, printed, _ = command(words, "from,to,dwell\nin,out,30\n")
    one, four = json.loads(printed)["fleets"]
    assert status == 0 and (one["limited_by"], four["limited_by"]) == ("the robots", "station out")
    assert one["jobs_an_hour"] == pytest.approx(3600 / (30 + 2 * 14), rel=0.15)
    assert one["jobs_an_hour"] < four["jobs_an_hour"] <= four["station_limit"] < 3600 / 30
    assert four["contacts"] == 0 and Image.open("size.png").width > 500


def test_jobs_with_times_are_done_once_and_are_the_limit(command):
    status, printed, _ = command(f"{SIZE} --jobs jobs.csv --robots 2", "at,to\n0,in\n100,out\n")
    assert status == 0 and printed.endswith("The limit with 2 is the jobs.\n")


def test_without_a_file_jobs_go_between_random_stations(command):
    _, printed, _ = command(f"{SIZE} --robots 2 --hours 0.03 --json")
    assert json.loads(printed)["fleets"][0]["jobs_done"] >= 3


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("size hall.yaml", "give --site"),
        (f"{SIZE} --robots 0", "each from 1 to 500"),
        (f"{SIZE} --robots 400", "has room for only"),
        (f"{SIZE} --output site.yaml", "site.yaml"),
        (f"{SIZE} --jobs jobs.csv", "jobs.csv: no row names the columns"),
        ("simulate hall.yaml", "mapf-auction size"),
    ],
)
def test_what_cannot_be_done_is_refused_with_the_cause(command, words, cause):
    status, printed, errors = command(words)
    assert (status, printed) == (2, "") and cause in errors
