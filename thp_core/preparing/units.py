"""Tells from the values whether they are read counts, intensities or neither."""

import re
from dataclasses import replace

import numpy as np

from thp_core.data.notice import Notice
from thp_core.knowledge.identify import identify
from thp_core.reading.cells.numbers import LARGEST_LOG_VALUE
from thp_core.reading.matrix import Matrix
from thp_core.reading.roles import measures, vocabulary
from thp_core.support.arrays import Floats

# The limits here are judgements. Each decision that rests on one is told in a notice.
FEW_GENES_FOR_CPM = 100  # with fewer, a single gene moves its sample's total
LARGEST_COUNT = 10**9  # more reads than a whole library usually has
NOISE_FLOOR = 100  # counts run down to 1; an instrument reports no peak so small
_INTENSITY = re.compile(
    r"(?<![a-z])(intensit(y|ies)|(max)?lfq|ibaq|peak[\W_]?area|avg[\W_]?signal)", re.IGNORECASE
)
_COMPOUND = re.compile(
    r"(?i:[a-z]{3}(ate|ine|ose|ol|one|ide|phan)|\bacid)\b"
    r"|^[A-Za-z]{2,6}[ (]?[dOP]?-?\d\d?:\d"  # lipids, as in PC(34:1)
    r"|^(HMDB\d{5,}|CHEBI:\d+|C\d{5}|M\d{2,4}T\d+)$|\d\.\d+(m/z|n)$|^\d+\.\d+[_/@]+\d+\.\d+$"
)


def with_units(matrix: Matrix, transform: str) -> Matrix:
    """The matrix with its units set, if its format did not give them and its whole numbers do."""
    if matrix.units or not _looks_like_counts(matrix.values):
        return matrix
    reason = "" if transform == "log2-cpm" else _against_counts(matrix)
    if not reason:
        return replace(matrix, units="counts")
    sentence = (
        f"The values are whole numbers, but were taken for intensities or peak areas: {reason}. "
        "If they are read counts, set the transform to log2-cpm and normalise to ratios."
    )
    return replace(matrix, units="intensities").noting(Notice("taken_for_intensities", sentence))


def _against_counts(matrix: Matrix) -> str:
    """Why these whole numbers are not read counts; empty if they can be."""
    some = nonzero_sample(matrix.values)
    if vocabulary.share_matching(_COMPOUND, matrix.genes) > 0.4:
        return "they are listed under the names of compounds"
    measure = [note.facts["measure"] for note in matrix.notices if note.kind == measures.CHOSEN]
    if vocabulary.share_matching(_INTENSITY, measure or matrix.samples) > 0.5:
        return "their titles say so"
    if some.max() > LARGEST_COUNT:
        return "some are over a billion"
    # A typical gene with 50,000 reads takes a small panel; with a million it is implausible.
    lowest, typical = np.quantile(some, [0.01, 0.5])
    if lowest < NOISE_FLOOR or typical < 50_000:
        return ""
    if typical > 1_000_000:
        return "most are over a million, and hardly any is small"
    have_gene_ids = vocabulary.share_matching(vocabulary.GENE_ID, matrix.genes) > 0.5
    if have_gene_ids or identify(matrix.genes[:2000]).species:
        return ""
    return "hardly any is small, and their names are not those of known genes"


def nonzero_sample(values: Floats) -> Floats:
    """Evenly spaced values, of about 200 samples and 5,000 genes, which bounds the time."""
    samples, genes = values.shape
    some = values[:: max(samples // 200, 1), :: max(genes // 5000, 1)]
    return some[np.isfinite(some) & (some != 0)]


def looks_unlogged(values: Floats) -> bool:
    some = nonzero_sample(values)
    if not some.size or some.min() < 0:
        return False
    return bool(some.max() > max(LARGEST_LOG_VALUE, 10 * np.median(some)))


def _looks_like_counts(values: Floats) -> bool:
    """Whether all values are whole, or many are, as in the estimates of Salmon and RSEM."""
    some = nonzero_sample(values)
    if not some.size or (values < 0).any():
        return False
    whole, large = some % 1 == 0, some > LARGEST_LOG_VALUE
    if whole.all():
        return bool(large.any() or (values == 0).any())
    if large.all() or not large.any() or values.shape[1] < FEW_GENES_FOR_CPM:
        return False
    # Values rounded to a few significant digits are whole only when they are large, so the small
    # ones count too. With one decimal, a tenth would be whole by chance.
    return bool(min(whole[large].mean(), whole[~large].mean()) > 0.25)
