"""Hidden factors, such as an unrecorded batch.

They are directions among the samples along which many genes move together.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from thp_core.support.arrays import Floats

MOST_FACTORS = 20
WINDOW = 5  # eigenvalues that show the slope of the noise


class Spectrum(NamedTuple):
    eigenvalues: Floats  # largest first
    components: Floats  # (samples, eigenvalues), orthonormal


def spectrum(scores: Floats) -> Spectrum:
    """Of genes × samples.

    Eigenvalues that are zero, as centring and covariates leave some, are left out.
    """
    p, n = scores.shape
    values, vectors = np.linalg.eigh(scores.T @ scores if n <= p else scores @ scores.T)
    kept = np.flatnonzero(values > 1e-10 * values[-1])[::-1]
    components = vectors[:, kept] if n <= p else scores.T @ vectors[:, kept] / np.sqrt(values[kept])
    return Spectrum(values[kept] / n, components)


def count_factors(eigenvalues: Floats, shape: tuple[int, ...]) -> int:
    """Onatski's (2010) rule: the last gap between eigenvalues twice as steep as the noise edge."""
    most = min(MOST_FACTORS, min(shape) // 3, len(eigenvalues) - WINDOW)
    if most < 1:
        return 0
    gaps = -np.diff(eigenvalues[: most + 1])
    factors, tried = most, set()
    while factors not in tried:
        tried.add(factors)
        edge = np.arange(factors, factors + WINDOW)
        slope = np.polyfit(edge ** (2 / 3), eigenvalues[edge], 1)[0]
        steep = np.flatnonzero(gaps >= 2 * abs(slope))
        factors = int(steep[-1]) + 1 if steep.size else 0
    return factors


def in_each_group(groups: Iterable[str], counts: Iterable[int]) -> str:
    """As in "2 in A, 0 in B"."""
    return ", ".join(f"{number} in {group}" for group, number in zip(groups, counts, strict=True))
