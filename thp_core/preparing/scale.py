"""Puts counts and intensities on a log scale."""

from dataclasses import replace

import numpy as np

from thp_core.data.notice import Notice
from thp_core.data.recipe import Recipe
from thp_core.preparing import units, zeros
from thp_core.preparing.cleaning import drop_samples
from thp_core.reading.matrix import Matrix
from thp_core.reading.notices import change
from thp_core.support.errors import DataError


def rescale(matrix: Matrix, recipe: Recipe) -> Matrix:
    transform = recipe.transform
    matrix = zeros.codes_as_missing(matrix, recipe.missing)
    matrix = units.with_units(matrix, transform)
    matrix = zeros.absent_as_missing(matrix, recipe.zeros)
    if transform == "auto":
        if matrix.units == "counts":
            matrix = matrix.noting(Notice("raw_counts", "The values look like raw counts."))
            transform = "log2-cpm"
        elif matrix.units == "intensities":
            transform = "log2"
        else:
            return _noting_if_unlogged(matrix)
    if transform == "none":
        return matrix
    if (matrix.values < 0).any():
        raise DataError(
            f"The {transform} transform needs values of 0 or more, and some are negative. Choose "
            "'none'."
        )
    if transform == "log2":
        notice = change("transformed", "transformed the values to log2(x + 1)", transform="log2")
        return replace(matrix, values=np.log2(matrix.values + 1)).noting(notice)
    return _log_cpm(matrix)


def _noting_if_unlogged(matrix: Matrix) -> Matrix:
    if not units.looks_unlogged(matrix.values):
        return matrix
    sentence = (
        "The values do not look log-transformed, and were left as they are. That makes no "
        "difference to the calibrated test, but choose the log2 transform before ranking genes, "
        "adjusting for covariates or using the published method."
    )
    return matrix.noting(Notice("not_logged", sentence))


def _log_cpm(matrix: Matrix) -> Matrix:
    depth = np.nansum(matrix.values, axis=1)
    matrix = drop_samples(matrix, depth == 0, "with no counts at all")
    values = matrix.values * (1e6 / depth[depth > 0, None])
    values += 1
    np.log2(values, out=values)

    scale = "log2(CPM + 1), with each sample's total over all genes"
    sentence = f"Transformed the counts to {scale}. Zeros stay zero."
    clause = f"transformed the counts to {scale}"
    notices = [Notice("transformed", sentence, {"transform": "log2-cpm"}, clause=clause)]
    if len(matrix.genes) < units.FEW_GENES_FOR_CPM:
        sentence = (
            f"totals over only {len(matrix.genes)} genes can themselves link genes. Load the "
            "whole count table and choose the genes here, or set the transform to log2."
        )
        notices.append(Notice("few_genes_for_cpm", sentence, warning=True))
    return replace(matrix, values=values).noting(*notices)
