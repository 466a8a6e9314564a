"""Known physical interactions between proteins, from STRING."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from thp_core.knowledge.identify import Genes
from thp_core.knowledge.store import table

_ROWS = 1 << 20  # more than the human table has, so that a pair of rows is one number


def are_known(genes: Genes, a: NDArray[np.integer], b: NDArray[np.integer]) -> NDArray[np.bool_]:
    if genes.species is None:
        return np.zeros(len(a), dtype=bool)
    first, second = genes.human[a].astype(np.int64), genes.human[b].astype(np.int64)
    asked = np.minimum(first, second) * _ROWS + np.maximum(first, second)
    return np.isin(asked, _pairs() @ [_ROWS, 1])


def known_share(genes: Genes) -> float:
    """The share of these genes' pairs that is known, which links placed at random would reach."""
    p = len(genes.ids)
    times_measured = np.bincount(genes.human[genes.human >= 0], minlength=_ROWS)
    return float(times_measured[_pairs()].prod(axis=1).sum() / (p * (p - 1) / 2))


@cache
def _pairs() -> NDArray[np.int64]:
    return np.asarray(table("interactions").to_numpy(dtype=np.int64))
