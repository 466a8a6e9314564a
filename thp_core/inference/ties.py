"""Breaks the ties that would carry a sample's depth or batch into its ranks, and so link genes.

The random numbers follow from the names of the gene and the sample, so neither a seed nor the
order of a file can change a result.
"""

import zlib
from collections import Counter
from collections.abc import Iterable

import numpy as np
from scipy import special

from thp_core.data.dataset import DataRecord
from thp_core.support.arrays import Floats, Mask

LEAST_DISPERSION = 1e-6  # as good as Poisson's, and the formulas stay finite


def uniforms(data: DataRecord, group: str, genes: Mask) -> Floats:
    """(genes, samples) of numbers that are as good as random, between 0 and 1."""
    seen = Counter[str]()
    samples = []
    for name in data.sample_names(group):
        seen[name] += 1  # repeated names can be kept
        samples.append(f"{group} {name} {seen[name]}")
    of_genes = _codes(data.genes[j] for j in np.flatnonzero(genes))
    bits = (of_genes[:, None] << np.uint64(32)) | _codes(samples)
    # The mixing step of SplitMix64 (Steele, Lea and Flood, 2014).
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    bits ^= bits >> np.uint64(31)
    return np.asarray(((bits >> np.uint64(11)) + 0.5) / 2**53)


def _codes(names: Iterable[str]) -> np.ndarray:
    return np.array([zlib.crc32(name.encode(errors="replace")) for name in names], np.uint64)


def randomised_quantiles(counts: Floats, depths: Floats, uniform: Floats) -> Floats:
    """F(x − 1) + U f(x) for counts of genes × samples (Dunn and Smyth, 1996).

    F is negative binomial. Its mean follows the sample's depth, and its dispersion is the gene's
    own, by moments.
    """
    x = np.rint(counts)  # estimated counts have fractions
    means = (x.sum(axis=1, keepdims=True) / depths.sum() * depths).clip(min=1e-12)
    excess = (np.square(x - means) - means).sum(axis=1) / np.square(means).sum(axis=1)
    size = 1 / excess.clip(min=LEAST_DISPERSION)[:, None]
    chance = size / (size + means)
    log_ways = special.gammaln(x + size) - special.gammaln(size) - special.gammaln(x + 1)
    mass = np.exp(log_ways - size * np.log1p(means / size) + x * np.log(means / (size + means)))
    below = special.betainc(size, x, chance, out=np.zeros_like(x), where=x > 0)
    return np.asarray(below + uniform * mass)


def ranks_without_ties(x: Floats, uniform: Floats) -> Floats:
    """Each row's ranks from 0, with equal values in the order of `uniform`."""
    return np.lexsort((uniform, x)).argsort(axis=1).astype(float)
