"""The arrays that every layer passes about. Those of one layer alone are named there."""

import numpy as np
from numpy.typing import NDArray

Flags = NDArray[np.bool_]  # (n,)
Floats = NDArray[np.float64]  # (n,)
Indices = NDArray[np.int64]  # (n,): robots, vertices, or rows of another array
Mask = NDArray[np.bool_]  # (rows, columns)
Points = NDArray[np.float64]  # (n, 2), or (2,) for one: x and y in metres
Segments = NDArray[np.float64]  # (n, 4): x and y of one end, then of the other
