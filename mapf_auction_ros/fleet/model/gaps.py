"""What two robots keep between them. Apart from the geometry, so that settings need no Numba."""

from typing import NamedTuple


class Gaps(NamedTuple):
    """Distances between the centres of two robots of one `radius`."""

    planned: float  # what plans keep
    least: float  # robots found nearer than planned may part, down to this
    radius: float
