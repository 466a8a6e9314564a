"""Single cells are not the replicates of a study, so each subject's cells become one sample."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from thp_core.data import limits
from thp_core.data.dataset import CELLS_ALONE
from thp_core.data.notice import Notice
from thp_core.data.recipe import INDEPENDENT, SAME_NAME, Recipe
from thp_core.data.value_kind import ValueKind
from thp_core.preparing import cleaning, covariates, grouping, made_groups, scale, subjects, units
from thp_core.preparing.grouping import GROUP, SUBJECT
from thp_core.reading.matrix import FIRST_CELLS, Matrix, pick
from thp_core.reading.roles import vocabulary
from thp_core.support.arrays import Floats, Ints
from thp_core.support.errors import DataError
from thp_core.support.monitor import checkpoint
from thp_core.support.wording import count

CELL_BARCODE = re.compile(r".*(?<![A-Z])[ACGT]{12,}(?![A-Z])")
_BARCODE_PART = re.compile(r"[\W_]*[ACGT]{12,}([-.]1(?!\d))?")
_TITLE = r"(.*[\W_])?({})s?[\W_]*(id|identifier|no|number|name|code|label)?"
SUBJECT_TITLES = [  # an individual comes first, since it may have given several samples
    re.compile(_TITLE.format(words), re.IGNORECASE)
    for words in (
        "donor|patient|subject|individual|ind|participant|animal|mouse",
        "(bio)?sample|specimen",
        r"orig[\W_]?ident",
    )
]
FEWEST_SUBJECTS = 2  # in every group
FEWEST_CELLS_EACH = 3  # on average; a judgement, since the formats of cells also hold bulk studies
SLAB_VALUES = 10_000_000


def are_cells(matrix: Matrix) -> bool:
    """By barcodes for names, or by the format, unless each individual has only a row or two."""
    if vocabulary.share_matching(CELL_BARCODE, matrix.samples) > 0.5:
        return True
    for column in filter(SUBJECT_TITLES[0].fullmatch, matrix.sample_info):
        if len(matrix.samples) < FEWEST_CELLS_EACH * len(set(matrix.sample_info[column])):
            return False
    return matrix.single_cells


def as_samples(matrix: Matrix, recipe: Recipe) -> Matrix:
    """Returns the samples, with their groups and subjects.

    A sample is the cells of one subject in one group, or else a single cell.
    """
    # Cells are chosen by their row numbers, since a copy of their values may not fit in memory.
    numbers = np.arange(len(matrix.samples), dtype=float)[:, None]
    cells = replace(matrix.with_values(numbers), genes=["row"], gene_info={}, flags=[])
    cells = grouping.assign_groups(cells, recipe)
    cells = covariates.settle_types(cells, recipe)
    cells = covariates.drop_unmeasured(cells, recipe.covariates)
    for_cells = replace(recipe, same_subject=())  # which joins samples, once they are made
    cells = _with_subjects(cells, for_cells)

    if SUBJECT in cells.sample_info:
        unknown = np.array([not subject for subject in cells.sample_info[SUBJECT]], dtype=bool)
        cells = cleaning.drop_samples(cells, unknown, "that are cells of no known subject")
        samples = _by_subject(matrix, cells, for_cells)
    else:
        cleaning.require_samples(matrix, recipe.drop_samples, "to leave out", "drop_samples")
        samples = _one_by_one(matrix, cleaning.drop_chosen(cells, recipe.drop_samples))
    samples = replace(samples, genes=matrix.genes, gene_info=matrix.gene_info, flags=matrix.flags)
    return subjects.assign(samples, replace(recipe, subject=INDEPENDENT))


def _with_subjects(cells: Matrix, recipe: Recipe) -> Matrix:
    """With the column SUBJECT, if the recipe or a column's title tells of subjects."""
    if recipe.subject == SAME_NAME:
        rests = [_BARCODE_PART.sub("", name) for name in cells.samples]
        if not any(rests) or rests == cells.samples:
            raise DataError(
                "The names of the cells hold no subject beside a barcode. Name the column of "
                "donors or samples instead (subject)."
            )
        return cells.with_sample_column(SUBJECT, rests)
    if recipe.subject is not None:
        return subjects.assign(cells, recipe)
    taken = {*recipe.covariates, *made_groups.sources(recipe.group or "", cells.sample_info)}
    for title in SUBJECT_TITLES:
        for column in filter(title.fullmatch, cells.sample_info):
            if column not in taken and _can_be_subjects(cells, column):
                labels = grouping.labels_in(cells, column)
                reason = "These are single cells, which are not the replicates of a study."
                return subjects.take_found(cells, replace(recipe, subject=column), labels, reason)
    return cells


def _can_be_subjects(cells: Matrix, column: str) -> bool:
    labels, groups = grouping.labels_in(cells, column), cells.sample_info[GROUP]
    if 2 * labels.count("") > len(labels):
        return False
    if len(set(labels)) == len(labels):
        return False  # it names the cells themselves
    pairs = set(zip(labels, groups, strict=True))
    in_group = Counter(group for label, group in pairs if label)
    return all(in_group[group] >= FEWEST_SUBJECTS for group in set(groups))


def _rows(cells: Matrix) -> Ints:
    return cells.values[:, 0].astype(int)


def _one_by_one(matrix: Matrix, cells: Matrix) -> Matrix:
    advice = "Name the column of donors or samples (subject), so that each one's cells are summed."
    if len(cells.samples) * len(matrix.genes) > limits.MAX_CELLS:
        raise DataError(
            f"Taken cell by cell, the data is too large: the limit is {limits.MAX_CELLS:,} values. "
            f"{advice} Or save a copy with fewer cells or genes."
        )
    values = matrix.with_samples(_rows(cells)).dense().values
    sentence = (
        "the tests take each cell as an independent sample, which cells from one donor are not. "
        f"So the results speak of these cells alone. {advice}"
    )
    return cells.with_values(values).noting(Notice(CELLS_ALONE, sentence, warning=True))


def _by_subject(matrix: Matrix, cells: Matrix, recipe: Recipe) -> Matrix:
    cells, names = _without_chosen(cells, _sample_names(cells), recipe)
    members: dict[str, list[int]] = {}
    for i, name in enumerate(names):
        members.setdefault(name, []).append(i)
    sets = list(members.values())
    if not sets:
        raise DataError("No cell is left. Check the subjects (subject), and what is left out.")
    limits.require_shape("The data, by subject,", len(sets), len(matrix.genes))

    first = matrix.samples[:FIRST_CELLS]
    first_cells = replace(matrix, values=matrix.values[:FIRST_CELLS], samples=first)
    # The judge measures depth within groups, and these cells need not have any.
    first_cells = first_cells.with_sample_column(GROUP, [grouping.ALL] * len(first))
    kind = _kind(first_cells, recipe)
    summed = scale.is_counted(kind, recipe)
    base = _base_of_logs(first_cells.values) if kind is ValueKind.LOGS and not summed else None
    rows = [_rows(cells)[positions] for positions in sets]
    values = _totals(matrix.all_values, rows, base)
    if not summed:
        values /= np.array([len(positions) for positions in sets])[:, None]
    if base:
        values = np.log1p(values) / np.log(base)

    behind = [[name, *pick(cells.samples, positions)] for name, positions in members.items()]
    merged = subjects.merge(cells, recipe, summed=summed)
    notices = []
    for notice in merged.notices:
        if notice.kind == subjects.MERGED:
            notice = _about_cells(notice, behind, summed=summed, were_logs=base is not None)
        notices.append(notice)
    return replace(merged, values=values, samples=list(members), notices=notices, units=kind.value)


def _sample_names(cells: Matrix) -> list[str]:
    """For each cell, its subject; with its group, if the subject is in several."""
    pairs = list(zip(cells.sample_info[SUBJECT], cells.sample_info[GROUP], strict=True))
    distinct = list(dict.fromkeys(pairs))
    groups_of = Counter(subject for subject, _ in distinct)
    names = []
    for subject, group in distinct:
        names.append(f"{subject} ({group})" if groups_of[subject] > 1 else subject)
    name_of = dict(zip(distinct, vocabulary.made_distinct(names), strict=True))
    return [name_of[pair] for pair in pairs]


def _without_chosen(cells: Matrix, names: list[str], recipe: Recipe) -> tuple[Matrix, list[str]]:
    """A name in `drop_samples` is that of a cell, or of the sample that cells make."""
    known = replace(cells, samples=list(dict.fromkeys([*names, *cells.samples])))
    cleaning.require_samples(known, recipe.drop_samples, "to leave out", "drop_samples")
    unwanted = set(recipe.drop_samples)
    pairs = zip(names, cells.samples, strict=True)
    chosen = np.array([not unwanted.isdisjoint(pair) for pair in pairs], dtype=bool)
    return cleaning.drop_samples(cells, chosen, "by choice"), pick(names, np.flatnonzero(~chosen))


def _kind(first_cells: Matrix, recipe: Recipe) -> ValueKind:
    """Judged on the cells, since their sums and means look like other things."""
    standardised = units.are_standardised(first_cells.values)
    kind = units.judge(first_cells, recipe, standardised=standardised).kind
    if kind is ValueKind.CALLS and recipe.values == "auto":  # shallow cells have a read or two
        return ValueKind.COUNTS
    return kind


def _base_of_logs(logs: Floats) -> float | None:
    """Of log(x + 1): the base that gives the cells the most even totals. None for other logs."""
    if np.nanmin(logs) != 0:
        return None

    def unevenness(base: float) -> float:
        totals = np.expm1(logs * np.log(base)).sum(axis=1, where=np.isfinite(logs))
        return float(totals.std() / totals.mean())

    return min((np.e, 2.0), key=unevenness)


def _totals(values: Any, sets: list[Ints], base: float | None) -> Floats:
    """(sets, genes): the sum of each set of rows, after logs to `base` are undone.

    The mean of logs would turn a difference in depth into one of genes. A gap counts as the mean
    of the set's other values.
    """
    from scipy import sparse

    sizes = np.array([len(rows) for rows in sets])
    places = (np.repeat(np.arange(len(sets)), sizes), np.concatenate(sets))
    member = sparse.csc_array((np.ones(sizes.sum()), places), shape=(len(sets), values.shape[0]))
    totals, gaps = np.zeros((2, len(sets), values.shape[1]))
    for rows, genes in _slabs(values):
        checkpoint()
        slab = sparse.csr_array(values[rows, genes], dtype=float, copy=True)
        missing = ~np.isfinite(slab.data)
        if missing.any():
            marks = sparse.csr_array((missing, slab.indices, slab.indptr), shape=slab.shape)
            gaps[:, genes] += (member[:, rows] @ marks).toarray()
            slab.data[missing] = 0
        if base:
            slab.data = np.expm1(slab.data * np.log(base))
        totals[:, genes] += (member[:, rows].tocsr() @ slab).toarray()
    with np.errstate(all="ignore"):  # a value that every cell lacks stays missing
        totals *= sizes[:, None] / (sizes[:, None] - gaps)
    return np.asarray(totals)


def _slabs(values: Any) -> Iterator[tuple[slice, slice]]:
    """The cells and the genes of each piece, cut the way that the values lie in memory."""
    cells, genes = values.shape
    by_gene = getattr(values, "format", "") == "csc"
    step = max(1, SLAB_VALUES // max(1, cells if by_gene else genes))
    for start in range(0, genes if by_gene else cells, step):
        piece = slice(start, start + step)
        yield (slice(None), piece) if by_gene else (piece, slice(None))


def _about_cells(
    merged: Notice, behind: list[list[str]], *, summed: bool, were_logs: bool
) -> Notice:
    """Rewords the notice of the merging.

    Each list of `behind` is a sample's name, and then those of its cells.
    """
    sizes = [len(names) - 1 for names in behind]
    done = "summed the counts of" if summed else "averaged"
    clause = f"{done} each subject's cells within a group"
    if were_logs:
        clause += ", undoing the logs first and taking them again after"
    clause += f" ({count(sum(sizes), 'cell')} became {count(len(sizes), 'sample')})"
    sentence = f"{clause.capitalize()}. A sample has {min(sizes):,} to {count(max(sizes), 'cell')}."
    for name, groups in subjects.blended_columns([merged]).items():
        if groups:
            sentence += f" This blends {name}; the groups {groups!r} keep it apart (group)."
    facts = {**merged.facts, "samples": behind}
    return replace(merged, sentence=sentence, facts=facts, clause=clause)
