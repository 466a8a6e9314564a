"""Turns columns such as batch, age or sex into designs to regress out within each group."""

from dataclasses import replace
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from thp_core.data.notice import Notice, factor_levels
from thp_core.data.recipe import CATEGORY, NUMBER, Recipe
from thp_core.preparing import cleaning
from thp_core.preparing.grouping import GROUP, SUBJECT, group_rows
from thp_core.reading.cells.annotation_cells import (
    Numbers,
    case_changes,
    label_changes,
    read_categories,
    read_labels,
    read_numbers,
)
from thp_core.reading.matrix import Matrix, as_text, pick
from thp_core.reading.notices import cells_read, change
from thp_core.reading.roles import vocabulary
from thp_core.support.arrays import Floats
from thp_core.support.errors import DataError
from thp_core.support.wording import some

CONFOUNDED = 0.5  # a warning is due once most of a covariate's variation lies between the groups
MOST_CODES = 12  # a judgement: so few different numbers may be codes, which have no mean
FEWEST_TO_A_CODE = 3  # subjects; a judgement, as ages and weights seldom all repeat so often
TYPE_SETTLED = "column_type"
MIXED = "\0"  # joins the categories of samples that were averaged; no file's cell holds it
_BLOCK_COLUMN = vocabulary.whole(
    r"(litter|block|cage|tank|family|pair|donor|patient|subject|individual|animal)"
    r"( (id|no|number))?"
)


class _Encoded(NamedTuple):
    columns: Floats  # (samples, columns)
    form: str  # such as "as a number"


def settle_types(matrix: Matrix, recipe: Recipe) -> Matrix:
    """Notes which covariates of numbers are categories, and the types that the user chose.

    This is decided once, since a subject's samples may be merged later.
    """
    chosen = dict(recipe.column_types)
    for name, kind in chosen.items():
        _require_column(matrix, name, "to give a type (column_types)")
        if kind == NUMBER and read_numbers(matrix.sample_info[name], name, as_trait=True) is None:
            raise DataError(
                f"The column {name} does not hold numbers, so its type cannot be number. Correct "
                "its cells, or leave its type open (column_types)."
            )
        sentence = f"Took the column {name} for a {kind}, as chosen."
        matrix = matrix.noting(Notice(TYPE_SETTLED, sentence, {"column": name, "type": kind}))
    for name in recipe.covariates:
        _require_column(matrix, name, "to adjust for")
        reason = "" if name in chosen else _why_categories(matrix, name)
        if reason:
            sentence = (
                f"The numbers in {name} are adjusted for as categories, since {reason}. For a "
                "straight line, set its type to number (column_types)."
            )
            facts = {"column": name, "type": CATEGORY}
            matrix = matrix.noting(Notice(TYPE_SETTLED, sentence, facts))
    return matrix


def _require_column(matrix: Matrix, name: str, purpose: str) -> None:
    if name not in matrix.sample_info:
        known = some(_own_columns(matrix), 20) or "none"
        raise DataError(
            f"There is no column {name!r} {purpose}. The samples' columns are: {known}."
        )


def _why_categories(matrix: Matrix, name: str) -> str:
    """Empty if the column is text, or if its numbers are amounts."""
    cells = matrix.sample_info[name]
    numbers = read_numbers(cells, name)
    if numbers is None:
        return ""
    if name in factor_levels(matrix.notices):
        return "the file marks it as a factor"
    if vocabulary.BATCH_COLUMN.match(name) or _BLOCK_COLUMN.match(name):
        return "its title says so"
    subjects = matrix.sample_info.get(SUBJECT, [""] * len(cells))
    holders: dict[float, set[str | int]] = {}
    for row in np.flatnonzero(~np.isnan(numbers.values)):
        holders.setdefault(numbers.values[row], set()).add(subjects[row] or int(row))
    # With two values, a line and categories are the same model.
    if numbers.clash or not 2 < len(holders) <= MOST_CODES:
        return ""
    if min(map(len, holders.values())) < FEWEST_TO_A_CODE:
        return ""
    return f"it has only {len(holders)} values, and each is repeated"


def _type_of(matrix: Matrix, name: str) -> str | None:
    """What `settle_types` noted. None if the cells speak for themselves."""
    for note in matrix.notices:
        if note.kind == TYPE_SETTLED and note.facts["column"] == name:
            return str(note.facts["type"])
    return None


def _encoded(matrix: Matrix, name: str) -> _Encoded:
    return encode(name, matrix.sample_info[name], _type_of(matrix, name))


def drop_unmeasured(matrix: Matrix, covariates: tuple[str, ...]) -> Matrix:
    for name in covariates:
        cells, kind = matrix.sample_info[name], _type_of(matrix, name)
        numbers = _numbers(name, cells, kind)
        if numbers and numbers.clash:
            raise DataError(
                f"The covariate {name} mixes units ({numbers.clash}) that cannot be converted "
                "here. Write all its values in one unit."
            )
        matrix = matrix.noting(*cells_read(name, changes(name, cells, kind)))
        unknown = np.isnan(_encoded(matrix, name).columns[:, 0])
        if unknown.all():
            raise DataError(
                f"No sample has a value for the covariate {name}. Fill it in, or do not adjust "
                "for it (covariates)."
            )
        matrix = cleaning.drop_samples(matrix, unknown, f"with no value for the covariate {name}")
    return matrix


def _own_columns(matrix: Matrix) -> list[str]:
    return [name for name in matrix.sample_info if name not in (GROUP, SUBJECT)]


def averaged(matrix: Matrix, repeats: list[list[int]], covariates: tuple[str, ...]) -> Matrix:
    """Gives the first sample of each set the cells that describe the set's mean.

    A covariate's effect on a mean is the mean of its effects. So numbers are averaged, and a mean
    of two batches lies half in each. Other columns have no value where their categories differ.
    """
    info = dict(matrix.sample_info)
    means, mixed, emptied = [], [], []
    for name in _own_columns(matrix):
        cells = info[name] = list(info[name])
        labels, differing = read_labels(cells), []
        for rows in repeats:
            known = [label for label in pick(labels, rows) if label]
            if len(set(known)) > 1:
                differing.append(rows)
            elif known:
                cells[rows[0]] = known[0]
        if not differing:
            continue
        numbers = as_quantity(name, cells, _type_of(matrix, name))
        if numbers is not None and (name in covariates or len(set(cells)) > MOST_CODES):
            info[name] = as_text(cleaning.averaged(numbers[:, None], differing)[:, 0])
            means.append(name)
        elif name in covariates:
            for rows in differing:
                cells[rows[0]] = MIXED.join(pick(labels, rows))
            mixed.append(name)
        else:
            for rows in differing:
                cells[rows[0]] = ""
            emptied.append(name)
    fates = {
        "averaged": means,
        "adjusted for by each category's share": mixed,
        "left empty": emptied,
    }
    told = "; ".join(f"{fate}: {some(names)}" for fate, names in fates.items() if names)
    if told:
        sentence = f"Where a subject's samples differ in a column, it was {told}."
        facts = {"averaged": means, "mixed": mixed, "emptied": emptied}
        matrix = matrix.noting(Notice("subject_columns", sentence, facts))
    return replace(matrix, sample_info=info)


def note_adjustments(matrix: Matrix, covariates: tuple[str, ...]) -> Matrix:
    for name in covariates:
        matrix = matrix.noting(*_adjustment_notices(matrix, name))
    return matrix


def _adjustment_notices(matrix: Matrix, name: str) -> list[Notice]:
    columns, form = _encoded(matrix, name)
    total = columns.var(axis=0).sum() * len(columns)
    within = 0.0
    for rows in group_rows(matrix).values():
        within += columns[rows].var(axis=0).sum() * len(rows)
    if total == 0:
        sentence = (
            f"The covariate {name} is the same for every sample, so there is nothing to adjust for."
        )
        return [Notice("covariate_constant", sentence, {"covariate": name})]
    between = float(1 - within / total)
    facts = {"covariate": name, "share_between_groups": between}
    if within <= 1e-12 * total:  # zero, up to rounding
        sentence = (
            f"the covariate {name} is completely confounded with the groups, so it cannot be "
            "adjusted for. Any difference between the groups may be due to it."
        )
        return [Notice("covariate_confounded", sentence, facts, warning=True)]
    clause = f"adjusted for {name} ({form}) within each group"
    notices = [change("adjusted", clause, covariate=name)]
    if within < (1 - CONFOUNDED) * total:
        sentence = (
            f"the covariate {name} is largely confounded with the groups: {between:.0%} "
            "of its variation lies between them. Differences between the groups may be due to it."
        )
        notices.append(Notice("covariate_confounded", sentence, facts, warning=True))
    return notices


def designs(matrix: Matrix, covariates: tuple[str, ...]) -> dict[str, Floats]:
    """For each group that has any, covariate columns of full rank beside a constant."""
    if not covariates:
        return {}
    columns = np.hstack([_encoded(matrix, name).columns for name in covariates])
    result = {}
    for group, rows in group_rows(matrix).items():
        design = independent_columns(columns[rows])
        if design.size:
            result[group] = design
    return result


def pooled(matrix: Matrix, covariates: tuple[str, ...]) -> dict[str, Floats]:
    """Each covariate's columns over all samples, group after group, for one model of them all."""
    order = np.concatenate(list(group_rows(matrix).values()))
    return {name: _encoded(matrix, name).columns[order] for name in covariates}


def encode(name: str, cells: list[str], kind: str | None = None) -> _Encoded:
    """One column for a number, or one indicator for each category. Unknown values are NaN.

    `kind` is CATEGORY or NUMBER, or None to go by the title and the cells.
    """
    numbers = as_quantity(name, cells, kind)
    if numbers is not None:
        return _Encoded(numbers[:, None], "as a number")

    written = [cell.split(MIXED) for cell in cells]
    labels = iter(read_categories(list(chain.from_iterable(written)), name))
    parts = [list(islice(labels, len(of_sample))) for of_sample in written]
    levels = sorted(set().union(*parts) - {""}) or [""]
    place = {level: j for j, level in enumerate(levels)}
    shares = np.zeros((len(cells), len(levels)))
    for row, categories in zip(shares, parts, strict=True):
        for category in categories:
            if not category:
                row[:] = np.nan
            else:
                row[place[category]] += 1 / len(categories)
    return _Encoded(shares, f"as {len(levels)} categories")


def as_quantity(name: str, cells: list[str], kind: str | None = None) -> Floats | None:
    """The column's numbers, with NaN for the unknown. None if it holds categories."""
    numbers = _numbers(name, cells, kind)
    return None if numbers is None or numbers.clash else numbers.values


def changes(name: str, cells: list[str], kind: str | None = None) -> list[str]:
    """Clauses on the cells that are not taken as they are written."""
    numbers = _numbers(name, cells, kind)
    if numbers is None:
        labels = read_categories(cells, name)
        return label_changes(cells, labels) + case_changes(cells, labels)
    if numbers.clash:
        return [f"did not read the values as numbers, since they mix units ({numbers.clash})"]
    return numbers.changes


def _numbers(name: str, cells: list[str], kind: str | None) -> Numbers | None:
    if kind == NUMBER:
        return read_numbers(cells, name, as_trait=True)
    if kind == CATEGORY or vocabulary.BATCH_COLUMN.match(name):
        return None
    return read_numbers(cells, name)


def independent_columns(design: Floats) -> Floats:
    kept = np.empty((len(design), 0))
    for column in design.T:
        if np.ptp(column) > 0:
            trial = np.column_stack([kept, (column - column.mean()) / column.std()])
            if np.linalg.matrix_rank(trial, tol=1e-8) == trial.shape[1]:
                kept = trial
    return kept
