"""Repairs to the values. Each step returns a new Matrix and lists what it changed."""

from collections import defaultdict
from collections.abc import Hashable, Iterable
from dataclasses import replace

import numpy as np

from thp_core.data import quality
from thp_core.data.notice import Notice
from thp_core.preparing.grouping import GROUP, group_rows
from thp_core.reading.matrix import Matrix, pick
from thp_core.reading.notices import change
from thp_core.reading.roles import vocabulary
from thp_core.support.arrays import Floats, Mask
from thp_core.support.wording import count, some

MIN_GENES_TO_CALL_COPIES = 20  # with fewer, two samples can agree by chance


def drop_genes(matrix: Matrix, dropped: Mask, reason: str) -> Matrix:
    if not dropped.any():
        return matrix
    genes = pick(matrix.genes, np.flatnonzero(dropped))
    clause = f"set aside {count(len(genes), 'gene')} {reason}"
    notice = change("genes_set_aside", clause, some(genes, 8), genes=genes, reason=reason)
    return matrix.with_genes(np.flatnonzero(~dropped)).noting(notice)


def drop_samples(matrix: Matrix, dropped: Mask, reason: str) -> Matrix:
    if not dropped.any():
        return matrix
    samples = pick(matrix.samples, np.flatnonzero(dropped))
    clause = f"left out {count(len(samples), 'sample')} {reason}"
    notice = change("samples_left_out", clause, some(samples, 8), samples=samples, reason=reason)
    return matrix.with_samples(np.flatnonzero(~dropped)).noting(notice)


def drop_flagged(matrix: Matrix) -> Matrix:
    for flag in dict.fromkeys(filter(None, matrix.flags)):
        flagged = np.array([found == flag for found in matrix.flags])
        matrix = drop_genes(matrix, flagged, f"that {flag.program} marks as {flag.meaning}")
    return matrix


def infinite_as_missing(matrix: Matrix) -> Matrix:
    infinite = np.isinf(matrix.values)
    if not infinite.any():
        return matrix
    number = int(infinite.sum())
    clause = f"treated {count(number, 'infinite value')} as missing"
    notice = change("infinite_values", clause, places(matrix, infinite), values=number)
    return replace(matrix, values=np.where(infinite, np.nan, matrix.values)).noting(notice)


def resolve_repeated_samples(matrix: Matrix, how: str) -> Matrix:
    """A sample counted twice makes every pair of genes look related.

    One id in two groups is a paired design.
    """
    repeats = _repeats(zip(matrix.sample_info[GROUP], matrix.samples, strict=True))
    listed = some(matrix.samples[rows[0]] for rows in repeats)
    if repeats and how == "all":
        matrix = matrix.noting(
            Notice(
                "repeated_samples_kept",
                f"these sample names are repeated, and all were kept: {listed}.",
                warning=True,
            )
        )
    elif repeats:
        values = _averaged(matrix.values, repeats) if how == "mean" else matrix.values
        reason = (
            f"with a repeated name, {'after averaging with' if how == 'mean' else 'keeping'} the "
            "first"
        )
        matrix = drop_samples(
            replace(matrix, values=values), _mask(len(values), (r[1:] for r in repeats)), reason
        )
    if how != "all" and len(matrix.genes) >= MIN_GENES_TO_CALL_COPIES:
        copies = [
            [b]
            for _, b in quality.identical_rows(matrix.values)
            if np.isfinite(matrix.values[b]).any()
        ]
        matrix = drop_samples(
            matrix, _mask(len(matrix.samples), copies), "whose values copy an earlier sample's"
        )
    if how != "all" and (shared := _repeats(matrix.samples)):
        matrix = matrix.noting(
            Notice(
                "samples_in_several_groups",
                "These sample names are repeated in different groups, and all were kept: "
                f"{some(matrix.samples[rows[0]] for rows in shared)}. The tests assume that groups "
                "are independent.",
            )
        )
    return matrix


def drop_empty_samples(matrix: Matrix) -> Matrix:
    missing = np.isnan(matrix.values)
    if not missing.any() or not (usually_there := missing.mean(axis=0) < 0.5).any():
        return matrix
    return drop_samples(
        matrix, missing[:, usually_there].mean(axis=1) > 0.5, "with most values missing"
    )


def drop_flat_genes(matrix: Matrix) -> Matrix:
    for group, rows in group_rows(matrix).items():
        reason = (
            f"that are constant, or have one value in over {quality.MAX_TIED_SHARE:.0%} of the "
            f"samples, in {group}"
        )
        flat = np.zeros(len(matrix.genes), dtype=bool)
        for genes, slab in matrix.in_slabs(rows):
            flat[genes] = quality.mostly_one_value(slab)
        matrix = drop_genes(matrix, flat, reason)
    return matrix


def resolve_repeated_genes(matrix: Matrix, how: str) -> Matrix:
    repeats = _repeats(matrix.genes)
    if not repeats:
        return matrix
    # MARC1 and MARCH1 both become 1-Mar, so the same date need not be the same gene.
    dates = set(vocabulary.date_like(matrix.genes))
    same = [
        columns for columns in repeats if how != "all" and matrix.genes[columns[0]] not in dates
    ]
    if how == "mean":
        matrix = replace(matrix, values=_averaged(matrix.values.T, same).T)
    else:
        means = matrix.values.mean(axis=0)
        same = [sorted(columns, key=lambda j: -means[j]) for columns in same]
    kept = (
        "after averaging with the first"
        if how == "mean"
        else "keeping the one with the highest mean"
    )
    matrix = drop_genes(
        matrix, _mask(len(matrix.genes), (c[1:] for c in same)), f"with a repeated name, {kept}"
    )
    distinct = vocabulary.made_distinct(matrix.genes)
    if numbered := [new for new, old in zip(distinct, matrix.genes, strict=True) if new != old]:
        notice = change(
            "genes_numbered", "numbered the repeated gene names", some(numbered), genes=numbered
        )
        matrix = replace(matrix, genes=distinct).noting(notice)
    return matrix


def note_dates(matrix: Matrix) -> Matrix:
    if dates := vocabulary.date_like(matrix.genes):
        return matrix.noting(
            Notice(
                "date_like_genes",
                "these gene names look like symbols that a spreadsheet turned into dates: "
                f"{some(dates, 30)}. They were kept as they are, since more than one gene fits "
                "some of them. Restore them in the file.",
                {"genes": dates},
                warning=True,
            )
        )
    return matrix


def _repeats(keys: Iterable[Hashable]) -> list[list[int]]:
    places = defaultdict(list)
    for i, key in enumerate(keys):
        places[key].append(i)
    return [found for found in places.values() if len(found) > 1]


def _mask(size: int, positions: Iterable[list[int]]) -> Mask:
    return np.isin(np.arange(size), [i for some_positions in positions for i in some_positions])


def _averaged(values: Floats, repeats: list[list[int]]) -> Floats:
    """A copy with the mean of each set of rows in the first of them."""
    result = values.copy()
    with np.errstate(all="ignore"):  # a value missing in every repeat stays missing, as 0 / 0
        for rows in repeats:
            present = np.count_nonzero(~np.isnan(values[rows]), axis=0)
            result[rows[0]] = np.nansum(values[rows], axis=0) / present
    return result


def places(matrix: Matrix, cells: Mask) -> str:
    return some(
        (
            f"{matrix.genes[j]} in {matrix.samples[cells[:, j].argmax()]}"
            for j in np.flatnonzero(cells.any(axis=0))
        ),
        3,
    )
