"""A section of a saved analysis, and the checks on one that is read back, which may be damaged."""

from typing import Any

import numpy as np

Section = dict[str, Any]  # of what JSON can hold, arrays, and further sections


def strings(items: Any) -> list[str]:
    require(
        isinstance(items, list) and all(isinstance(item, str) for item in items),
        "names are not text",
    )
    return list(items)


def require_positions(size: int, *arrays: np.ndarray) -> None:
    require(
        all(x.dtype.kind == "i" and ((x >= 0) & (x < size)).all() for x in arrays),
        "a gene is unknown",
    )


def require(holds: bool, otherwise: str) -> None:
    if not holds:
        raise ValueError(otherwise)


def require_shares(*values: Any) -> None:
    require(all(np.all((x >= 0) & (x <= 1)) for x in values), "a probability is out of range")
