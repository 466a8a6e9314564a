"""Splits lines of delimited text into rows, or hands them over unsplit, a block at a time."""

import csv
from collections import deque
from collections.abc import Callable, Iterator

from thp_core.data import limits
from thp_core.reading.cells.blocks import Block, BlockParser
from thp_core.reading.cells.rows import Row
from thp_core.support.errors import DataError

BLOCK_CHARACTERS = 1 << 21  # bounds the text that is held at a time; no result depends on it

# FeatureCounts lists every exon in one cell.
csv.field_size_limit(max(csv.field_size_limit(), limits.MAX_LINE_BYTES))


class TextRows(Iterator[Row]):
    """Leaves out empty rows. `lines` starts the text anew, and it has about `height` lines."""

    def __init__(
        self, name: str, lines: Callable[[], Iterator[str]], delimiter: str, height: int
    ) -> None:
        self._name, self._delimiter, self.height = name, delimiter, height
        self._start, self._lines = lines, lines()
        self._ahead = deque[str]()  # lines that were looked at, and not yet used
        self._used = 0  # lines
        # Met while looking ahead, and raised when its turn comes.
        self._failure: DataError | None = None
        self._reader = csv.reader(self._checked_lines(), delimiter=delimiter, skipinitialspace=True)
        self._latest = Row(0, [])

    def __next__(self) -> Row:
        while True:
            line = self._used + 1
            try:
                cells = next(self._reader)
            except csv.Error as error:
                raise DataError(
                    f"Row {line} of {self._name} cannot be read ({error}). Look there for a stray "
                    "quotation mark."
                ) from None
            if self._used > line and any(map(self._holds_rows, cells)):
                raise DataError(
                    f"A quotation mark in row {line} of {self._name} is never closed. Remove or "
                    "close it."
                )
            if any(map(str.strip, cells)):
                self._latest = Row(line, cells)
                return self._latest

    def anew(self) -> "TextRows":
        """A second reader, from the first line."""
        return TextRows(self._name, self._start, self._delimiter, self.height)

    def _holds_rows(self, cell: str) -> bool:
        """A cell may hold a line break. Whole rows in it were swallowed by a stray quote."""
        return "\n" in cell and cell.count(self._delimiter) >= max(len(self._latest.cells) - 1, 2)

    def blocks_after(self, line: int, parser: BlockParser) -> Iterator[tuple[range, Block]]:
        """Yields the line numbers and content of the next blocks, if `line` is the latest row's.

        The first block that is not plain comes as rows instead.
        """
        if line != self._latest.line or self._ahead or self._delimiter == " ":
            return
        while block := self._look_ahead():
            parsed = parser.parse(block, self._delimiter)
            if parsed is None:
                break
            numbers = range(self._used + 1, self._used + len(block) + 1)
            self._used += len(block)
            self._ahead.clear()
            self._latest = Row(numbers[-1], [""] * (block[-1].count(self._delimiter) + 1))
            yield numbers, parsed

    def _checked_lines(self) -> Iterator[str]:
        name, delimiter = self._name, self._delimiter
        while True:
            line = self._ahead.popleft() if self._ahead else next(self._lines, None)
            if line is None:
                break
            self._used += 1
            if len(line) > limits.MAX_COLUMNS:
                limits.require_within(name, line.count(delimiter), limits.MAX_COLUMNS, "columns")
            yield line.strip() + "\n" if delimiter == " " else line
        if self._failure:
            raise self._failure

    def _look_ahead(self) -> list[str]:
        size = 0
        try:
            for line in self._lines:
                self._ahead.append(line)
                size += len(line)
                if size >= BLOCK_CHARACTERS:
                    break
        except DataError as error:
            self._failure = error
        return list(self._ahead)
