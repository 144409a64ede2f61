"""Checks on the files that a verb is asked to write."""

from collections.abc import Sequence
from pathlib import Path

from mapf_auction_ros.errors import InputError

SUFFIXES = {"output": (), "picture": (".png", ".svg", ".pdf"), "animation": (".gif",)}


def check_output(file: Path | None, kind: str, inputs: Sequence[Path] = ()) -> None:
    """Refuse now, and not after a long run, a file that cannot be written."""
    if file is None:
        return
    if SUFFIXES[kind] and file.suffix.lower() not in SUFFIXES[kind]:
        raise InputError(f"{file}: the {kind}'s name must end in {' or '.join(SUFFIXES[kind])}")
    if file.is_dir() or not file.parent.is_dir():
        raise InputError(f"{file}: this is not a file in a folder that exists")
    if file.resolve() in [path.resolve() for path in inputs]:
        raise InputError(f"{file}: this is one of the input files")
