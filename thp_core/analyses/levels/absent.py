"""Proteins that have values on one side of a comparison and none on the other."""

from typing import NamedTuple

import numpy as np

from thp_core.analyses.levels.fitting import Fitted
from thp_core.analyses.levels.model import Model
from thp_core.analyses.levels.values import LevelValues
from thp_core.inference.absence import fit_dropout
from thp_core.support.arrays import Floats, Ints, Mask

LEAST_VALUES = 2  # on the side where it is present
MOST_CELLS = 2_000_000  # far more than a curve of two numbers needs


class Absences(NamedTuple):
    """A row for each such protein."""

    rows: Ints  # of `Fitted`
    absent: Mask  # (proteins, sides)
    highest: Ints  # the side with the highest mean
    p_value: Floats


def absences(values: LevelValues, model: Model, fitted: Fitted, sides: Floats) -> Absences:
    """Tests whether so many gaps are likely at the level that the protein has elsewhere.

    `sides` is (groups, sides), with a one where a group of the model is on a side.
    """
    present = fitted.present @ sides
    rows = np.flatnonzero((present == 0).any(axis=1) & (present.max(axis=1) >= LEAST_VALUES))
    present, sums = present[rows], fitted.sums[rows] @ sides
    absent = present == 0
    highest = np.where(absent, -np.inf, sums / present.clip(min=1)).argmax(axis=1)
    if not rows.size:
        return Absences(rows, absent, highest, np.zeros(0))

    stride = 1 + len(values.whole.genes) * len(model.rows) // MOST_CELLS
    logs = values.logs(slice(None, None, stride))
    sizes = model.indicators.sum(axis=0)
    others = int(min(LEAST_VALUES, sizes.max() - 1))  # duplicates have only one other value
    dropout = fit_dropout((logs[members > 0] for members in model.indicators.T), others)
    chance = dropout.chance(sums.sum(axis=1) / present.sum(axis=1))
    # A protein with several gaps even in its fullest group is weaker than its few values say.
    own_share = ((sizes - fitted.present[rows] - 1) / sizes).min(axis=1)
    chance = np.maximum(chance, own_share)
    # Only the largest empty group counts. A weak protein that was seen twice by luck gets too high
    # a level, and the gaps of several groups together would make that a sure finding.
    gaps = ((absent @ sides.T) * sizes).max(axis=1)
    return Absences(rows, absent, highest, np.minimum(1, 2 * chance**gaps))
