"""How likely a protein is to be missing from a whole group, if its level there is the same.

Weak proteins go missing more often, so one logistic curve is fitted to the whole table: whether a
value is missing, given the mean of the protein's other values in its group.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from thp_core.support.arrays import Floats

LEAST_CHANCE = 0.02  # even the strongest protein can be missed
STEPS = 20  # bins for each unit of log2 level, far finer than the curve
RIDGE = 1e-3  # keeps the curve finite where no value is missing, or only the weakest are


class Dropout(NamedTuple):
    """The chance that a value is missing is logistic in its protein's level."""

    centre: float
    intercept: float
    slope: float

    def chance(self, levels: Floats) -> Floats:
        logits = self.intercept + self.slope * (levels - self.centre)
        return np.maximum(special.expit(logits), LEAST_CHANCE)


def fit_dropout(groups: Iterable[Floats], others: int) -> Dropout:
    """Fits the curve to blocks of one group's values, each (samples, proteins) with NaN for gaps.

    A cell counts if its protein has at least `others` other values in the block.
    """
    levels, are_missing = [], []
    for values in groups:
        missing = np.isnan(values)
        filled = np.where(missing, 0, values)
        known = (~missing).sum(axis=0) - ~missing
        counted = known >= others
        levels.append((filled.sum(axis=0) - filled)[counted] / known[counted])
        are_missing.append(missing[counted])
    level = np.concatenate(levels)
    if not level.size:
        return Dropout(0, 0, 0)

    centre = float(level.mean())
    bins = np.rint(STEPS * (level - level.min()).clip(max=100)).astype(int)
    cells, gaps = np.bincount(bins), np.bincount(bins, np.concatenate(are_missing))
    terms = np.vander(level.min() - centre + np.arange(len(cells)) / STEPS, 2, increasing=True)

    def loss(curve: Floats) -> tuple[float, Floats]:
        logits = terms @ curve
        value = cells @ np.logaddexp(0, logits) - gaps @ logits + RIDGE * curve @ curve
        gradient = terms.T @ (cells * special.expit(logits) - gaps) + 2 * RIDGE * curve
        return value / len(level), gradient / len(level)

    return Dropout(centre, *optimize.minimize(loss, np.zeros(2), jac=True, tol=1e-9).x)
