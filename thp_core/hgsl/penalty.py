"""The two rules for the penalty λ. Both depend on the group sizes and the number of genes alone."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from scipy import special

from thp_core.support.errors import DataError

GRID_POINTS = 8192  # a power of two, for the FFT; the quantile is interpolated between them


def quantile_penalty(sizes: Sequence[int], p: int) -> float:
    """The paper's λ_sim: √(q / n0), with q the 1 − 1/p quantile of Σ n_t Beta(½, (n_t − 1)/2).

    >>> round(quantile_penalty([78, 113], 76), 3)
    0.33
    """
    return float(np.sqrt(_quantile(tuple(sorted(sizes)), 1 / p) / min(sizes)))


@lru_cache(maxsize=256)
def _quantile(sizes: tuple[int, ...], tail: float) -> float:
    """Convolves the terms on a grid. The paper's random draws would tie hub ranks to a seed."""
    # Each term has a lighter tail than χ²(1), so the quantile lies within this grid.
    step = special.chdtri(len(sizes), tail / 10) / GRID_POINTS
    upper_edges = (np.arange(GRID_POINTS) + 0.5) * step
    masses = {}
    for n in set(sizes):
        cumulative = special.betainc(0.5, (n - 1) / 2, np.minimum(upper_edges / n, 1))
        masses[n] = np.diff(cumulative, prepend=0)
    total = masses[sizes[0]]
    for n in sizes[1:]:
        spectrum = np.fft.rfft(total, 2 * GRID_POINTS) * np.fft.rfft(masses[n], 2 * GRID_POINTS)
        total = np.fft.irfft(spectrum)[:GRID_POINTS].clip(min=0)
    return float(np.interp(1 - tail, np.cumsum(total), upper_edges))


def closed_form_penalty(sizes: Sequence[int], p: int) -> float:
    """The λ of the paper's Theorem 5, which exists only when the smallest group is large enough."""
    k, n0, log_p = len(sizes), min(sizes), np.log(p)
    needed = 8 * (log_p + np.log(k))
    if needed >= n0:
        raise DataError(
            "The closed-form penalty does not exist for this data: it needs more than "
            f"{int(needed)} samples in every group, and the smallest has {n0}. Use the default "
            "penalty."
        )
    tau = np.sqrt(needed / n0)
    return float(np.sqrt((k + 2 * log_p + 2 * np.sqrt(k * log_p)) / (n0 * (1 - tau))))
