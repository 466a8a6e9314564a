"""Finds the column that names the rows, and the titles that stand in merged cells."""

import re
from dataclasses import replace
from typing import NamedTuple

from thp_core.data.notice import Notice
from thp_core.reading.cells.numbers import is_missing, looks_numeric
from thp_core.reading.cells.rows import Headed, skipped_lines
from thp_core.reading.cells.table import Table
from thp_core.reading.matrix import Columns
from thp_core.reading.roles import vocabulary
from thp_core.reading.roles.orientation import Hints

# What programs number untitled columns with.
_PLACEHOLDER = vocabulary.whole(r"(v|x|var|col|column|unnamed)? ")


def holds_ids(table: Headed, j: int, hints: Hints) -> bool:
    """Whether a column of numbers names things.

    Its title can say so, or it is the first column and holds distinct whole numbers.
    """
    title = table.header[j]
    kinds = (
        vocabulary.GENE_NAME_COLUMN,
        vocabulary.SAMPLE_NAME_COLUMN,
        vocabulary.GROUP_COLUMN,
        vocabulary.PLAIN_ID_COLUMN,
    )
    titled = bool(title and any(kind.match(title) for kind in kinds))
    if j and not titled:
        return False
    cells = [cell for cell in table.first_cells(j) if not is_missing(cell)]
    if not all(cell.isdigit() or not looks_numeric(cell) for cell in cells):
        return False
    if titled:
        return True
    distinct = len(set(cells)) == len(cells) > 0
    return distinct and not _starts_with_counts(table.header, hints)


def _starts_with_counts(header: list[str], hints: Hints) -> bool:
    """A sample's counts can be distinct whole numbers too, but it is titled like the others."""
    first, *others = (re.sub(r"\d+", "", title) for title in header)
    if _PLACEHOLDER.match(first):
        return False
    return first in others or hints.names_sample(header[0])


class _IdMerit(NamedTuple):
    """What speaks for a column as the names of the rows, the weightiest first."""

    titled_samples: bool
    no_annotation: bool
    no_row_numbers: bool
    words: bool
    fitting_title: bool
    named_numbers: bool


def id_column(table: Table, hints: Hints, *, of_samples: bool = False) -> int | None:
    """Returns the text column that names the rows.

    Distinct words under a fitting title are best, and row numbers are worst. Where the rows are
    known to be samples (`of_samples`), a title that says so is enough.
    """

    def merit(j: int) -> _IdMerit:
        title, cells = table.header[j], table.text[j]
        words = not all(cell.isdigit() for cell in cells[:50] if cell)
        named = bool(
            vocabulary.GENE_NAME_COLUMN.match(title) or vocabulary.SAMPLE_NAME_COLUMN.match(title)
        )
        counting = not words and cells[:3] in (["0", "1", "2"], ["1", "2", "3"])
        fitting = named or bool(vocabulary.PLAIN_ID_COLUMN.match(title))
        no_annotation = named or not vocabulary.GENE_ANNOTATION.match(title)
        titled_samples = of_samples and bool(vocabulary.SAMPLE_NAME_COLUMN.match(title))
        return _IdMerit(
            titled_samples, no_annotation, not counting, words, fitting, named and not words
        )

    distinct = [
        j
        for j, cells in table.text.items()
        if 2 * len(set(cells)) > len(cells) or vocabulary.GENE_NAME_COLUMN.match(table.header[j])
    ]
    roles = hints.recipe.roles_among(table.header)
    return max((j for j in distinct if table.header[j] not in roles), key=merit, default=None)


def row_titles(table: Table, ids: list[str]) -> list[str]:
    """Returns the ids.

    A row without one is called by its line, or by the word "Total" in another of its cells.
    """

    def stand_in(row: int) -> str:
        totals = (cells[row] for cells in table.text.values() if vocabulary.TOTAL.match(cells[row]))
        return next(totals, f"row {table.lines[row]}")

    return [name or stand_in(row) for row, name in enumerate(ids)]


def with_bands(headed: Headed, numeric: list[int]) -> tuple[Headed, Columns]:
    """Reads the rows of merged cells above the header, each as a cell for every column.

    A merged cell is stored as its text and then empty cells, in a workbook and in text saved from
    one. Where the titles under it repeat, as in rep1 and rep2 for each group, both make the name.
    """
    measured = [j for j in numeric if not vocabulary.describes_genes(headed.header[j])]
    above = list(headed.above)
    bands: Columns = {}
    while above and measured:
        band = _band(above[-1].cells, measured, len(headed.header))
        if not band:
            break
        line, cells = above.pop()
        corner = cells[0].strip() if measured[0] > 0 else ""
        bands[corner or f"row {line}"] = band
    if not bands:
        return headed, {}
    header = list(headed.header)
    for band in bands.values():
        if 2 * len({header[j] for j in measured}) <= len(measured):
            for j in measured:
                header[j] = f"{band[j]} {header[j]}".strip()
    sentence = (
        f"Above the header of {headed.name}, each title was taken for a merged cell that reaches to"
        " the next title."
    )
    notices = [notice for notice in headed.notices if notice.kind != "lines_above_header"]
    notices += [
        *skipped_lines(headed.name, above),
        Notice("merged_cells", sentence, {"rows": list(bands)}),
    ]
    return replace(headed, header=header, above=above, notices=notices), bands


def _band(cells: list[str], measured: list[int], width: int) -> list[str] | None:
    cells = [cell.strip() for cell in (cells + [""] * width)[:width]]
    starts = [j for j in measured if cells[j]]
    if cells[0].startswith("#") or not 2 <= len(starts) < len(measured):
        return None
    if not any(cells[1 : measured[0] + 1]):
        # Titles that were typed somewhere over their columns do not say where those begin.
        return None
    for j in range(2, width):
        cells[j] = cells[j] or cells[j - 1]
    return cells
