"""Compiled kernels on disk.

Numba's own cache misses a change to a callee in another file, fails where nothing is writable, and
shares an index between processes without a lock. Here each compiled signature is one file, written
atomically and named after every source that it can depend on. That takes Numba's private API, so
the package accepts only the releases of Numba up to the one that it is tested with.
"""

import contextlib
import functools
import hashlib
import os
import pickle
import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.core import caching, compiler, serialize
from numba.core.runtime import rtsys

from mapf_auction_ros.disk import replace_file

_CONFIG: Any = numba.config  # its settings appear only at run time
_PACKAGE = Path(__file__).resolve().parents[1]
_IMPORT = re.compile(rb"^from mapf_auction_ros\.?([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


class KernelCache(caching.NullCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        source = Path(function.__code__.co_filename).resolve()
        self._name = f"{function.__module__}.{function.__name__}.{sys.implementation.cache_tag}"
        self._sources = _fingerprint(source)  # now: the file may change before the first call
        self._folders = _folders(source)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        name = self._file_name(sig, target_context.codegen())
        for folder in self._folders:
            with contextlib.suppress(OSError, EOFError, pickle.UnpicklingError):
                payload = pickle.loads((folder / name).read_bytes())
                rtsys.initialize(target_context)  # the compiler's own set-up is not needed
                return compiler.CompileResult._rebuild(target_context, *payload)
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        if data.library.has_dynamic_globals:  # addresses of this process are compiled in
            return
        name = self._file_name(sig, data.codegen)
        for folder in self._folders:
            with contextlib.suppress(OSError):
                folder.mkdir(parents=True, exist_ok=True)
                replace_file(folder / name, serialize.dumps(data._reduce()), sync=False, mode=0o644)
                for old in folder.glob(f"{self._name}.*.kernel"):
                    if self._sources not in old.name:
                        old.unlink(missing_ok=True)
                return

    def _file_name(self, signature: Any, codegen: Any) -> str:
        versions = numba.__version__, np.__version__, _CONFIG.BOUNDSCHECK
        build = _digest(repr((str(signature), codegen.magic_tuple(), versions)).encode())
        return f"{self._name}.{self._sources}.{build}.kernel"


def _folders(source: Path) -> list[Path]:
    """Where to look for a kernel, and to store it, in order."""
    own = _digest(os.fsencode(source.parent))  # installs must not evict each other's kernels
    if _CONFIG.CACHE_DIR:
        return [Path(_CONFIG.CACHE_DIR, own)]
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return [source.parent / "__pycache__", Path(user_cache, "mapf_auction_ros", "kernels", own)]


@functools.cache
def _fingerprint(source: Path) -> str:
    """A digest of a file and of all that it imports from the package, directly or not."""
    files = [source]
    for file in files:
        files.extend(other for other in _imports(file) if other not in files)
    return _digest(b"".join(map(_read, files)))


@functools.cache
def _imports(source: Path) -> list[Path]:
    files = []
    for module, names in _IMPORT.findall(_read(source)):
        path = _PACKAGE.joinpath(*module.decode().split("."))
        for name in re.findall(r"\w+", names.decode()):
            files += _module_file(path / name) or _module_file(path)
    return list(dict.fromkeys(files))


def _module_file(path: Path) -> list[Path]:
    """The file that Python would import, if any. An upgrade may leave both, or an empty folder."""
    return [file for file in (path / "__init__.py", path.with_suffix(".py")) if file.is_file()][:1]


@functools.cache
def _read(source: Path) -> bytes:
    return source.read_bytes() if source.is_file() else b""


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]
