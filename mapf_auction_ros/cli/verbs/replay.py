"""mapf-auction replay: run a flight recording again, and check that it clears the same."""

import argparse
import sys
from pathlib import Path

from mapf_auction_ros.cli.output_files import check_output
from mapf_auction_ros.errors import InputError
from mapf_auction_ros.fleet.model.events import Cleared, Told, Warned
from mapf_auction_ros.fleet.model.views import Frame
from mapf_auction_ros.fleet.reporting.view import FleetView
from mapf_auction_ros.poses import Pose
from mapf_auction_ros.store.flight.recording_file import About, read_about, read_recording
from mapf_auction_ros.store.flight.replay import Replay, describe
from mapf_auction_ros.version import version

FRAME_TIME, SPEED_UP = 0.5, 4  # seconds of the recording for each picture


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", type=Path, metavar="FILE", help="as fleet/save_recording names it")
    add("--clearances", action="store_true", help="print each clearance too")
    add("--animation", type=Path, metavar="FILE.gif", help="draw it, at four times its speed")


def run(arguments: argparse.Namespace) -> int:
    check_output(arguments.animation, "animation", [arguments.file])
    about = read_about(arguments.file)
    _say(f"recorded by version {about.code}, as {about.cause}")
    replay, frames = _open(arguments.file, about), list[Frame]()
    for event in replay.run():
        if isinstance(event, Told | Warned):
            _say(f"{replay.time:.2f} {'!' if isinstance(event, Warned) else ' '} {event.text}")
        elif isinstance(event, Cleared) and arguments.clearances:
            _say(f"{replay.time:.2f}   {event.robot} gets {describe(event.path)}")
        elif event is None and arguments.animation and _is_due(frames, replay.time):
            frames.append(_frame_of(replay.fleet.view()))
    view = replay.fleet.view()
    for robot in view.robots.values():
        _say(f"at the end, {robot.name} is {robot.status.state}: {robot.status.detail}")
    if arguments.animation:
        _draw(view, [*frames, _frame_of(view)], arguments.animation)
    if replay.difference:
        _say(f"it differs at {replay.time:.2f}: {replay.difference}{_of_another_version(about)}")
        return 1
    _say(f"all {replay.clearances:,} clearances are the same")
    return 0


def _is_due(frames: list[Frame], time: float) -> bool:
    return not frames or abs(time - frames[-1].time) >= FRAME_TIME


def _open(file: Path, about: About) -> Replay:
    try:
        return Replay(read_recording(file))
    except Exception as error:  # a pickle may fail in any way
        for time, line in about.log:
            _say(f"{time:.2f}   {line}")
        cause = _of_another_version(about) or "; it is damaged"
        raise InputError(f"{file} cannot be run again ({error!r}){cause}") from None


def _of_another_version(about: About) -> str:
    return "" if about.code == version() else f"; use version {about.code}, not {version()}"


def _say(line: str) -> None:
    """A name in the file must not command the terminal."""
    sys.stdout.write("".join(c if c.isprintable() else "?" for c in line) + "\n")


def _frame_of(view: FleetView) -> Frame:
    robots = view.robots.values()
    return Frame(
        view.time,
        {robot.name: robot.pose for robot in robots if robot.pose},
        {robot.name: Pose(*robot.goal.asked.point, 0.0) for robot in robots if robot.goal},
        {robot.name: robot.timed_path() for robot in robots},
        {robot.name: robot.clearance() for robot in robots},
        sum(robot.goals_reached for robot in robots),
        None,
    )


def _draw(view: FleetView, frames: list[Frame], file: Path) -> None:
    from mapf_auction_ros.cli.drawing.fleet_animation import save_fleet_animation

    if view.terrain is None or not view.robots:
        raise InputError("there is nothing to draw: the planner had no map, or no robots")
    radii = {name: view.robot_radius for frame in frames for name in frame.paths}
    radii |= {robot.name: robot.radius for robot in view.robots.values()}
    grid = view.terrain.floor.grid
    save_fleet_animation(grid, view.site, radii, frames, FRAME_TIME / SPEED_UP, file)
    _say(f"wrote {file}")
