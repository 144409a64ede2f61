"""Write files that outlast a crash or a loss of power, and that only their owner can read."""

import itertools
import os
from pathlib import Path


def replace_file(path: Path, text: str) -> None:
    """A crash leaves the old or the new. Raises OSError, as the others here do."""
    draft = path.with_name(path.name + ".new")
    make_folder_of(path)
    _write(draft, os.O_CREAT | os.O_TRUNC, text)
    draft.replace(path)
    folder = os.open(path.parent, os.O_RDONLY)
    try:
        os.fsync(folder)
    finally:
        os.close(folder)


def make_folder_of(path: Path) -> None:
    path.parent.mkdir(0o700, parents=True, exist_ok=True)


def open_private(path: str | Path, flags: int) -> int:
    """An `opener` for `open`."""
    return os.open(path, flags, 0o600)


def append_to_file(path: Path, text: str) -> None:
    """The file must exist. A crash may leave a part of the text."""
    _write(path, os.O_APPEND, text)


def damaged_path(path: Path) -> Path:
    """A free name under which to keep a file that cannot be read."""
    names = (path.with_name(f"{path.name}.damaged-{n}") for n in itertools.count(1))
    return next(name for name in names if not name.exists())


def _write(path: Path, flags: int, text: str) -> None:
    with open(open_private(path, os.O_WRONLY | flags), "w", encoding="utf-8") as file:
        file.write(text)
        file.flush()
        os.fsync(file.fileno())
