"""The other columns about the samples: how they are kept and read, and when they match the groups.

A data set keeps their cells as text. `annotation` reads one column as numbers or categories.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum

import numpy as np
import pandas as pd

from thp_core.data.dataset import DataRecord
from thp_core.data.notice import Notice, factor_levels, found_subjects
from thp_core.preparing import grouping, made_groups
from thp_core.preparing.covariates import MIXED, as_quantity, changes
from thp_core.reading.cells.annotation_cells import EMPTY, in_one_case, read_labels, read_numbers
from thp_core.reading.matrix import Matrix, pick
from thp_core.reading.roles import vocabulary
from thp_core.support.caches import once
from thp_core.support.errors import DataError
from thp_core.support.titles import title_in
from thp_core.support.wording import shorten, some

# Judgements, which keep names and notes from passing for categories. Two samples to a value
# lets in the batches of a 3 + 3 study; a column titled as an id needs more.
SAMPLES_TO_A_CATEGORY, SAMPLES_TO_AN_ID = 2, 5
LONGEST_CATEGORY = 60  # characters
LEAST_KNOWN = 0.8  # of each group; a judgement, so that a few filled cells raise no warning
# A judgement: a column that matches more groups one to one is a second name for them, as the ids,
# names and formulae of a screen's compounds are.
MOST_MATCHED_GROUPS = 5
COLUMNS_TOLD = 3  # in full; a clinical sheet can have a hundred with gaps
COINCIDING = "groups_coincide"

WORD = re.compile(r"[^\W_]+")
ID_TITLE = re.compile(r"(.*[\W_])?(id|barcode|accession|uuid)$", re.IGNORECASE)
TECHNICAL_WORDS = {"batch", "study", "lab", "cohort", "platform", "instrument", "date", "flowcell"}
RECODING_WORDS = {"group", "label", "class", "condition", "code", "colour", "color"}
OWN_COLUMNS = (grouping.GROUP, grouping.SUBJECT, grouping.FROM_NAMES, grouping.ASSIGNED)


class Holds(Enum):
    NUMBERS = "numbers"
    CATEGORIES = "categories"
    TEXT = "ids or free text"


@dataclass(frozen=True, eq=False)
class Annotation:
    """`values` has a row for each sample, group after group: floats or text, NaN if unknown."""

    name: str
    holds: Holds
    values: pd.Series
    order: Sequence[str] = ()  # of a factor's categories

    @property
    def levels(self) -> list[str]:
        """The different values of a column that does not hold numbers."""
        by_name = sorted(self.values.dropna().unique(), key=vocabulary.natural_key)
        in_order = [level for level in self.order if level in by_name]
        return list(dict.fromkeys(in_order + by_name))


def kept_cells(matrix: Matrix) -> dict[str, list[str]]:
    """Every column but the groups' own, which stays only if it tells more, as after a merge."""
    rows, kept = grouping.group_rows(matrix).values(), {}
    source = group_column(matrix.notices)
    for name, cells in matrix.sample_info.items():
        if name in OWN_COLUMNS:
            continue
        if name == source:
            cells = in_one_case(read_labels(cells, keep=set(cells).difference(EMPTY)))
        by_group = [pick(cells, members) for members in rows]
        if name == source and all(len(set(of_group)) == 1 for of_group in by_group):
            continue
        kept[name] = ["" if MIXED in cell else cell for of_group in by_group for cell in of_group]
    return kept


def group_column(notices: list[Notice]) -> str:
    """The column that the groups came from, which may be a made one; empty if none."""
    return next((str(note.facts["column"]) for note in notices if note.kind == "group_column"), "")


def annotation(data: DataRecord, name: str) -> Annotation:
    """Reads the column of that title, in any letter case.

    A rare word among numbers is unknown, and numbered batches are categories.
    """
    name = require_column(data, name)
    cells = data.annotations[name]
    chosen = dict(data.recipe.column_types).get(name) if data.recipe else None
    is_subject = name in (data.recipe and data.recipe.subject_column, found_subjects(data.notes))
    is_id = _is_titled_as_id(name) and chosen is None
    numbers = None if is_id or is_subject else as_quantity(name, cells, chosen)
    if numbers is not None:
        return Annotation(name, Holds.NUMBERS, pd.Series(numbers))

    text = pd.Series(read_labels(cells), dtype=object)
    text = text.mask(text == "")
    levels = text.dropna().unique()
    repeats = (SAMPLES_TO_AN_ID if is_id else SAMPLES_TO_A_CATEGORY) * len(levels) <= text.count()
    is_short = all(len(level) <= LONGEST_CATEGORY for level in levels)
    is_category = repeats and is_short and not is_subject
    if not is_category:
        return Annotation(name, Holds.TEXT, text)
    return Annotation(name, Holds.CATEGORIES, text, factor_levels(data.notes).get(name, ()))


def require_column(data: DataRecord, name: str) -> str:
    """Returns the title of the column that `name` means, in any letter case."""
    name = title_in(name, data.annotations)
    if name not in data.annotations:
        known = some(data.annotations, 20) or "none"
        raise DataError(f"There is no column {name!r}. The samples' columns are: {known}.")
    return name


def traits(data: DataRecord) -> list[str]:
    """The columns of numbers that genes can have a slope on, doses such as "10 uM" among them.

    Numbered batches and ids are no amounts, and a column of two values is a category.
    """
    found = []
    for name, column in informative(data).items():
        if column.values.nunique() <= 2:
            continue
        if column.holds is Holds.NUMBERS or _holds_amounts(name, data.annotations[name]):
            found.append(name)
    return found


def _holds_amounts(name: str, cells: list[str]) -> bool:
    if _is_technical(name) or _is_titled_as_id(name):
        return False
    numbers = read_numbers(cells, name, as_trait=True)
    return numbers is not None and not numbers.clash


def _is_titled_as_id(name: str) -> bool:
    is_id = vocabulary.SAMPLE_NAME_COLUMN.match(name) or ID_TITLE.match(name)
    return bool(is_id) and not _is_technical(name)


def informative(data: DataRecord) -> dict[str, Annotation]:
    """The numbers and categories that are not the same for all samples."""

    def find() -> dict[str, Annotation]:
        columns = [annotation(data, name) for name in data.annotations]
        usable = [column for column in columns if column.holds is not Holds.TEXT]
        return {column.name: column for column in usable if column.values.nunique() > 1}

    return once(data.memo, "informative_annotations", find)


def annotation_table(data: DataRecord) -> pd.DataFrame:
    columns = {}
    for name in data.annotations:
        column = annotation(data, name)
        columns[name] = column.values
        if column.holds is Holds.CATEGORIES and all(map(_is_plain_integer, column.levels)):
            columns[name] = column.values.astype(float)  # numbered batches
    samples = data.all_samples
    table = pd.DataFrame(columns, index=range(len(samples)))
    return table.set_axis(pd.Index(samples, name="sample"))


def _is_plain_integer(cell: str) -> bool:
    """One that a float gives back as it was written."""
    return bool(re.fullmatch(r"0|[1-9][0-9]{0,14}", cell))


def with_reading_notice(data: DataRecord) -> DataRecord:
    """Tells of the cells that are not taken as written. Covariates and groups have had theirs."""
    told = {note.facts["column"] for note in data.notes if note.kind == "cells_read"}
    told.add(group_column(data.notes))
    found = {}
    for name, cells in data.annotations.items():
        if name not in told and not _is_titled_as_id(name) and (clauses := changes(name, cells)):
            found[name] = f"In {name}, {' and '.join(clauses)}."
    if not found:
        return data
    names = list(found)
    sentence = " ".join(found[name] for name in names[:COLUMNS_TOLD])
    if rest := names[COLUMNS_TOLD:]:
        sentence += f" Words for unknown, units or bounds were also found in {some(rest, 8)}."
    notice = Notice("annotations_read", sentence, {"columns": names})
    return replace(data, notes=[*data.notes, notice])


def with_coincidence_warning(data: DataRecord) -> DataRecord:
    """Adds a warning if the groups cannot be told apart from another column."""
    source = group_column(data.notes)
    covariates = data.recipe.covariates if data.recipe else ()  # they have their own warning
    sources = made_groups.sources(source, data.annotations)
    found = {}
    for name in informative(data):
        if name in sources or name in covariates or _is_titled_as_id(name):
            continue
        values = _values_by_group(data, name)
        if _coincides(name, values) and not _is_recoding(name, values, source):
            found[name] = values
    if not found:
        return data
    names = sorted(found, key=lambda name: not _is_technical(name))
    matches = [
        f"{group} is {shorten(some(cells, 3), 40)}" for group, cells in found[names[0]].items()
    ]
    others = f" They also coincide with {some(names[1:])}." if names[1:] else ""
    sentence = (
        f"the groups coincide with {names[0]}: {some(matches, 3)}.{others} No analysis can tell "
        "which of these is behind a difference between the groups."
    )
    notice = Notice(COINCIDING, sentence, {"columns": names}, warning=True)
    return replace(data, notes=[*data.notes, notice])


def _values_by_group(data: DataRecord, name: str) -> dict[str, list[str]]:
    """Empty if the column says too little about some group."""
    ends = np.cumsum(list(data.sizes.values()))
    labels, values = read_labels(data.annotations[name]), {}
    for (group, size), end in zip(data.sizes.items(), ends, strict=True):
        known = [label for label in labels[end - size : end] if label]
        if len(known) < LEAST_KNOWN * size:
            return {}
        values[group] = sorted(set(known), key=vocabulary.natural_key)
    return values


def _coincides(name: str, values: dict[str, list[str]]) -> bool:
    """Whether each group has one value, of its own.

    Finer or coarser classes are usual in biology, as in a design with two factors. So they count
    only for a technical column: batches that each lie in one group, or groups in one batch each.
    """
    if len(values) < 2:
        return False
    cells = [cell for of_group in values.values() for cell in of_group]
    none_shared, one_each = len(set(cells)) == len(cells), len(cells) == len(values)
    if _is_technical(name):
        return none_shared or one_each
    return none_shared and one_each


def _is_technical(name: str) -> bool:
    """By the title's first or last word, as in "batch name" and "scan date"."""
    words = WORD.findall(name.casefold())
    return bool(vocabulary.BATCH_COLUMN.match(name) or TECHNICAL_WORDS & {*words[:1], *words[-1:]})


def _is_recoding(name: str, values: dict[str, list[str]], source: str) -> bool:
    """Whether the title or the cells show that the column only names the groups again."""
    if _is_technical(name):
        return False
    if len(values) > MOST_MATCHED_GROUPS:
        return True
    title, source_title = _words(name), _words(source)
    if title & RECODING_WORDS or (source_title and source_title <= title):
        return True
    return all(_is_respelling(group, cells[0]) for group, cells in values.items())


def _is_respelling(first: str, second: str) -> bool:
    """As "T" and "tumour", or "liver" and "adult liver"."""
    short, long = sorted((first.casefold(), second.casefold()), key=len)
    return long.startswith(short) or _words(short) <= _words(long)


def _words(text: str) -> set[str]:
    return set(WORD.findall(text.casefold()))
