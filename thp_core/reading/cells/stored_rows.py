"""Rows of a table whose file stores numbers as numbers, which need not pass through text."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from thp_core.reading.cells.blocks import Block, BlockParser
from thp_core.reading.cells.numbers import NumberStyle, Stored
from thp_core.reading.cells.rows import Row
from thp_core.support.arrays import Floats

# Neighbouring columns, (rows, columns): text as an array of objects, or numbers as a plain, masked
# or sparse array.
Part = Any

BLOCK_CELLS = 250_000  # 2 MB of numbers, as a block of a text file has 2 MB of text


class StoredTable(NamedTuple):
    header: list[str]
    parts: list[Part]

    @property
    def height(self) -> int:
        return int(self.parts[0].shape[0]) if self.parts else 0


def number_cells(values: Any) -> list[str]:
    cells: list[str] = []
    for x in as_floats(values).tolist():
        if x != x:
            cells.append("")
        elif x.is_integer() and abs(x) < 1e15:  # a double holds 15 digits exactly
            cells.append(Stored(int(x)))
        else:
            cells.append(Stored(x))
    return cells


def as_floats(values: Any) -> Floats:
    if hasattr(values, "toarray"):
        values = values.toarray()
    return np.asarray(np.ma.filled(values.astype(float, copy=False), np.nan))


class _Window(NamedTuple):
    """Some rows of a table, with all columns side by side."""

    rows: range
    numbers: Floats  # (rows, columns), NaN in the columns of text
    text: dict[int, list[str]]

    def row(self, i: int) -> list[str]:
        cells = number_cells(self.numbers[i - self.rows.start])
        for j, column in self.text.items():
            cells[j] = column[i - self.rows.start]
        return cells

    def column(self, j: int) -> list[str]:
        return self.text[j] if j in self.text else number_cells(self.numbers[:, j])


class StoredRows(Iterator[Row]):
    """The header is line 1. Leaves out empty rows."""

    def __init__(self, table: StoredTable) -> None:
        self._table = table
        self._line = 0  # the latest that was given out
        self._window = _Window(range(0), np.empty((0, 0)), {})

    def __next__(self) -> Row:
        if self._line == 0:
            self._line, header = 1, self._table.header
            return Row(1, header if any(map(str.strip, header)) else ["row", *header[1:]])
        while (i := self._line - 1) < self._table.height:
            if i not in self._window.rows:
                self._window = self._window_from(i)
            self._line += 1
            if any(cells := self._window.row(i)):
                return Row(self._line, cells)
        raise StopIteration

    def blocks_after(self, line: int, wanted: BlockParser) -> Iterator[tuple[range, Block]]:
        """Yields the line numbers and content of the next blocks, if `line` is the latest row's.

        The first block that is not plain comes as rows instead.
        """
        if line != self._line or wanted.width != len(self._table.header):
            return
        while (i := self._line - 1) < self._table.height and i not in self._window.rows:
            self._window = self._window_from(i)
            block = _block(self._window, wanted)
            if block is None:
                return
            self._line += len(self._window.rows)
            yield range(i + 2, self._line + 1), block

    def _window_from(self, start: int) -> _Window:
        width = len(self._table.header)
        stop = min(start + max(BLOCK_CELLS // width, 1), self._table.height)
        numbers = np.full((stop - start, width), np.nan)
        text: dict[int, list[str]] = {}
        j = 0
        for part in self._table.parts:
            piece = part[start:stop]
            if part.dtype == object:
                text.update(enumerate(piece.T.tolist(), j))
            else:
                numbers[:, j : j + part.shape[1]] = as_floats(piece)
            j += part.shape[1]
        return _Window(range(start, stop), numbers, text)


def _block(window: _Window, wanted: BlockParser) -> Block | None:
    text = {j: list(map(str.strip, window.column(j))) for j in {0, *wanted.text}}
    if any(cell[:1] in ("", "#") for cell in text[0]):  # may be no row of data
        return None
    numbers = np.ascontiguousarray(window.numbers[:, wanted.numeric])
    for place, j in enumerate(wanted.numeric):
        if j in window.text and any(window.text[j]):
            parsed = NumberStyle(wanted.decimal).parse_plain(window.text[j])
            if parsed is None or np.isnan(parsed).any():
                return None
            numbers[:, place] = parsed
    # Empty cells matter only beside short rows, and these rows are all whole.
    return Block(numbers, text, empty_within=False, empty_at_end=False)
