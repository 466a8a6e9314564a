"""Corrects what the first rows suggested about which columns hold numbers."""

from dataclasses import replace

import numpy as np

from thp_core.data.notice import Notice
from thp_core.reading.cells.table import Table
from thp_core.reading.matrix import as_text
from thp_core.reading.roles.orientation import text_rows
from thp_core.support.wording import count


def settle_columns(table: Table) -> Table:
    """Drop empty columns, and move those that turned out to be text."""
    observed = (~np.isnan(table.numbers)).sum(axis=0)
    label_rows = set(text_rows(table))
    wordy = {
        j
        for j, n in zip(table.numeric, observed, strict=True)
        if len(table.strays.get(j, {}).keys() - label_rows) > n
    }
    empty = {
        j
        for j, n in zip(table.numeric, observed, strict=True)
        if not (n or table.header[j] or j in wordy)
    }
    table = with_text_columns(table, wordy | empty)
    notices = list(table.notices)
    if empty:
        notices.append(
            Notice("empty_columns", f"Skipped {count(len(empty), 'empty column')} in {table.name}.")
        )
    text = {j: cells for j, cells in table.text.items() if j not in empty}
    return replace(table, text=text, notices=notices)


def with_text_columns(table: Table, columns: set[int]) -> Table:
    if not columns:
        return table
    moved = {j: column_text(table, i) for i, j in enumerate(table.numeric) if j in columns}
    kept = [i for i, j in enumerate(table.numeric) if j not in columns]
    return replace(
        table,
        text=dict(sorted((table.text | moved).items())),
        numeric=[table.numeric[i] for i in kept],
        numbers=table.numbers[:, kept],
        strays={j: rows for j, rows in table.strays.items() if j not in columns},
    )


def column_text(table: Table, i: int) -> list[str]:
    """The cells of the `i`th column of numbers."""
    strays = table.strays.get(table.numeric[i], {})
    return [strays.get(row, cell) for row, cell in enumerate(as_text(table.numbers[:, i]))]


def row_text(table: Table, row: int) -> dict[int, str]:
    """The cells of a row in the columns of numbers, by their position in the header."""
    cells = zip(table.numeric, as_text(table.numbers[row]), strict=True)
    return {j: table.strays.get(j, {}).get(row, cell) for j, cell in cells}
