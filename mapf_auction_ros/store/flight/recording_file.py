"""A recording's file: a zip of `about.json`, which every release can read, and `inputs`.

The inputs hold the coordinator's inner state, which only the same code is sure to read.
"""

import json
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from mapf_auction_ros.disk import make_folder_of, open_private
from mapf_auction_ros.errors import InputError
from mapf_auction_ros.fleet.model.events import Cleared, Told, Warned
from mapf_auction_ros.schema import TEXT, checker, listed, number, parse_json, record, row, whole
from mapf_auction_ros.store.flight.freezing import read_all, write_all
from mapf_auction_ros.store.flight.recorder import Recording
from mapf_auction_ros.version import version

VERSION = 1
PART = 500  # entries that are written at a time
LARGEST = 4 * 2**30  # bytes, unpacked
_ABOUT = {"code": TEXT, "cause": TEXT, "log": listed(row(number(0, 1e12), TEXT))}
_check = checker(record({"version": whole(1, VERSION)} | _ABOUT), "about.json")


class About(NamedTuple):
    code: str  # the version of the package that wrote it
    cause: str
    log: list[tuple[float, str]]  # the planner's time, and a line


def write_recording(path: Path, recording: Recording, cause: str) -> None:
    """The file appears once it is whole. Raises OSError."""
    state, referred, entries = recording
    about = About(version(), cause, list(_log_of(recording)))
    parts = (entries[start : start + PART] for start in range(0, len(entries), PART))
    make_folder_of(draft := Path(f"{path}.new"))
    try:
        with (
            open(draft, "wb", opener=open_private) as file,
            zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        ):
            archive.writestr("about.json", json.dumps({"version": VERSION} | about._asdict()))
            with archive.open("inputs", "w", force_zip64=True) as inputs:
                write_all(inputs, [(state, referred), *parts])
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _log_of(recording: Recording) -> Iterator[tuple[float, str]]:
    time = 0.0
    for entry in recording.entries:
        if isinstance(entry, Told | Warned):
            yield time, entry.text
        elif not isinstance(entry, Cleared) and entry[0] == "tick":
            time = entry[1][0]


def read_about(path: Path) -> About:
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(member.file_size for member in archive.infolist()) > LARGEST:
                raise InputError(f"it unpacks to over {LARGEST // 2**30} GiB")
            _check(about := parse_json(archive.read("about.json").decode()))
    except OSError as error:
        raise InputError(f"{path}: {(error.strerror or 'cannot be read').lower()}") from None
    except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, ValueError, InputError) as error:
        raise InputError(f"{path} is not a whole recording: {error}") from None
    return About(about["code"], about["cause"], about["log"])


def read_recording(path: Path) -> Recording:
    """Raises whatever a damaged file or another version's leads to."""
    with zipfile.ZipFile(path) as archive, archive.open("inputs") as inputs:
        (state, referred), *parts = read_all(inputs)
    return Recording(state, referred, [entry for part in parts for entry in part])
