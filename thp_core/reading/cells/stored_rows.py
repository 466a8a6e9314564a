"""Rows of a table whose file stores numbers as numbers, which need not pass through text."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from thp_core.reading.cells.blocks import Block, BlockParser
from thp_core.reading.cells.numbers import Stored
from thp_core.reading.cells.rows import HEAD_ROWS, MIN_HEAD_ROWS, Row
from thp_core.support.arrays import Floats

# Neighbouring columns, (rows, columns): text as an array of objects, or numbers as a plain, masked
# or sparse array.
Part = Any

BLOCK_CELLS = 250_000  # 2 MB of numbers, as a block of a text file has 2 MB of text


@dataclass(frozen=True)
class StoredCells:
    """A sheet of a workbook, or some rows of a table."""

    first_line: int
    numbers: Floats  # (rows, columns), NaN where a cell holds no number
    texts: list[dict[int, str]]  # for each row, by column
    _head: dict[int, list[str]] = field(default_factory=dict)  # which each judge of a layout reads

    def row(self, i: int) -> list[str]:
        """Returns the cells of a row as text."""
        if len(self.texts[i]) == self.numbers.shape[1]:  # all text, in the order of the columns
            return list(self.texts[i].values())
        if i in self._head:
            return list(self._head[i])
        cells = number_cells(self.numbers[i])
        for j, text in self.texts[i].items():
            cells[j] = text
        if i < HEAD_ROWS:
            self._head[i] = list(cells)
        return cells


@dataclass(frozen=True)
class StoredTable:
    header: list[str]
    parts: list[Part]
    _top: dict[int, StoredCells] = field(default_factory=dict)  # pieces, by their first row

    def rows(self) -> "StoredRows":
        """The header is line 1."""
        return StoredRows(self._pieces())

    def _pieces(self) -> Iterator[StoredCells]:
        header = self.header if any(map(str.strip, self.header)) else ["row", *self.header[1:]]
        yield StoredCells(1, np.full((1, len(header)), np.nan), [dict(enumerate(header))])
        height = self.parts[0].shape[0]
        # Each judge of a layout starts anew, and reads only the head.
        step = min(max(BLOCK_CELLS // len(header), 1), HEAD_ROWS)
        for start in range(0, height, step):
            if start in self._top:
                yield self._top[start]
                continue
            numbers = np.full((min(step, height - start), len(header)), np.nan)
            texts: list[dict[int, str]] = [{} for _ in numbers]
            j = 0
            for part in self.parts:
                piece = part[start : start + step]
                if part.dtype == object:
                    for row, cells in zip(texts, piece.tolist(), strict=True):
                        row.update(enumerate(cells, j))
                else:
                    numbers[:, j : j + part.shape[1]] = as_floats(piece)
                j += part.shape[1]
            cells = StoredCells(start + 2, numbers, texts)
            if start < MIN_HEAD_ROWS:
                self._top[start] = cells
            yield cells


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


class StoredRows(Iterator[Row]):
    """The rows of some pieces, in which any cell can be a number or text. Leaves out empty rows."""

    def __init__(self, pieces: Iterable[StoredCells]) -> None:
        self._pieces = iter(pieces)
        self._piece = next(self._pieces)
        self._taken = 0  # of its rows

    def __next__(self) -> Row:
        while self._has_more():
            i = self._taken
            self._taken += 1
            cells = self._piece.row(i)
            if any(map(str.strip, cells)):
                return Row(self._piece.first_line + i, cells)
        raise StopIteration

    def blocks_after(self, line: int, wanted: BlockParser) -> Iterator[tuple[range, Block]]:
        """Yields the line numbers and content of the next blocks, if `line` is the latest row's.

        They end before the first row that is not plain.
        """
        is_latest = line == self._piece.first_line + self._taken - 1
        numeric = set(wanted.numeric)
        while is_latest and wanted.width <= self._piece.numbers.shape[1] and self._has_more():
            piece, start = self._piece, self._taken
            end = min(start + max(BLOCK_CELLS // wanted.width, 1), len(piece.texts))
            while self._taken < end and self._is_plain(self._taken, wanted, numeric):
                self._taken += 1
            if self._taken == start:
                return
            rows = slice(start, self._taken)
            text = {}
            for j in wanted.text:
                cells = zip(piece.texts[rows], number_cells(piece.numbers[rows, j]), strict=True)
                text[j] = [texts.get(j, number).strip() for texts, number in cells]
            numbers = np.ascontiguousarray(piece.numbers[rows, wanted.numeric])
            # Empty cells matter only beside short rows, and these rows are all whole.
            block = Block(numbers, text, empty_within=False, empty_at_end=False)
            yield range(piece.first_line + start, piece.first_line + self._taken), block

    def _has_more(self) -> bool:
        """Whether a row is left. Moves on to the next piece if this one is used up."""
        if self._taken == len(self._piece.texts):
            following = next(self._pieces, None)
            if following is None:
                return False
            self._piece, self._taken = following, 0
        return True

    def _is_plain(self, i: int, wanted: BlockParser, numeric: set[int]) -> bool:
        """Whether a row is one of data, within the header, with no text among its numbers."""
        texts, numbers = self._piece.texts[i], self._piece.numbers[i]
        if texts.get(0, "").strip()[:1] in ("", "#", "!") and np.isnan(numbers[0]):
            return False
        for j, text in texts.items():
            if j >= wanted.width or (text not in wanted.gaps and j in numeric):
                return False
        return wanted.width == len(numbers) or bool(np.isnan(numbers[wanted.width :]).all())
