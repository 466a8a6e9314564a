"""Data sets made from another, for the benchmarks that shuffle, split or disturb values."""

from dataclasses import replace

import thp_core as thp
from thp_core.support.arrays import Floats


def with_values(data: thp.Dataset, values: list[Floats]) -> thp.Dataset:
    """The same genes and groups, with one new array for each group."""
    groups = dict(zip(data.groups, values, strict=True))
    return thp.Dataset._of(
        replace(data._record, groups=groups, reads=None, whole=None, part_of=None)
    )
