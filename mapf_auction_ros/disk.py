"""Write files that outlast a crash. By default, only their owner can read them."""

import itertools
import os
from collections.abc import Callable
from pathlib import Path


def replace_file(
    path: Path,
    data: str | bytes,
    sync: bool = True,
    mode: int = 0o600,
    last_check: Callable[[], object] = tuple,
) -> None:
    """A crash leaves the old or the new; with `sync`, so does a loss of power. Raises OSError.

    `last_check` may raise, just before the old goes. No maintained library that rosdep knows does
    all this.
    """
    # One planner owns its state, but several processes may compile the same kernel at once.
    draft = path.with_name(path.name + (".new" if sync else f".{os.getpid()}.new"))
    make_folder_of(path)
    _write(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, mode), data, sync)
    try:
        last_check()
    except Exception:
        draft.unlink()
        raise
    draft.replace(path)
    if sync:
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
    _write(os.open(path, os.O_WRONLY | os.O_APPEND), text, sync=True)


def damaged_path(path: Path) -> Path:
    """A free name under which to keep a file that cannot be read."""
    names = (path.with_name(f"{path.name}.damaged-{n}") for n in itertools.count(1))
    return next(name for name in names if not name.exists())


def _write(descriptor: int, data: str | bytes, sync: bool) -> None:
    with open(descriptor, "wb") as file:
        file.write(data.encode() if isinstance(data, str) else data)
        file.flush()
        if sync:
            os.fsync(descriptor)
