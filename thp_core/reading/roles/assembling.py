"""Builds the Matrix from a table whose rows and columns all have their roles."""

from collections.abc import Callable

import numpy as np

from thp_core.reading.cells.table import Table
from thp_core.reading.matrix import Columns, Matrix, pick
from thp_core.reading.roles import vocabulary
from thp_core.reading.roles.column_types import column_text, row_text
from thp_core.reading.roles.orientation import is_label_like
from thp_core.reading.roles.verdicts import Casting, Verdicts, set_aside, with_role
from thp_core.reading.table_layout import (
    GENE_ANNOTATION,
    GENE_NAME,
    SAMPLE_ANNOTATION,
    SAMPLE_NAME,
    STATISTIC,
)


def assemble(table: Table, casting: Casting, bands: Columns) -> Matrix:
    other_rows, other_columns = set_aside(casting.rows), set_aside(casting.columns)
    place = {j: i for i, j in enumerate(table.numeric)}
    rows = [i for i in range(len(table.lines)) if i not in other_rows]
    columns = [j for j in table.numeric if j not in other_columns]
    for j in columns:
        if stray := table.strays.get(j, {}).keys() - other_rows:
            raise table.stray_error(min(stray), j)

    def down(j: int) -> list[str]:
        return pick(table.text[j] if j in table.text else column_text(table, place[j]), rows)

    def across(i: int) -> list[str]:
        cells = row_text(table, i)
        return [cells[j] for j in columns]

    whole = len(rows) == len(table.lines) and len(columns) == len(table.numeric)
    numbers = table.numbers if whole else table.numbers[np.ix_(rows, [place[j] for j in columns])]
    row_names = pick(casting.row_titles, rows)
    column_names = [casting.sample_names.get(j, casting.column_titles[j]) for j in columns]
    about_rows = _annotations(casting.column_titles, casting.columns, down)
    about_columns = _annotations(casting.row_titles, casting.rows, across)
    for title, band in bands.items():
        if len(set(cells := pick(band, columns))) > 1:
            about_columns.setdefault(title, cells)
    if naming := with_role(casting.rows, GENE_NAME, SAMPLE_NAME):
        about_columns["header"], column_names = column_names, across(naming[0])
    if casting.genes_in == "columns":
        return Matrix(
            numbers, row_names, column_names, about_rows, about_columns, genes_in="columns"
        )

    # The header holds labels.
    if is_label_like(column_names) and 3 * len(set(column_names)) <= len(column_names):
        worded = [
            casting.row_titles[i] for i in other_rows if i in table.strays.get(columns[0], ())
        ]
        distinct = (
            title for title, cells in about_columns.items() if len(set(cells)) == len(cells)
        )
        ids = next((title for title in distinct if title in worded), None)
        about_columns["header"] = column_names
        column_names = about_columns.pop(ids) if ids else [f"column {j + 1}" for j in columns]
    return Matrix(numbers.T, column_names, row_names, about_columns, about_rows)


def _annotations(
    titles: list[str], verdicts: Verdicts, cells: Callable[[int], list[str]]
) -> Columns:
    places = with_role(verdicts, GENE_ANNOTATION, SAMPLE_ANNOTATION, STATISTIC)
    distinct = vocabulary.made_distinct(pick(titles, places))
    return {title: cells(place) for title, place in zip(distinct, places, strict=True)}
