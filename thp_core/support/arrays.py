"""Names for the array types used throughout, and a quick median."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]


def row_medians(values: Floats) -> Floats:
    """Like np.nanmedian, but without its warning for a row of gaps, and faster."""
    ordered = np.sort(values, axis=1)  # gaps go last
    present = (~np.isnan(ordered)).sum(axis=1)
    rows = np.arange(len(ordered))
    return (ordered[rows, (present - 1) // 2] + ordered[rows, present // 2]) / 2
