"""Warnings about a map, as one line each."""

import contextlib
import sys
import warnings
from collections.abc import Iterator

from mapf_auction_ros.errors import MapWarning


@contextlib.contextmanager
def printing_warnings() -> Iterator[None]:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", MapWarning)
        yield
    for warning in caught:
        print(f"warning: {warning.message}", file=sys.stderr)
