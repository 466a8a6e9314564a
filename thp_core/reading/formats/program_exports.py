"""What the readers of proteomics and metabolomics share: from a program's columns to a Matrix."""

import re
from collections import defaultdict, deque
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from thp_core.data.notice import Notice
from thp_core.data.recipe import Recipe
from thp_core.reading.cells.numbers import LARGEST_LOG_VALUE
from thp_core.reading.cells.rows import Headed
from thp_core.reading.cells.table import Table, read_table
from thp_core.reading.matrix import Columns, Flag, Matrix
from thp_core.reading.roles import measures
from thp_core.reading.roles.arrange import to_matrix
from thp_core.reading.roles.orientation import Hints
from thp_core.support.errors import DataError, Question
from thp_core.support.wording import some

NAME_ROLES = ("gene name", "sample name")
ANNOTATION_ROLES = ("gene annotation", "sample annotation")
_NO_NAME = ("null", "unknown")


class Marks(NamedTuple):
    """How a program marks the rows that are not to be analysed."""

    titles: tuple[str, ...]  # of the columns that can hold a mark
    pattern: str  # for the whole cell
    flag: Flag


@dataclass(frozen=True)
class ExportColumns:
    """A program's account of its table. Columns are known by their position in the header."""

    program: str
    measured: dict[int, str]  # the name of each column of values
    id_column: int | None
    annotations: Collection[int] = ()  # the text to keep about each row
    # Such as the group of each sample.
    about_columns: dict[str, dict[int, str]] = field(default_factory=dict)
    genes_in: str = "rows"
    units: str | None = "intensities"  # unless the values turn out to be logged
    marks: Marks | None = None


class Family(NamedTuple):
    """One measure, with a column for each sample."""

    measure: str
    columns: dict[int, str]  # with the sample that each title names
    notices: list[Notice]
    offered: list[str]  # every measure that the file has


def choose_family(
    headed: Headed, program: str, patterns: Sequence[tuple[str, str]], recipe: Recipe
) -> Family:
    """The user's measure, or else the first that the file has.

    Each pattern captures the sample's name.
    """
    found: dict[str, dict[int, str]] = {}
    for measure, pattern in patterns:
        titles = enumerate(map(re.compile(pattern).fullmatch, headed.header))
        if columns := {j: match[1] for j, match in titles if match}:
            found.setdefault(measure, columns)
    wanted = (recipe.measure or next(iter(found))).casefold()
    chosen = next((measure for measure in found if measure.casefold() == wanted), None)
    if chosen is None:
        raise Question(f"{headed.name} has no measure {recipe.measure!r}.", "measure", list(found))
    sentence = f"The samples are {program}'s '{chosen}' columns; its other columns were not used."
    if others := [measure for measure in found if measure != chosen]:
        sentence += f" The measure option can choose another: {some(others, 8)}."
    facts = {"family": chosen, "measure": chosen, "measures": list(found)}
    return Family(
        chosen, found[chosen], [Notice("intensity_columns", sentence, facts)], list(found)
    )


def columns_titled(header: list[str], titles: Sequence[str]) -> list[int]:
    """The positions of those titles that the header has, in the order of `titles`."""
    return [header.index(title) for title in titles if title in header]


def read_export(
    headed: Headed, layout: ExportColumns, hints: Hints, family: Family | None = None
) -> Matrix:
    """Returns the measured columns, named and flagged.

    `family` is the chosen measure, if there are several.
    """
    recipe = hints.recipe
    if family is None:
        measures.refuse_choice(headed.name, recipe.measure)
    short_names = list(layout.measured.values())
    layout = _with_users_roles(layout, headed.header, dict(recipe.roles))
    if not layout.measured:
        raise DataError(
            f"{headed.name} has no columns of values. Export it again, with a quantity for each "
            "sample."
        )
    kept = {*layout.annotations, layout.id_column} - {None}
    marking = layout.marks.titles if layout.marks else ()
    read = [j for j, title in enumerate(headed.header) if j in kept or title in marking]
    table = read_table(headed, sorted(layout.measured), recipe.decimal, recipe.missing, read)
    text = {j: cells for j, cells in table.text.items() if j in kept}
    if layout.id_column is not None:
        text[layout.id_column] = [
            "" if name.lower() in _NO_NAME else name for name in text[layout.id_column]
        ]

    reason = f"as {layout.program} writes them"
    settled = replace(
        hints, genes_in=layout.genes_in, reason=reason, recipe=replace(recipe, measure=None)
    )
    matrix = _named(to_matrix(replace(table, text=text), layout.id_column, settled), table, layout)
    if matrix.layout:
        matrix = replace(matrix, layout=replace(matrix.layout, short_names=short_names))
    if family and matrix.layout:
        shown = replace(matrix.layout, measures=family.offered, measure=family.measure)
        matrix = replace(matrix, layout=shown).noting(*family.notices)
    logged = layout.units == "intensities" and _is_logged(table)
    return replace(
        matrix, units=None if logged else layout.units, flags=_flags(matrix, table, layout.marks)
    )


def _flags(matrix: Matrix, table: Table, marks: Marks | None) -> list[Flag | None]:
    """Marks go by row: a contaminant can share a sound protein's name, and a decoy has none."""
    if marks is None or matrix.layout is None:
        return []
    columns = [cells for j, cells in table.text.items() if table.header[j] in marks.titles]
    marked: dict[str, deque[bool]] = defaultdict(deque)
    for title, *cells in zip(matrix.layout.row_titles, *columns, strict=True):
        marked[title].append(any(re.fullmatch(marks.pattern, cell) for cell in cells))
    return [marks.flag if marked[gene].popleft() else None for gene in matrix.genes]


def _with_users_roles(
    layout: ExportColumns, header: list[str], roles: dict[str, str]
) -> ExportColumns:
    measured, annotations = dict(layout.measured), set(layout.annotations)
    id_column = layout.id_column
    for j, title in enumerate(header):
        role = roles.get(title) or roles.get(layout.measured.get(j, title))
        if role == "measurement":
            measured.setdefault(j, title)
        elif role:
            measured.pop(j, None)
            annotations.discard(j)
        if role in ANNOTATION_ROLES:
            annotations.add(j)
        if role in NAME_ROLES:
            annotations.update([] if id_column is None else [id_column])
            id_column = j
        elif role and j == id_column:
            id_column = None
    return replace(layout, measured=measured, annotations=annotations, id_column=id_column)


def _named(matrix: Matrix, table: Table, layout: ExportColumns) -> Matrix:
    """Give the columns their names and what the file says about them."""
    places: dict[str, list[int]] = {}
    for j in reversed(table.numeric):
        places.setdefault(table.header[j] or f"column {j + 1}", []).append(j)
    titles = matrix.samples if layout.genes_in == "rows" else matrix.genes
    columns = [places[title].pop() if places.get(title) else -1 for title in titles]
    names = [layout.measured.get(j) or title for j, title in zip(columns, titles, strict=True)]
    about: Columns = {
        title: [cells.get(j, "") for j in columns] for title, cells in layout.about_columns.items()
    }
    if layout.genes_in == "rows":
        return replace(matrix, samples=names, sample_info=matrix.sample_info | about)
    return replace(matrix, genes=names, gene_info=matrix.gene_info | about)


def _is_logged(table: Table) -> bool:
    """Exports are often saved again after a log transform, under the same titles."""
    values = table.numbers[np.isfinite(table.numbers)]
    return bool(values.size and (values.min() < 0 or values.max() <= LARGEST_LOG_VALUE))
