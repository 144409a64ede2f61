import inspect
import json
import os
import pickle
import subprocess
import sys
import zipfile

import pytest
from PIL import Image
from stage import HALL, Stage, grid_of, lattice_of
from trials.chaos import run_episode
from trials.site_chaos import site_episode

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.fleet.coordinator import Coordinator
from mapf_auction_ros.fleet.model.inputs import INPUTS
from mapf_auction_ros.store.flight import recorder, recordings
from mapf_auction_ros.store.flight.recorder import FlightRecorder
from mapf_auction_ros.store.flight.recording_file import write_recording
from mapf_auction_ros.store.flight.replay import Replay

NO_ZIP = "File is not a zip file"


def replay(file, *flags):
    """In a process of its own, whose sets are in another order."""
    command = [sys.executable, "-m", "mapf_auction_ros", "replay", file, *flags]
    done = subprocess.run(command, capture_output=True, text=True)
    return done.returncode, done.stdout + done.stderr


@pytest.fixture
def crossing():
    stage = Stage(HALL, {"a": (0, 4), "b": (7, 0)})
    stage.recorder = FlightRecorder(stage.fleet)
    stage.run(0.2)
    stage.reach(stage.send("a", 13, 4), stage.send("b", 7, 8))
    return stage


def rewritten(file, **members):
    with zipfile.ZipFile(file) as archive:
        members = {name: archive.read(name) for name in archive.namelist()} | members
    with zipfile.ZipFile(file, "w") as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return file


def test_every_call_that_changes_the_coordinator_is_an_input():
    methods = {n for n, _ in inspect.getmembers(Coordinator, inspect.isfunction) if n[0] != "_"}
    only_read = {"view", "goals", "has_robot", "job", "open_jobs", "ended_jobs", "stored_jobs"}
    only_read |= {"floor_notes", "rest_of"}
    call_an_input = {"set_goal", "withdraw", "cancel_task", "take_events"}
    assert methods - INPUTS.keys() == only_read | call_an_input


@pytest.mark.parametrize("seed", [2, 5])
def test_a_site_under_faults_is_replayed_from_the_middle(seed, tmp_path, monkeypatch):
    monkeypatch.setattr(recorder, "LONGEST", 9.0)
    chaos = site_episode(seed, tmp_path)
    monkeypatch.setattr("trials.site_chaos.STANDSTILL", 0.0)
    monkeypatch.setattr(chaos, "calm_down", chaos.keep_recording)
    chaos.run(50)
    chaos.save_recording(tmp_path / "site.zip", "a test")
    status, output = replay(tmp_path / "site.zip")
    assert status == 0 and " for a job" in output, output


@pytest.mark.parametrize("planning", ["whole", "rolling"])
def test_random_faults_are_replayed(planning, tmp_path, monkeypatch):
    monkeypatch.setattr("trials.chaos.DRAIN_TIME", 5)
    monkeypatch.setattr(recorder, "LONGEST", 7.0)
    chaos, _ = run_episode(lattice_of(grid_of(HALL)), 4, 8, 40, planning, tmp_path)
    chaos.save_recording(tmp_path / "faults.zip", "a test")
    status, output = replay(tmp_path / "faults.zip")
    assert status == 0 and "is silent" in output, output


def test_it_prints_and_draws_what_happened(crossing, tmp_path):
    write_recording(file := tmp_path / "run.zip", crossing.recorder.recording(), "a \x1b[2J test")
    status, output = replay(file, "--clearances", "--animation", tmp_path / "run.gif")
    assert status == 0 and "\x1b" not in output and not os.stat(file).st_mode & 0o077
    assert output.index("a is sent to") < output.index("a gets the") < output.index("a has arrived")
    assert Image.open(tmp_path / "run.gif").n_frames > 10


def test_a_round_that_never_ends_fills_no_memory(crossing, monkeypatch):
    monkeypatch.setattr(recorder, "LARGEST", 100 * recorder.ENTRY)
    crossing.send("a", 0, 0)
    assert crossing.fleet.start_round(crossing.clock)
    for _ in range(1000):
        crossing.fleet.tick(crossing.clock)
    assert crossing.recorder.recording() is None


def test_other_inputs_are_found_out(crossing, tmp_path):
    recording = crossing.recorder.recording()
    entries = [e for e in recording.entries if e[0] != "report_pose" or e[1][0] != "b"]
    write_recording(tmp_path / "run.zip", recording._replace(entries=entries), "a test")
    status, output = replay(tmp_path / "run.zip")
    assert status == 1 and "it differs at" in output


def test_it_keeps_only_the_latest_bytes(crossing, monkeypatch):
    monkeypatch.setattr(recorder, "LARGEST", 100 * recorder.ENTRY)
    crossing.reach(crossing.send("a", 0, 0), crossing.send("b", 13, 0))
    recording = crossing.recorder.recording()
    assert len(recording.entries) < 110 * recorder.STRETCHES
    again = Replay(recording)
    list(again.run())
    assert again.clearances and not again.difference


def test_a_file_that_is_not_its_own_is_refused_and_runs_nothing(crossing, tmp_path):
    class Intruder:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "made"),)

    write_recording(file := tmp_path / "run.zip", crossing.recorder.recording(), "a test")
    about = json.loads(zipfile.ZipFile(file).read("about.json"))
    status, output = replay(rewritten(file, inputs=pickle.dumps(Intruder())))
    assert status == 2 and "damaged" in output and not (tmp_path / "made").exists()
    status, output = replay(rewritten(file, **{"about.json": json.dumps(about | {"code": "0.0"})}))
    assert status == 2 and "use version 0.0" in output and "a has arrived" in output
    file.write_bytes(file.read_bytes()[:200])
    assert replay(file) == (2, f"mapf-auction: {file} is not a whole recording: {NO_ZIP}\n")


def test_errors_fill_no_disk(crossing, tmp_path, monkeypatch):
    monkeypatch.setattr(recordings, "PATIENCE", 100.0)
    told = []
    folder = recordings.Recordings(crossing.recorder, tmp_path, told.append)
    asked = [folder.save_on_request() for _ in range(7)]
    for words in ("a is silent", "", "b is silent"):
        folder.note_error(words)
    folder.close()
    assert sorted(tmp_path.glob("asked-*")) == asked[2:] and len(told) == 8
    assert len(list(tmp_path.glob("error-*"))) == 1
    with pytest.raises(InputError, match="cannot be written"):
        recordings.Recordings(crossing.recorder, asked[-1], told.append).save_on_request()
