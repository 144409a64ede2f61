"""The Numba decorators, their cache on disk, and what plain Numba code lacks.

May import: nothing.
"""

import importlib
import os
import sys


def _import_numba() -> None:
    """Numba hooks into any `coverage` that it finds, and dies of an old one, as Ubuntu 24.04 has.

    The hook serves only NUMBA_JIT_COVERAGE. Every use of Numba comes through this package.
    """
    if "numba" in sys.modules or os.environ.get("NUMBA_JIT_COVERAGE", "0") != "0":
        return
    loaded = sys.modules.get("coverage")
    sys.modules["coverage"] = None  # type: ignore[assignment]  # which makes its import fail
    try:
        importlib.import_module("numba")
    finally:
        del sys.modules["coverage"]
        if loaded:
            sys.modules["coverage"] = loaded


_import_numba()
