"""The one judge of what the values are: counts, rates, logs, z-scores and so on.

It looks at a sample of the cells, so its time does not grow with the table.
"""

import re
from dataclasses import dataclass

import numpy as np

from thp_core.data.notice import Notice
from thp_core.data.recipe import Recipe
from thp_core.data.value_kind import VERDICT, ValueKind
from thp_core.knowledge.identify import identify
from thp_core.preparing import depth, taxa
from thp_core.reading.cells.numbers import LARGEST_LOG_VALUE
from thp_core.reading.matrix import Matrix
from thp_core.reading.roles import measures, vocabulary
from thp_core.support.arrays import Floats

# The limits here are judgements. The verdict that rests on them is told in a notice.
FEW_GENES_FOR_CPM = 100  # with fewer, a single gene moves its sample's total
LARGEST_COUNT = 10**9  # more reads than a whole library usually has
LARGE_TYPICAL_COUNT = 50_000
NOISE_FLOOR = 100  # counts run down to 1; an instrument reports no peak so small
LARGEST_MEAN_RATE = 100  # a million, shared among 10,000 genes or more
LARGEST_CALL = 2  # genotypes run from 0 to 2, and calls of copy number from -2 to 2
LARGE_SHARE = 0.01  # of values too large for logs
MANY_GENES = 1000  # enough that a good share of them are off
LEAST_BACKGROUND, BACKGROUND_FOLD = 20, 1.6  # its height, and its width up to the lower quartile
STEADY_SHARE = 0.4  # of the mean; the median variance of four Poisson counts is 0.79 of it
WHOLES = (1, 100, 10**6)  # what shares, percentages and TPM add up to
_COUNTED = re.compile(r"(?<![a-z])(raw|read|gene|est)?counts?(?![a-z])|numreads", re.IGNORECASE)
_RATE = re.compile(r"(?<![a-z])([tcr]pm|[fr]pkm)|per[\W_]?million", re.IGNORECASE)
_NORMALISED = re.compile(r"(?<![a-z])(norm(ali[sz]ed|ed|counts?)?|tmm)(?![a-z])", re.IGNORECASE)
_Z_SCORE = re.compile(r"(?<![a-z])z[\W_]?scores?", re.IGNORECASE)
_ENSEMBL = re.compile(r"^ENS[A-Z]*[GT]\d{6}")
_ARRAY_PROBE = re.compile(r"_[as]t$|^(ILMN_|A_\d+_P)\d+$|^TC\w+\.\w+\.\d$")
_INTENSITY = re.compile(
    r"(?<![a-z])(intensit(y|ies)|(max)?lfq|ibaq|peak[\W_]?area|avg[\W_]?signal)", re.IGNORECASE
)
_COMPOUND = re.compile(
    r"(?i:[a-z]{3}(ate|ine|ose|ol|one|ide|phan)|\bacid)\b"
    r"|^[A-Za-z]{2,6}[ (]?[dOP]?-?\d\d?:\d"  # lipids, as in PC(34:1)
    r"|^(HMDB\d{5,}|CHEBI:\d+|C\d{5}|M\d{2,4}T\d+)$|\d\.\d+(m/z|n)$|^\d+\.\d+[_/@]+\d+\.\d+$"
)


@dataclass(frozen=True)
class Verdict:
    kind: ValueKind
    reason: str = ""  # where the kind is not plain to see
    chosen: bool = False

    @property
    def notice(self) -> Notice:
        words, facts = self.kind.words, {"values": self.kind.value}
        clause = f"took the values for {words}"
        if self.chosen:
            return Notice(VERDICT, f"Took the values for {words}, as chosen.", facts, clause=clause)
        sentence = f"The values look like {words}."
        if self.reason:
            sentence = f"The values look like {words}: {self.reason}. If not, set values."
        if self.kind is ValueKind.CALLS:
            sentence = (
                f"the values look like {words}. The tests are made for measured levels, so take "
                "their results as rough."
            )
        # The methods already tell of counts and intensities, by their transform.
        is_plain = self.kind in (ValueKind.COUNTS, ValueKind.INTENSITIES, ValueKind.LOGS)
        is_doubtful = self.kind is ValueKind.CALLS
        return Notice(VERDICT, sentence, facts, is_doubtful, "" if is_plain else clause)


def judge(matrix: Matrix, recipe: Recipe, *, standardised: bool) -> Verdict:
    """The user's word comes first, then the format's, then what the values and their titles show.

    `standardised` is what `are_standardised` said before any sample was left out.
    """
    if recipe.values != "auto":
        return Verdict(ValueKind(recipe.values), chosen=True)
    if matrix.units in tuple(ValueKind):
        return Verdict(ValueKind(str(matrix.units)))
    some = nonzero_sample(matrix.values)
    if not some.size:
        return Verdict(ValueKind.LINEAR)
    are_whole = bool((some == np.rint(some)).all())
    if are_whole and _are_calls(matrix.values, some):
        return Verdict(ValueKind.CALLS)

    title = " ".join(_measure(matrix) or [file.name for file in recipe.files[:1]])
    if some.min() < 0:
        if standardised or _Z_SCORE.search(title):
            return Verdict(ValueKind.Z_SCORES)
        return _among_signed(matrix.values, some)
    if _look_counted(matrix.values, some):
        if recipe.transform != "log2-cpm" and (reason := _against_counts(matrix, some)):
            return Verdict(ValueKind.INTENSITIES, f"they are whole numbers, but {reason}")
        return Verdict(ValueKind.COUNTS if are_whole else ValueKind.ESTIMATED_COUNTS)
    return _among_fractions(matrix, some, title)


def _among_signed(values: Floats, some: Floats) -> Verdict:
    if _many_are_large(some):
        return Verdict(ValueKind.LINEAR, "some are below zero, but many are too large for logs")
    if abs(np.median(some)) < 0.25 and np.quantile(np.abs(some), 0.75) < 1.5:
        return Verdict(ValueKind.LOG_RATIOS)  # centred by sample, or on a reference
    # Logs of low amounts are negative too, but then whole genes are.
    cells = _whole_genes(values)
    if cells.size and np.median(np.abs(np.nanmean(cells, axis=0)) / np.nanstd(cells, axis=0)) < 1:
        return Verdict(ValueKind.LOG_RATIOS)
    return Verdict(ValueKind.LOGS)


def _among_fractions(matrix: Matrix, some: Floats, title: str) -> Verdict:
    if taxa.are_nested(matrix.genes):
        return Verdict(ValueKind.TAXA)
    rows = matrix.values[:: max(len(matrix.samples) // 20, 1)]
    totals = rows.sum(axis=1, where=np.isfinite(rows))
    for whole in WHOLES:
        if np.median(np.abs(totals / whole - 1)) < 0.001:  # what rounding leaves
            return Verdict(ValueKind.RATES, f"each sample adds up to {whole:,}")
    if some.max() <= 1:
        return Verdict(ValueKind.RATES, "all lie between 0 and 1")
    if not _too_large_for_logs(some):
        return Verdict(ValueKind.LOGS)

    if _RATE.search(title) or vocabulary.share_matching(_RATE, matrix.samples) > 0.5:
        return Verdict(ValueKind.RATES)
    if _NORMALISED.search(title):
        return Verdict(ValueKind.RATES if _COUNTED.search(title) else ValueKind.LINEAR)
    if _COUNTED.search(title) and not _against_counts(matrix, some):
        return Verdict(ValueKind.ESTIMATED_COUNTS, "the name of the file or measure says so")
    if _have_depth_of_reads(matrix, some, totals):
        return Verdict(ValueKind.ESTIMATED_COUNTS, "whole samples differ as their depth would")
    return Verdict(ValueKind.LINEAR)


def _have_depth_of_reads(matrix: Matrix, some: Floats, totals: Floats) -> bool:
    """Ensembl's ids point to sequencing, whose rates would be smaller and even in depth."""
    if len(matrix.genes) < FEW_GENES_FOR_CPM:
        return False
    if vocabulary.share_matching(_ENSEMBL, matrix.genes) <= 0.5:
        return False
    if totals.mean() / len(matrix.genes) < LARGEST_MEAN_RATE:
        return False
    if np.median(some) > LARGE_TYPICAL_COUNT or totals.max() < depth.PLAIN_FOLD * totals.min():
        return False
    columns = np.arange(0, len(matrix.genes), max(len(matrix.genes) // 1000, 1))
    return depth.scaled_fold(matrix.with_genes(columns)) > depth.PLAIN_FOLD


def _are_calls(values: Floats, some: Floats) -> bool:
    if np.abs(some).max() > LARGEST_CALL:
        return False
    # A sample of very sparse counts may hold nothing larger.
    return not (np.isfinite(values) & (values > LARGEST_CALL)).any()


def _look_counted(values: Floats, some: Floats) -> bool:
    """Whether all values are whole, or many are, as in the estimates of Salmon and RSEM."""
    whole, large = some == np.rint(some), some > LARGEST_LOG_VALUE
    if whole.all():
        return bool((large.any() or (values == 0).any()) and not (values < 0).any())
    if large.all() or not large.any() or values.shape[1] < FEW_GENES_FOR_CPM:
        return False
    # Values rounded to a few significant digits are whole only when they are large, so the small
    # ones count too. With one decimal, a tenth would be whole by chance.
    return bool(min(whole[large].mean(), whole[~large].mean()) > 0.25 and not (values < 0).any())


def _against_counts(matrix: Matrix, some: Floats) -> str:
    """Why these numbers are not read counts; empty if they can be."""
    if vocabulary.share_matching(_COMPOUND, matrix.genes) > 0.4:
        return "they are listed under the names of compounds"
    if vocabulary.share_matching(_INTENSITY, _measure(matrix) or matrix.samples) > 0.5:
        return "their titles say so"
    if vocabulary.share_matching(_ARRAY_PROBE, matrix.genes) > 0.5:
        return "they are listed under the probes of an array"
    if _rest_on_background(matrix, some):
        return "many lie just above a floor, as on the background of an array"
    if _are_steadier_than_reads(matrix.values):
        return "the low ones vary far less than reads do by chance"
    if some.max() > LARGEST_COUNT:
        return "some are over a billion"
    # A typical gene with 50,000 reads takes a small panel; with a million it is implausible.
    lowest, typical = np.quantile(some, [0.01, 0.5])
    if lowest < NOISE_FLOOR or typical < LARGE_TYPICAL_COUNT:
        return ""
    if typical > 1_000_000:
        return "most are over a million, and hardly any is small"
    have_gene_ids = vocabulary.share_matching(vocabulary.GENE_ID, matrix.genes) > 0.5
    if have_gene_ids or identify(matrix.genes[:2000]).species:
        return ""
    return "hardly any is small, and their names are not those of known genes"


def _rest_on_background(matrix: Matrix, some: Floats) -> bool:
    """A gene that is off has no reads, but on an array it has the background's brightness."""
    if len(matrix.genes) < MANY_GENES:
        return False
    floor, lowest, quarter, highest = np.quantile(some, [0.001, 0.01, 0.25, 0.99])
    is_crowded = quarter < BACKGROUND_FOLD * lowest and highest > 10 * quarter
    return bool(floor >= LEAST_BACKGROUND and is_crowded and not (matrix.values == 0).any())


def _are_steadier_than_reads(values: Floats) -> bool:
    """The variance of a count is at least its mean, as in Poisson's law."""
    if values.shape[1] < MANY_GENES or len(values) < 4:
        return False
    cells = _whole_genes(values)
    if not cells.size or (cells == 0).any():
        return False
    means, variances = np.nanmean(cells, axis=0), np.nanvar(cells, axis=0, ddof=1)
    low = means <= np.quantile(means, 0.25)
    return bool(np.median(variances[low] / means[low]) < STEADY_SHARE)


def _measure(matrix: Matrix) -> list[str]:
    return [note.facts["measure"] for note in matrix.notices if note.kind == measures.CHOSEN]


def are_standardised(values: Floats) -> bool:
    """Whether most genes have a mean of 0 and one and the same spread, near 1."""
    cells = _whole_genes(values)
    if not cells.size:
        return False
    spreads = np.nanstd(cells, axis=0)
    usual = np.median(spreads)  # as low as 0.82 if three samples at a time were scaled with n - 1
    alike = (np.abs(spreads / usual - 1) < 0.1) & (np.abs(np.nanmean(cells, axis=0)) < 0.1)
    return bool(0.8 < usual < 1.1 and alike.mean() > 0.7)


def look_unlogged(values: Floats) -> bool:
    """For values that came with no verdict."""
    some = nonzero_sample(values)
    return bool(some.size) and _too_large_for_logs(some)


def _too_large_for_logs(some: Floats) -> bool:
    has_long_tail = some.min() > 0 and some.max() > max(LARGEST_LOG_VALUE, 10 * np.median(some))
    return bool(has_long_tail) or _many_are_large(some)


def _many_are_large(some: Floats) -> bool:
    return bool((some > LARGEST_LOG_VALUE).mean() > LARGE_SHARE)


def nonzero_sample(values: Floats) -> Floats:
    """Evenly spaced values, of about 200 samples and 5,000 genes, which bounds the time."""
    samples, genes = values.shape
    some = values[:: max(samples // 200, 1), :: max(genes // 5000, 1)]
    return some[np.isfinite(some) & (some != 0)]


def _whole_genes(values: Floats) -> Floats:
    """Every sample of about 200 evenly spaced genes, less those that do not vary."""
    cells = values[:, :: max(values.shape[1] // 200, 1)]
    cells = np.where(np.abs(cells) < 1e100, cells, np.nan).astype(float)  # squares must fit
    highest = np.fmax.reduce(cells, axis=0, initial=-np.inf)
    return cells[:, highest > np.fmin.reduce(cells, axis=0, initial=np.inf) + 1e-100]
