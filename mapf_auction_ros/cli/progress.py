"""A line on stderr that shows how a long run is going."""

import contextlib
import shutil
import sys
import threading
from collections.abc import Iterator
from time import monotonic

BAR_WIDTH = 24
QUIET_SECONDS = 1.0  # a shorter run shows nothing
TERMINAL_PERIOD, LOG_PERIOD = 0.1, 5.0


class ProgressLine:
    """Redrawn in place on a terminal and wiped at the end; elsewhere, a new line now and then."""

    def __init__(self) -> None:
        self._terminal = sys.stderr.isatty()
        self._due = monotonic() + (QUIET_SECONDS if self._terminal else LOG_PERIOD)
        self._drawn = False

    def __enter__(self) -> "ProgressLine":
        return self

    def __exit__(self, *exception: object) -> None:
        if self._drawn and self._terminal:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)

    def update(self, fraction: float, text: str) -> None:
        if monotonic() < self._due:
            return
        self._due = monotonic() + (TERMINAL_PERIOD if self._terminal else LOG_PERIOD)
        self._drawn, fraction = True, min(max(fraction, 0.0), 1.0)
        line = f"{fraction:4.0%}  {text}"
        if self._terminal:
            line = f"[{'#' * round(BAR_WIDTH * fraction):.<{BAR_WIDTH}}] {line}"
            line = f"\r{line[: shutil.get_terminal_size().columns - 1]}\x1b[K"
        print(line, end="" if self._terminal else "\n", file=sys.stderr, flush=True)


@contextlib.contextmanager
def compile_notice() -> Iterator[None]:
    """Explain the wait if what runs inside has to compile kernels."""
    text = "Compiling the solver for this machine, which happens once and takes up to a minute."
    timer = threading.Timer(2 * QUIET_SECONDS, print, [text], {"file": sys.stderr, "flush": True})
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
