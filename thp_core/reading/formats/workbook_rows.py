"""The rows of a workbook's sheet, whose numbers need not pass through text."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from thp_core.reading.cells.blocks import Block, BlockParser
from thp_core.reading.cells.rows import HEAD_ROWS, Row
from thp_core.reading.cells.stored_rows import BLOCK_CELLS, StoredRows, number_cells
from thp_core.support.arrays import Floats


@dataclass(frozen=True)
class SheetCells:
    first_line: int
    numbers: Floats  # (rows, columns), NaN where a cell holds no number
    texts: list[dict[int, str]]  # for each row, by column
    _head: dict[int, list[str]] = field(default_factory=dict)  # which each judge of a layout reads

    def row(self, i: int) -> list[str]:
        """Returns the cells of a row as text."""
        if i in self._head:
            return list(self._head[i])
        cells = number_cells(self.numbers[i])
        for j, text in self.texts[i].items():
            cells[j] = text
        if i < HEAD_ROWS:
            self._head[i] = list(cells)
        return cells


class WorkbookRows(StoredRows):
    """Stored rows in which any cell can be a number or text. Leaves out empty rows."""

    def __init__(self, cells: SheetCells) -> None:
        self._sheet = cells
        self._taken = 0  # rows

    def __next__(self) -> Row:
        while self._taken < len(self._sheet.texts):
            i = self._taken
            self._taken += 1
            cells = self._sheet.row(i)
            if any(map(str.strip, cells)):
                return Row(self._sheet.first_line + i, cells)
        raise StopIteration

    def blocks_after(self, line: int, wanted: BlockParser) -> Iterator[tuple[range, Block]]:
        """Yields the plain rows that follow `line` as one block, if that is the latest row's."""
        start = self._taken
        if (
            line != self._sheet.first_line + start - 1
            or wanted.width > self._sheet.numbers.shape[1]
        ):
            return
        end = min(start + BLOCK_CELLS // wanted.width, len(self._sheet.texts))
        while self._taken < end and self._is_plain(self._taken, wanted):
            self._taken += 1
        if self._taken == start:
            return
        rows = slice(start, self._taken)
        text = {}
        for j in wanted.text:
            written = number_cells(self._sheet.numbers[rows, j])
            cells = zip(self._sheet.texts[rows], written, strict=True)
            text[j] = [texts.get(j, number).strip() for texts, number in cells]
        numbers = np.ascontiguousarray(self._sheet.numbers[rows, wanted.numeric])
        # Empty cells matter only beside short rows, and these rows are all whole.
        block = Block(numbers, text, empty_within=False, empty_at_end=False)
        yield range(line + 1, line + 1 + len(numbers)), block

    def _is_plain(self, i: int, wanted: BlockParser) -> bool:
        """Whether a row is one of data, within the header, with no text among its numbers."""
        texts, numbers = self._sheet.texts[i], self._sheet.numbers[i]
        if texts.get(0, "").strip()[:1] in ("", "#", "!") and np.isnan(numbers[0]):
            return False
        for j, text in texts.items():
            if j >= wanted.width or (text not in wanted.gaps and j in wanted.numeric):
                return False
        return wanted.width == len(numbers) or bool(np.isnan(numbers[wanted.width :]).all())
