"""Keep what a simulation stores apart from a real fleet's state, though both name one file.

A state says which world it is of: REAL, SIMULATED_TIME, or the id of one run of the simulator.
"""

from itertools import zip_longest
from pathlib import Path

from mapf_auction_ros.errors import InputError
from mapf_auction_ros.maps.files.text import read_json
from mapf_auction_ros.store.ended_file import ended_path
from mapf_auction_ros.store.history.database import history_files

REAL, SIMULATED_TIME = "", "time"


def path_for(world: str, path: Path) -> Path:
    """The file for this world, once no other world's state is in it."""
    beside, found = Path(f"{path}.simulated"), _world_of(path)
    try:
        if world == REAL and found:
            _replace(beside, path)
        elif world != REAL and (world != SIMULATED_TIME or found == REAL):
            if _world_of(beside) != world:
                _replace(beside, None)
            return beside
    except OSError as error:
        raise InputError(f"{error.filename} holds another simulation's state: delete it") from None
    return path


def _world_of(path: Path) -> object:
    """None if the file does not say, as those of earlier releases do not."""
    try:
        return read_json(path)["simulation"] if path.is_file() else None
    except (InputError, KeyError, TypeError):
        return None


def _files_of(state_file: Path) -> list[Path]:
    return [state_file, ended_path(state_file), *history_files(state_file)]


def _replace(old: Path, new: Path | None) -> None:
    """Each with its ended jobs and its history."""
    for target, source in zip_longest(_files_of(old), _files_of(new) if new else ()):
        if source and source.exists():
            source.replace(target)
        elif target.exists():
            target.unlink()
