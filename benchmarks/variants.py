"""Data sets made from another, for the benchmarks that shuffle, split or disturb values."""

from dataclasses import replace

import numpy as np

import thp_core as thp
from thp_core.support.arrays import Floats


def with_values(data: thp.Dataset, values: list[Floats]) -> thp.Dataset:
    """The same genes and groups, with one new array for each group."""
    groups = dict(zip(data.groups, values, strict=True))
    return thp.Dataset._of(
        replace(data._record, groups=groups, reads=None, whole=None, part_of=None)
    )


def with_labels_shuffled(data: thp.Dataset, seed: int) -> thp.Dataset:
    """Groups are standardised first, as their means would make each shuffled group a mixture."""
    pooled = np.vstack([(x - x.mean(axis=0)) / x.std(axis=0) for x in data.groups.values()])
    ends = np.cumsum(list(data.sizes.values()))[:-1]
    return with_values(data, np.split(np.random.default_rng(seed).permutation(pooled), ends))


def random_halves(data: thp.Dataset, seed: int) -> list[thp.Dataset]:
    """Two data sets, each with half of every group's samples."""
    random = np.random.default_rng(seed)
    mixed = [random.permutation(x) for x in data.groups.values()]
    return [with_values(data, [x[half::2] for x in mixed]) for half in (0, 1)]
