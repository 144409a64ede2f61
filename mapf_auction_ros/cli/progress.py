"""A line on stderr that shows how a long run is going."""

import contextlib
import sys
import threading
from collections.abc import Iterator

from tqdm import tqdm

QUIET_SECONDS = 1.0  # a shorter run shows nothing


class ProgressLine(tqdm):
    """Only on a terminal, and wiped at the end."""

    def __init__(self) -> None:
        layout = "{percentage:3.0f}% |{bar:24}| {desc}"
        super().__init__(
            total=1, bar_format=layout, delay=QUIET_SECONDS, miniters=0, leave=False, disable=None
        )

    def show(self, fraction: float, text: str) -> None:
        self.set_description_str(text, refresh=False)
        self.update(min(fraction, 1.0) - self.n)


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
