"""Decides whether a zero is a measurement, or stands for a value that was not measured."""

from collections import Counter
from dataclasses import replace

import numpy as np

from thp_core.data.notice import Notice
from thp_core.data.value_kind import ValueKind
from thp_core.preparing.units import NOISE_FLOOR, nonzero_sample
from thp_core.reading.cells.gap_marks import as_codes, gap_notice
from thp_core.reading.cells.numbers import LARGEST_LOG_VALUE
from thp_core.reading.matrix import Matrix
from thp_core.support.arrays import Floats, Mask
from thp_core.support.wording import count

LOWEST_LOG_APART = 2.5  # log(x + 1) of counts and TPM runs down to 1 or less
# From zero to the lowest values, in standard deviations of the log values. Judgements: the first
# earns a warning, and only the second a change to the data.
APART, FAR_APART = 1, 2.5


def codes_as_missing(matrix: Matrix, marks: tuple[str, ...]) -> Matrix:
    """The user's codes for a gap, in formats that store numbers.

    Tables of text have lost theirs already.
    """
    for code in as_codes(marks):
        if (cells := matrix.values == code).any():
            found = Counter({f"{code:.15g}": int(cells.sum())})
            matrix = _blanked(matrix, cells, gap_notice("the data", found))
    return matrix


def absent_as_missing(matrix: Matrix, choice: str, kind: ValueKind) -> Matrix:
    """Turns zeros into gaps, if the user, the kind or their distance from the rest says so."""
    if choice == "measured" or (choice == "auto" and kind.is_counted):
        return matrix
    judged = choice == "auto" and kind is not ValueKind.INTENSITIES
    distance = _distance_from_zero(matrix.values) if judged else np.inf
    if distance < APART or not (zeros := matrix.values == 0).any():
        return matrix
    number = count(int(zeros.sum()), "zero")
    clause = f"treated {number} as missing"
    if choice == "missing":
        sentence = f"Treated {number} as missing, as chosen."
    elif not judged:
        sentence = "An intensity of zero means not quantified, and was treated as missing."
        clause = "treated intensities of zero as missing"
    elif distance >= FAR_APART and zeros.mean() < 0.5:
        sentence = (
            f"Treated {number} as missing, since the other values lie far above zero. "
            "If they are measurements, set zeros to measured."
        )
    else:
        sentence = (
            f"{zeros.mean():.1%} of the values are zero, with a gap between them and the rest. They"
            " were kept as measurements. If they stand for 'not detected', set zeros to missing."
        )
        facts = {"options": {"zeros": "missing"}}
        return matrix.noting(Notice("zeros_apart", sentence, facts, warning=True))
    return _blanked(matrix, zeros, Notice("zeros_as_missing", sentence, clause=clause))


def _distance_from_zero(values: Floats) -> float:
    """In standard deviations on a log scale; 0 if the values run down to zero."""
    some = nonzero_sample(values)
    if not some.size:
        return 0
    lowest = np.quantile(some, 0.001)  # not the minimum, which one stray value would decide
    logged = some.max() <= LARGEST_LOG_VALUE
    if lowest < (LOWEST_LOG_APART if logged else NOISE_FLOOR):
        return 0
    if not logged:
        lowest, some = np.log2(lowest), np.log2(some[some > 0])
    return float(lowest / max(some.std(), 1e-9))


def _blanked(matrix: Matrix, cells: Mask, notice: Notice) -> Matrix:
    return replace(matrix, values=np.where(cells, np.nan, matrix.values)).noting(notice)
