"""The calibrated method as each release had it.

A saved fit keeps its own until it is fitted again.
"""

from dataclasses import dataclass

import numpy as np

from thp_core.support.arrays import Floats, Ints

LARGE_GROUP = 30


@dataclass(frozen=True)
class Revision:
    number: int
    small_group_factor: bool
    order_by_gene: (
        bool  # of ranking and adjusting for covariates; otherwise adjusting always comes first
    )

    def shrinkage(self, n: Ints) -> Floats:
        """Each group's factor on r.

        It makes up for the coarse tails of ranks, and is 1 from 30 samples up.
        """
        excess = (1 / n**2 - 1 / LARGE_GROUP**2).clip(min=0)
        return np.asarray(1 - 4 * excess * self.small_group_factor)


REVISIONS = {
    1: Revision(1, small_group_factor=False, order_by_gene=False),
    2: Revision(2, small_group_factor=True, order_by_gene=True),
}
CURRENT = REVISIONS[2]
