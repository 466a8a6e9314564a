"""Evens out depth or loading, and puts counts and intensities on a log scale.

The kind of the values decides what is left at "auto".
`normalise` decides the division and `transform` the logs.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from thp_core.data.dataset import Reads
from thp_core.data.notice import Notice
from thp_core.data.recipe import Recipe
from thp_core.data.value_kind import ValueKind
from thp_core.preparing import depth, taxa, units, zeros
from thp_core.preparing.cleaning import drop_samples
from thp_core.preparing.grouping import group_rows
from thp_core.reading.matrix import Matrix
from thp_core.reading.notices import change
from thp_core.support.arrays import Floats
from thp_core.support.errors import DataError
from thp_core.support.wording import count


def judge_values(
    matrix: Matrix, recipe: Recipe, *, standardised: bool = False
) -> tuple[Matrix, units.Verdict]:
    """Decides what the values are, and turns the codes and zeros that stand for gaps into gaps."""
    matrix = zeros.codes_as_missing(matrix, recipe.missing)
    verdict = units.judge(matrix, recipe, standardised=standardised)
    matrix, kind = matrix.noting(verdict.notice), verdict.kind
    may_be_nested = kind.is_counted or not verdict.chosen  # counts and logs of taxa, too
    if kind is ValueKind.TAXA or (may_be_nested and taxa.are_nested(matrix.genes)):
        matrix = taxa.keep_one_rank(matrix, recipe.genes)
    return zeros.absent_as_missing(matrix, recipe.zeros, kind), verdict


def is_counted(kind: ValueKind, recipe: Recipe) -> bool:
    """Whether the values are treated as counts."""
    return kind.is_counted or recipe.transform == "log2-cpm"


def rescale(matrix: Matrix, recipe: Recipe, verdict: units.Verdict) -> Matrix:
    transform, normalise, kind = recipe.transform, recipe.normalise, verdict.kind
    are_counts = is_counted(kind, recipe)
    if normalise == "auto" and not (are_counts or kind.has_depth):
        normalise = "none"
    if transform == "auto" and are_counts:
        transform = "log2-cpm"
    elif transform == "auto" and kind is ValueKind.INTENSITIES:
        transform = "log2"

    take_logs = transform in ("log2", "log2-cpm")
    if take_logs and has_negative_values(matrix):
        raise DataError(
            f"The {transform} transform needs values of 0 or more, and some are negative. Choose "
            "'none', or set values to linear."
        )
    if are_counts and normalise != "none":
        return _per_million(matrix, normalise, take_logs=take_logs)
    if are_counts:
        matrix, totals = _with_totals(matrix)
        ones = np.ones(len(totals))
        reads = Reads(ones * depth.geometric_mean(totals), totals, ones, take_logs)
        matrix = replace(matrix, reads=reads)
    if normalise != "none":
        matrix = _evened(matrix, normalise, may_be_logs=not (take_logs or kind.is_amount))
    if take_logs:
        values = matrix.values + 1
        notice = change("transformed", "transformed the values to log2(x + 1)", transform="log2")
        return replace(matrix, values=np.log2(values, out=values)).noting(notice)
    if kind is ValueKind.LINEAR and normalise == "auto" and not verdict.chosen:
        matrix = _noting_if_scaled(matrix)
    return _noting_no_logs(matrix) if transform == "auto" and kind.is_amount else matrix


def division(notes: Iterable[Notice]) -> str:
    """What the samples were divided by, as a value of `normalise`."""
    for note in notes:
        if "normalise" in note.facts:
            return str(note.facts["normalise"])
    return "none"


def has_negative_values(matrix: Matrix) -> bool:
    """Infinite ones do not count, as they become gaps."""
    lowest = np.fmin.reduce(matrix.values, axis=None, initial=0)
    if np.isinf(lowest):
        lowest = matrix.values.min(initial=0, where=np.isfinite(matrix.values))
    return bool(lowest < 0)


def _with_totals(counts: Matrix) -> tuple[Matrix, Floats]:
    """The samples that have any reads, and how many each has."""
    totals = np.nansum(counts.values, axis=1)
    return drop_samples(counts, totals <= 0, "with no counts at all"), totals[totals > 0]


def _per_million(matrix: Matrix, normalise: str, *, take_logs: bool) -> Matrix:
    matrix, totals = _with_totals(matrix)
    depths = totals
    used, how = "total", "each sample's total over all genes"
    if normalise != "total" and totals.size:
        ratios = depth.median_of_ratios(depth.Amounts(matrix.values))
        if len(ratios.reference) >= depth.FEWEST_FOR_COUNTS:
            used, how = "ratios", f"each sample's depth from {_ratio_words(ratios)}"
            depths = ratios.factors * depth.geometric_mean(totals)
            depths = np.where(np.isnan(ratios.offsets), totals, depths)
        else:
            matrix = matrix.noting(_too_few_for_ratios(ratios))

    reads = Reads(depths, totals, 1e6 / depths, take_logs)
    values = matrix.values * reads.one_read[:, None]
    if take_logs:
        values += 1
        np.log2(values, out=values)
    scale = f"{'log2(CPM + 1)' if take_logs else 'counts per million (CPM)'}, with {how}"
    notice = Notice(
        "transformed",
        f"Transformed the counts to {scale}. Zeros stay zero.",
        {"transform": "log2-cpm" if take_logs else "none", "normalise": used},
        clause=f"transformed the counts to {scale}",
    )
    matrix = replace(matrix, values=values, reads=reads).noting(notice)
    if used == "total":
        return _noting_if_few_genes(matrix, ratios_may_help=normalise == "total")
    return matrix


def _too_few_for_ratios(ratios: depth.Ratios) -> Notice:
    sentence = (
        f"Totals were used for depth: the median of ratios needs {depth.FEWEST_FOR_COUNTS} genes "
        f"with counts in {depth.REFERENCE_PERCENT}% of the samples, and the table has "
        f"{len(ratios.reference)}."
    )
    return Notice("few_reference_genes", sentence)


def _noting_if_few_genes(matrix: Matrix, *, ratios_may_help: bool) -> Matrix:
    if len(matrix.genes) >= units.FEW_GENES_FOR_CPM:
        return matrix
    remedy = "Load the whole count table, if there is one, and choose the genes here."
    if ratios_may_help and len(matrix.genes) >= depth.FEWEST_FOR_COUNTS:
        remedy = "Set normalise to ratios, which a few abundant genes do not sway."
    sentence = f"totals over only {len(matrix.genes)} genes can themselves link genes. {remedy}"
    return matrix.noting(Notice("few_genes_for_cpm", sentence, warning=True))


def _evened(matrix: Matrix, normalise: str, *, may_be_logs: bool) -> Matrix:
    """Divides rates, intensities or their logs, by factors around 1 that keep their units."""
    amounts = depth.Amounts.judged(matrix.values) if may_be_logs else depth.Amounts(matrix.values)
    if normalise == "total":
        how = "its total over all genes, relative to the other samples'"
        return _divided(matrix, amounts, depth.total_factors(amounts), "total", how)

    if normalise == "ratios":
        ratios = depth.median_of_ratios(amounts)
    elif found := depth.uneven_loading(amounts, list(group_rows(matrix).values())):
        ratios = found
        sentence = (
            "Nearly all genes rise and fall together from sample to sample, as uneven loading "
            "makes them. If that is biology, set normalise to none."
        )
        matrix = matrix.noting(Notice("uneven_loading", sentence))
    else:
        return matrix
    if not ratios.reference.size:
        sentence = (
            f"no gene is positive in {depth.REFERENCE_PERCENT}% of the samples, so there is no "
            "median of ratios, and loading was not evened out. Totals can be used (normalise)."
        )
        return matrix.noting(Notice("few_reference_genes", sentence, warning=True))
    how = f"its size factor, from {_ratio_words(ratios)}"
    return _divided(matrix, amounts, ratios.factors, "ratios", how)


def _divided(
    matrix: Matrix, amounts: depth.Amounts, factors: Floats, used: str, how: str
) -> Matrix:
    clause = f"divided each sample's values by {how}"
    if amounts.logged:
        clause += ", undoing the logs first and taking them again after"
    notice = change("normalised", clause, normalise=used)
    return replace(matrix, values=amounts.divided(factors)).noting(notice)


def _ratio_words(ratios: depth.Ratios) -> str:
    genes = count(len(ratios.reference), "gene")
    return f"the median of ratios over {genes} (Anders and Huber, 2010)"


def _noting_if_scaled(matrix: Matrix) -> Matrix:
    """A small panel is not divided unasked, but it may be estimated counts that nothing names."""
    if len(matrix.genes) >= depth.FEWEST_FOR_OTHERS:
        return matrix
    if (fold := depth.scaled_fold(matrix)) <= depth.PLAIN_FOLD:
        return matrix
    sentence = (
        f"nearly all genes rise and fall together, by up to {fold:.1f}-fold, as uneven depth or "
        "loading makes them. That links genes, and was not divided out. For read counts, set "
        "values to estimated-counts; for other amounts, set normalise to ratios."
    )
    return matrix.noting(Notice("depth_left", sentence, warning=True))


def _noting_no_logs(matrix: Matrix) -> Matrix:
    used = division(matrix.notices)
    done = "were left as they are" if used == "none" else "no logs were taken"
    sentence = (
        f"The values do not look log-transformed, and {done}. That makes no difference to the "
        "calibrated test, but choose the log2 transform before ranking genes, adjusting for "
        "covariates or using the published method."
    )
    if has_negative_values(matrix):
        sentence = (
            f"The values are not logs, and {done}, since those below zero have none. That makes no "
            "difference to the calibrated test, but a ranking by variance favours strong signals."
        )
    return matrix.noting(Notice("not_logged", sentence))
