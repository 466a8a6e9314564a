"""Fills missing values for the network, without linking genes.

A mean or median would put genes that share their gaps at the same spot together, and so link them.
So would a value from another batch, once the batches are adjusted for.
"""

import zlib
from dataclasses import replace

import numpy as np

from thp_core.data.notice import Notice
from thp_core.preparing import covariates
from thp_core.preparing.cleaning import places
from thp_core.reading.matrix import Matrix
from thp_core.reading.notices import change
from thp_core.support.arrays import Floats, Ints, Mask
from thp_core.support.wording import count

MIN_DONORS = 5  # the usual number in predictive mean matching, as in R's mice
TIED_SHARE = 0.1  # a judgement: a gene is full of ties if one value fills more of its samples


def fill(matrix: Matrix, rows_of: dict[str, Ints], covariate_names: tuple[str, ...]) -> Matrix:
    """Fills each gap with a draw from the same gene and group. `rows_of` has the network's groups.

    Draws are seeded by the gene's name and go by the samples' names, so the order of a file does
    not matter.
    """
    missing = np.isnan(matrix.values)
    if not missing.any():
        return matrix
    values = matrix.values.copy()
    designs = covariates.designs(matrix, covariate_names)
    streams = {}
    for j in np.flatnonzero(missing.any(axis=0)):
        seed = zlib.crc32(matrix.genes[j].encode(errors="replace"))
        streams[j] = np.random.default_rng(seed)
    for group, members in rows_of.items():
        names = [matrix.samples[i] for i in members]
        by_name = sorted(range(len(names)), key=names.__getitem__)
        rows = members[by_name]
        design = designs[group][by_name] if group in designs else None
        for j, random in streams.items():
            gaps = missing[rows, j]
            if design is None:
                observed = values[rows[~gaps], j]
                values[rows[gaps], j] = random.choice(observed, gaps.sum(), replace=False)
            elif gaps.any():
                values[rows[gaps], j] = _draw_given_covariates(values[rows, j], design, random)
    # No analysis reads these genes' values in the other groups. The levels have the gaps.
    elsewhere = np.isnan(values)
    np.copyto(values, np.nanmean(values, axis=0), where=elsewhere)
    notice = _notice(matrix, missing, adjusted=bool(designs))
    return replace(matrix, values=values).noting(notice)


def _draw_given_covariates(gene: Floats, design: Floats, random: np.random.Generator) -> Floats:
    """For each gap, its fitted value plus the residual of a donor.

    A donor is an observed sample with a similar fitted value, which keeps the spread of the gap's
    own batch. Where a gene is missing in a whole batch, the level of that batch is arbitrary, and
    the adjustment removes it later.
    """
    gaps = np.isnan(gene)
    observed = gene[~gaps]
    centred = design - design[~gaps].mean(axis=0)
    slopes = np.linalg.lstsq(centred[~gaps], observed - observed.mean(), rcond=1e-8)[0]
    # Row by row, so that equal covariates give equal values.
    fitted = (centred * slopes).sum(axis=1)

    shifts = fitted[gaps, None] - fitted[~gaps]  # (gaps, observed)
    distances = np.abs(shifts)
    reach = np.sort(distances, axis=1)[:, :MIN_DONORS].max(axis=1, keepdims=True)
    donors = np.where(distances <= reach, random.random(distances.shape), -1).argmax(axis=1)
    if _is_full_of_ties(observed):
        return observed[donors]  # the least shift would rank a zero above or below all other zeros
    return observed[donors] + shifts[np.arange(len(donors)), donors]


def _is_full_of_ties(values: Floats) -> bool:
    commonest = np.unique(values, return_counts=True)[1].max()
    return bool(commonest > max(1, TIED_SHARE * len(values)))


def _notice(matrix: Matrix, missing: Mask, *, adjusted: bool) -> Notice:
    gaps, genes = int(missing.sum()), int(missing.any(axis=0).sum())
    how = "values drawn at random from the same gene and group"
    if adjusted:
        how += ", allowing for the covariates"
    clause = f"filled {count(gaps, 'missing value')} in {count(genes, 'gene')} with {how}"
    clause += ", for the network only"
    return change("values_filled", clause, places(matrix, missing), values=gaps)
