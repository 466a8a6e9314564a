"""The maths as each release had it.

A saved fit keeps its own until it is fitted again.
"""

from dataclasses import dataclass

import numpy as np

from thp_core.support.arrays import Floats, Ints

LARGE_GROUP = 30  # samples, from which simulated noise needs no factor


@dataclass(frozen=True)
class Revision:
    number: int
    small_group_factor: bool = True
    # The order of ranking and adjusting for covariates; otherwise adjusting always comes first.
    order_by_gene: bool = True
    stacked_fit: bool = True  # confirms the linear test and differences
    exact_intervals: bool = True  # around a second estimate; otherwise around r

    def shrinkage(self, n: Ints) -> Floats:
        """Each group's factor on r, which makes up for the coarse tails of ranks."""
        excess = (1 / n**2 - 1 / LARGE_GROUP**2).clip(min=0)
        return np.asarray(1 - 4 * excess * self.small_group_factor)


REVISIONS = {
    1: Revision(
        1, small_group_factor=False, order_by_gene=False, stacked_fit=False, exact_intervals=False
    ),
    2: Revision(2, stacked_fit=False, exact_intervals=False),
    3: Revision(3),
}
CURRENT = REVISIONS[3]
