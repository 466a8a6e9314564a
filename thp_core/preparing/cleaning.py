"""Repairs to the values. Each step returns a new Matrix and lists what it changed."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import replace

import numpy as np

from thp_core.data import quality
from thp_core.data.notice import Notice
from thp_core.preparing.grouping import GROUP, SUBJECT
from thp_core.reading.cells.annotation_cells import placeholders
from thp_core.reading.combine import FILE_COLUMN
from thp_core.reading.matrix import Matrix, pick
from thp_core.reading.notices import change
from thp_core.reading.roles import vocabulary
from thp_core.support.arrays import Floats, Mask
from thp_core.support.errors import DataError
from thp_core.support.wording import count, some

MIN_GENES_TO_CALL_COPIES = 20  # with fewer, two samples can agree by chance


def drop_genes(matrix: Matrix, dropped: Mask, reason: str, way_back: str = "") -> Matrix:
    if not dropped.any():
        return matrix
    genes = pick(matrix.genes, np.flatnonzero(dropped))
    clause = f"set aside {count(len(genes), 'gene')} {reason}"
    listed = some(dict.fromkeys(genes), 8)
    notice = change("genes_set_aside", clause, listed, way_back, genes=genes, reason=reason)
    return matrix.with_genes(np.flatnonzero(~dropped)).noting(notice)


def drop_samples(matrix: Matrix, dropped: Mask, reason: str) -> Matrix:
    if not dropped.any():
        return matrix
    samples = pick(matrix.samples, np.flatnonzero(dropped))
    clause = f"left out {count(len(samples), 'sample')} {reason}"
    notice = change("samples_left_out", clause, some(samples, 8), samples=samples, reason=reason)
    return matrix.with_samples(np.flatnonzero(~dropped)).noting(notice)


def require_samples(matrix: Matrix, names: Iterable[str], purpose: str, option: str) -> None:
    known = set(matrix.samples)
    if unknown := [name for name in names if name not in known]:
        raise DataError(
            f"There is no sample {some(unknown)} {purpose}. The samples are called "
            f"{some(matrix.samples)}. Correct the names ({option})."
        )


def name_in_group(sample: str, group: str) -> str:
    """Names one of several samples that share a name, as a patient's tumour and normal may."""
    return f"{sample} of {group}"


def ways_to_name(matrix: Matrix) -> list[set[str]]:
    """For each sample, its name alone, with its group, and with its file."""
    ways = [{sample} for sample in matrix.samples]
    for column in (GROUP, FILE_COLUMN):
        for i, group in enumerate(matrix.sample_info.get(column, ())):
            ways[i].add(name_in_group(matrix.samples[i], group))
    return ways


def drop_chosen(matrix: Matrix, names: tuple[str, ...]) -> Matrix:
    chosen = np.array([not ways.isdisjoint(names) for ways in ways_to_name(matrix)], dtype=bool)
    return drop_samples(matrix, chosen, "by choice")


def drop_flagged(matrix: Matrix) -> Matrix:
    for flag in dict.fromkeys(filter(None, matrix.flags)):
        flagged = np.array([found == flag for found in matrix.flags])
        matrix = drop_genes(matrix, flagged, f"that {flag.program} marks as {flag.meaning}")
    return matrix


def drop_nameless(matrix: Matrix) -> Matrix:
    """Rows that share a placeholder are not one gene of that name."""
    marks = placeholders(matrix.genes)
    if not marks:
        return matrix
    nameless = np.array([gene in marks for gene in matrix.genes])
    return drop_genes(matrix, nameless, "with a placeholder for a name")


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
    repeats = repeats_in(zip(matrix.sample_info[GROUP], matrix.samples, strict=True))
    if how == "all":
        if not repeats:
            return matrix
        listed = some(matrix.samples[rows[0]] for rows in repeats)
        sentence = f"these sample names are repeated, and all were kept: {listed}."
        return matrix.noting(Notice("repeated_samples_kept", sentence, warning=True))

    reason = "with a repeated name, keeping the first"
    if repeats and how == "mean":
        matrix = replace(matrix, values=averaged(matrix.values, repeats))
        reason = "with a repeated name, after averaging with the first"
    matrix = drop_samples(matrix, all_but_first(len(matrix.samples), repeats), reason)
    matrix = _drop_copies(matrix)

    if SUBJECT not in matrix.sample_info and (shared := repeats_in(matrix.samples)):
        listed = some(matrix.samples[rows[0]] for rows in shared)
        sentence = (
            f"These sample names are repeated in different groups, and all were kept: {listed}. "
            "The tests assume that groups are independent."
        )
        matrix = matrix.noting(Notice("samples_in_several_groups", sentence))
    return matrix


def _drop_copies(matrix: Matrix) -> Matrix:
    if len(matrix.genes) < MIN_GENES_TO_CALL_COPIES:
        return matrix
    copies = np.zeros(len(matrix.samples), dtype=bool)
    for _, later in quality.identical_rows(matrix.values):
        copies[later] = np.isfinite(matrix.values[later]).any()
    return drop_samples(matrix, copies, "whose values copy an earlier sample's")


def drop_empty_samples(matrix: Matrix) -> Matrix:
    """Leaves out the samples that lack most of the genes that most samples have."""
    missing = np.isnan(matrix.values)
    if not missing.any():
        return matrix
    usually_there = missing.mean(axis=0) < 0.5
    if not usually_there.any():
        return matrix
    empty = missing[:, usually_there].mean(axis=1) > 0.5
    return drop_samples(matrix, empty, "with most values missing")


def resolve_repeated_genes(
    matrix: Matrix, how: str, are_unusable: Callable[[Matrix], Mask]
) -> Matrix:
    """Of rows with one name, those that `are_unusable` marks count only if it marks them all."""
    repeats = repeats_in(matrix.genes)
    if not repeats:
        return matrix
    # MARC1 and MARCH1 both become 1-Mar, so the same date need not be the same gene.
    dates = set(vocabulary.date_like(matrix.genes))
    if how != "all":
        same = [columns for columns in repeats if matrix.genes[columns[0]] not in dates]
        matrix = _one_row_each(matrix, same, how, are_unusable(matrix))

    distinct = vocabulary.made_distinct(matrix.genes)
    if numbered := [new for new, old in zip(distinct, matrix.genes, strict=True) if new != old]:
        clause = "numbered the repeated gene names"
        notice = change("genes_numbered", clause, some(numbered), genes=numbered)
        matrix = replace(matrix, genes=distinct).noting(notice)
    return matrix


def _one_row_each(matrix: Matrix, same: list[list[int]], how: str, unusable: Mask) -> Matrix:
    if how == "mean":
        reason = "with a repeated name, after averaging with the first"
        same = [sorted(columns, key=unusable.__getitem__) for columns in same]
        values = matrix.values.copy()
        for columns in same:
            alike = [j for j in columns if unusable[j] == unusable[columns[0]]]
            values[:, columns[0]] = values[:, alike].mean(axis=1)  # a gap in any stays a gap
        matrix = replace(matrix, values=values)
    else:
        reason = "with a repeated name, keeping the one with the highest mean"
        present = ~np.isnan(matrix.values)
        means = matrix.values.sum(axis=0, where=present) / present.sum(axis=0).clip(min=1)
        same = [sorted(columns, key=lambda j: (unusable[j], -means[j])) for columns in same]
    return drop_genes(matrix, all_but_first(len(matrix.genes), same), reason)


def note_dates(matrix: Matrix) -> Matrix:
    dates = vocabulary.date_like(matrix.genes)
    if not dates:
        return matrix
    sentence = (
        "these gene names look like symbols that a spreadsheet turned into dates: "
        f"{some(dates, 30)}. They were kept as they are, since more than one gene fits "
        "some of them. Restore them in the file."
    )
    return matrix.noting(Notice("date_like_genes", sentence, {"genes": dates}, warning=True))


def repeats_in(keys: Iterable[Hashable]) -> list[list[int]]:
    places = defaultdict(list)
    for i, key in enumerate(keys):
        places[key].append(i)
    return [found for found in places.values() if len(found) > 1]


def all_but_first(size: int, repeats: list[list[int]]) -> Mask:
    later = np.zeros(size, dtype=bool)
    for positions in repeats:
        later[positions[1:]] = True
    return later


def averaged(values: Floats, repeats: list[list[int]]) -> Floats:
    """A copy with the mean of each set of rows in the first of them."""
    result = values.copy()
    with np.errstate(all="ignore"):  # a value missing in every repeat stays missing, as 0 / 0
        for rows in repeats:
            present = np.count_nonzero(~np.isnan(values[rows]), axis=0)
            result[rows[0]] = np.nansum(values[rows], axis=0) / present
    return result


def places(matrix: Matrix, cells: Mask) -> str:
    """Examples of where the marked cells are, one for each gene."""
    examples = []
    for j in np.flatnonzero(cells.any(axis=0)):
        first = cells[:, j].argmax()
        examples.append(f"{matrix.genes[j]} in {matrix.samples[first]}")
    return some(examples, 3)
