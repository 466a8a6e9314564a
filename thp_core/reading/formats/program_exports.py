"""What the readers of proteomics and metabolomics share: from a program's columns to a Matrix."""

import re
from collections import defaultdict, deque
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from thp_core.data.notice import Notice
from thp_core.reading.cells.numbers import LARGEST_LOG_VALUE
from thp_core.reading.cells.rows import Headed
from thp_core.reading.cells.table import Table, read_table
from thp_core.reading.matrix import Columns, Flag, Matrix
from thp_core.reading.roles import measures
from thp_core.reading.roles.arrange import to_matrix
from thp_core.reading.roles.orientation import Hints
from thp_core.reading.table_layout import (
    GENE_ANNOTATION,
    GENE_NAME,
    MEASUREMENT,
    SAMPLE_ANNOTATION,
    SAMPLE_NAME,
)
from thp_core.support.errors import DataError
from thp_core.support.wording import some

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
    sentence: str  # tells the user which columns were taken for the samples
    measured: dict[int, str]  # the sample of each column of values
    names: Sequence[int]  # the columns that name the rows, best first; the others are annotations
    annotations: Collection[int] = ()  # any further text to keep about each row
    about_samples: dict[str, dict[int, str]] = field(default_factory=dict)
    group_columns: tuple[str, ...] = ()  # those of `about_samples` that are meant as groups
    measure: str = ""
    measures: list[str] = field(default_factory=list)  # all that the table has, if it names them
    marks: Marks | None = None


class Program(NamedTuple):
    """One whose table has several measures, each with a column for every sample."""

    name: str
    names: tuple[str, ...]  # the titles of the columns that name a protein, best first
    # Best first: a measure, and a title with its sample captured.
    patterns: Sequence[tuple[str, str]]
    marks: Marks | None = None

    def families(self, header: list[str]) -> dict[str, dict[int, str]]:
        """Returns measure → position → sample. Empty if the table is not this program's."""
        found: dict[str, dict[int, str]] = {}
        if not columns_titled(header, self.names):
            return found
        for measure, pattern in self.patterns:
            either_way = re.compile(pattern.replace(" ", "[ ._]"), re.IGNORECASE)  # as R writes it
            titles = enumerate(map(either_way.fullmatch, header))
            if columns := {j: match[1] for j, match in titles if match}:
                found.setdefault(measure, columns)
        return found

    def columns(self, headed: Headed, wanted: str | None) -> ExportColumns:
        """Those of the `wanted` measure, or else of the best that the table has."""
        found = self.families(headed.header)
        offered = list(found)
        chosen = measures.choose(headed.name, offered, wanted or offered[0])
        sentence = (
            f"The samples are {self.name}'s '{chosen}' columns; its other columns were not used."
        )
        if others := [measure for measure in offered if measure != chosen]:
            sentence += f" The measure option can choose another: {some(others, 8)}."
        names = columns_titled(headed.header, self.names)
        layout = ExportColumns(self.name, sentence, found[chosen], names, marks=self.marks)
        return replace(layout, measure=chosen, measures=offered)


def columns_titled(header: list[str], titles: Iterable[str]) -> list[int]:
    """The positions of those titles that the header has, in the order of `titles`.

    A title is the same in any letter case, and with R's dots or underscores for its punctuation.
    """
    dotted = _dotted_header(tuple(header))
    return [dotted.index(title) for title in map(_dotted, titles) if title in dotted]


def has_titles(header: list[str], *titles: str) -> bool:
    return len(columns_titled(header, titles)) == len(titles)


@lru_cache(maxsize=1)  # each program's titles are sought in the same header, which may be very long
def _dotted_header(header: tuple[str, ...]) -> list[str]:
    return list(map(_dotted, header))


def _dotted(title: str) -> str:
    return re.sub(r"[\W_]+", ".", title).casefold()


def read_export(headed: Headed, layout: ExportColumns, hints: Hints) -> Matrix:
    """Returns the measured columns, named and flagged."""
    recipe = hints.recipe
    if not layout.measures:
        measures.refuse_choice(headed.name, recipe.measure)
    roles = recipe.roles_among([*headed.header, *layout.measured.values()])
    measured, id_column, kept = _with_users_roles(layout, headed.header, roles)
    if not measured:
        raise DataError(
            f"{headed.name} has no columns of values. Export it again, with a quantity for each "
            "sample."
        )
    marking = columns_titled(headed.header, layout.marks.titles if layout.marks else ())
    read = sorted({*kept, *marking})
    table = read_table(headed, sorted(measured), recipe.decimal, recipe.missing, read)
    text = {j: cells for j, cells in table.text.items() if j in kept}
    if id_column is not None:
        text[id_column] = ["" if name.lower() in _NO_NAME else name for name in text[id_column]]

    reason = f"as {layout.program} writes them"
    settled = replace(hints, genes_in="rows", reason=reason, recipe=replace(recipe, measure=None))
    matrix = to_matrix(replace(table, text=text), id_column, settled)
    matrix = _named(matrix, table, replace(layout, measured=measured))
    facts = {"family": layout.measure, "measure": layout.measure, "measures": layout.measures}
    shown = matrix.layout and replace(
        matrix.layout,
        short_names=list(layout.measured.values()),
        measures=layout.measures,
        measure=layout.measure or None,
    )
    return replace(
        matrix,
        layout=shown,
        units=_units(table, layout.measure),
        flags=_flags(matrix, table, layout.marks),
        group_columns=layout.group_columns,
    ).noting(Notice("intensity_columns", layout.sentence, facts if layout.measures else {}))


def _flags(matrix: Matrix, table: Table, marks: Marks | None) -> list[Flag | None]:
    """Marks go by row: a contaminant can share a sound protein's name, and a decoy has none."""
    if marks is None or matrix.layout is None:
        return []
    marking = columns_titled(table.header, marks.titles)
    columns = [table.text[j] for j in marking if j in table.text]
    marked: dict[str, deque[bool]] = defaultdict(deque)
    for title, *cells in zip(matrix.layout.row_titles, *columns, strict=True):
        marked[title].append(any(re.fullmatch(marks.pattern, cell) for cell in cells))
    return [marks.flag if marked[gene].popleft() else None for gene in matrix.genes]


def _with_users_roles(
    layout: ExportColumns, header: list[str], roles: dict[str, str]
) -> tuple[dict[int, str], int | None, set[int]]:
    """Returns the measured columns, the one that names the rows, and all those kept as text."""
    measured, kept = dict(layout.measured), {*layout.names, *layout.annotations}
    id_column = next(iter(layout.names), None)
    for j, title in enumerate(header):
        role = roles.get(title) or roles.get(layout.measured.get(j, title))
        if role == MEASUREMENT:
            measured.setdefault(j, title)
        elif role:
            measured.pop(j, None)
            kept.discard(j)
        if role in (GENE_NAME, SAMPLE_NAME, GENE_ANNOTATION, SAMPLE_ANNOTATION):
            kept.add(j)
        if role in (GENE_NAME, SAMPLE_NAME):
            id_column = j
        elif role and j == id_column:
            id_column = None
    return measured, id_column, kept


def _named(matrix: Matrix, table: Table, layout: ExportColumns) -> Matrix:
    """Give the columns their names and what the file says about them."""
    places: dict[str, list[int]] = {}
    titles = table.titles
    for j in reversed(table.numeric):
        places.setdefault(titles[j], []).append(j)
    columns = [places[title].pop() if places.get(title) else -1 for title in matrix.samples]
    names = [
        layout.measured.get(j) or title for j, title in zip(columns, matrix.samples, strict=True)
    ]
    about: Columns = {
        title: [cells.get(j, "") for j in columns] for title, cells in layout.about_samples.items()
    }
    return replace(matrix, samples=names, sample_info=matrix.sample_info | about)


def _units(table: Table, measure: str) -> str | None:
    """None for logs: exports are often saved again after a log transform, under the same titles."""
    if measure.endswith("Count"):
        return "counts"
    values = table.numbers[np.isfinite(table.numbers)]
    is_logged = values.size and (values.min() < 0 or values.max() <= LARGEST_LOG_VALUE)
    return None if is_logged else "intensities"
