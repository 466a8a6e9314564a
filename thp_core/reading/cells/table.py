"""A table of mostly numbers, read in pieces so that a large file's text is never held whole."""

import math
from array import array
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Set
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from thp_core.data import limits
from thp_core.data.notice import Notice
from thp_core.reading.cells.blocks import Block, BlockParser
from thp_core.reading.cells.gap_marks import (
    as_codes,
    blank_codes,
    gap_notice,
    is_bound,
    is_gap_word,
)
from thp_core.reading.cells.numbers import (
    MISSING,
    NumberStyle,
    detect_style,
    is_missing,
    looks_numeric,
)
from thp_core.reading.cells.rows import Headed, Row, filled_width, require_no_surplus
from thp_core.reading.cells.stored_rows import StoredRows
from thp_core.reading.cells.text_rows import TextRows
from thp_core.support.arrays import Floats
from thp_core.support.errors import DataError
from thp_core.support.monitor import checkpoint
from thp_core.support.wording import count, some

HELD_UNCOUNTED = 100_000  # cells of text, some 10 MB; a few rows of labels stay below it


@dataclass(frozen=True)
class Table:
    """Columns are known by their position in the header."""

    name: str
    header: list[str]
    lines: list[int]  # each row's number in the file
    text: dict[int, list[str]]
    numeric: list[int]
    numbers: Floats  # (rows, numeric columns)
    strays: dict[int, dict[int, str]]  # column → row → text found in a numeric column
    notices: list[Notice]

    @property
    def titles(self) -> list[str]:
        """The header, in which a column without a title is called by its number."""
        return [title or f"column {j + 1}" for j, title in enumerate(self.header)]

    def refuse_text(self, columns: Iterable[int], but_in: Set[int] = frozenset()) -> None:
        """Raises if these numeric columns hold text, other than in the rows `but_in`."""
        for j in columns:
            rows = self.strays.get(j, {}).keys() - but_in
            if rows:
                row = min(rows)
                raise DataError(
                    f"{self.name} has the text '{some([self.strays[j][row]])}' among its numbers, "
                    f"in row {self.lines[row]}, column {j + 1} ({self.header[j]}). Replace it with "
                    "a number, or leave the cell empty to mark it as missing, or name that text in "
                    "the missing option (--missing)."
                )


def numeric_columns(table: Headed, missing: tuple[str, ...] = ()) -> list[int]:
    """The columns whose first cells are mostly numbers or missing.

    `missing` holds the user's words for a gap.
    """
    sample = [cells for _, cells in table.head if not _is_note(cells, len(table.header))]
    own_words = _folded(missing)

    def is_numeric(j: int) -> bool:
        cells = [row[j] for row in sample if j < len(row)]
        if all(map(looks_numeric, cells[: len(cells) // 2 + 1])):  # a majority already
            return True
        others = [cell for cell in cells if not looks_numeric(cell)]
        numbers = len(cells) - len(others)
        words = 0
        for cell in others:
            is_gap = is_missing(cell) or cell.strip().lower() in own_words
            if not is_gap and not (numbers and is_bound(cell)):
                words += 1
        return numbers >= words

    return list(filter(is_numeric, range(len(table.header))))


def read_table(
    table: Headed,
    numeric: list[int],
    decimal: str,
    missing: tuple[str, ...] = (),
    kept: Collection[int] | None = None,
) -> Table:
    """Reads the `numeric` columns as numbers, and the others (or those in `kept`) as text."""
    width, notices = len(table.header), list(table.notices)
    style = NumberStyle(decimal)
    if decimal == "auto":
        sample = (cells[j] for _, cells in table.head if len(cells) >= width for j in numeric)
        style, found = detect_style(table.name, sample)
        notices += found

    others = set(range(width) if kept is None else kept).difference(numeric)
    body = _Body(table, _MixedRows(style, numeric, _folded(missing)), sorted(others))
    body.read()
    lines, notes, mixed = body.lines, body.notes, body.mixed

    if not lines:
        raise DataError(
            f"{table.name} has a header but no rows of data. Check that the whole file was saved."
        )
    matrix = np.frombuffer(body.numbers).reshape(len(lines), len(numeric))
    notices += body.short.verdict(lines[-1], _last_of_values(numeric, matrix, mixed.strays))
    if notes:
        skipped = count(len(notes), "line")
        sentence = f"Skipped {skipped} without values in {table.name}: {some(notes, 3)}."
        notices.append(Notice("lines_without_values", sentence))
    if marks := mixed.marks + blank_codes(matrix, as_codes(missing)):
        notices.append(gap_notice(table.name, marks))
    return Table(
        table.name, table.header, lines, body.text, numeric, matrix, dict(mixed.strays), notices
    )


def _last_of_values(numeric: list[int], matrix: Floats, strays: dict[int, dict[int, str]]) -> int:
    """The last of the `numeric` columns that did not turn out to hold text, or else -1."""
    for i, j in reversed(list(enumerate(numeric))):
        if len(strays.get(j, ())) <= np.isfinite(matrix[:, i]).sum():
            return j
    return -1


class _MixedRows:
    """Reads the rows that hold more than plain numbers, and keeps what else they held."""

    def __init__(self, style: NumberStyle, columns: list[int], own_words: set[str]) -> None:
        self.style, self.columns, self.own_words = style, columns, own_words
        self.strays: dict[int, dict[int, str]] = defaultdict(dict)
        self.stray_cells = 0
        self.marks = Counter[str]()

    def parse(self, row: int, cells: list[str]) -> list[float]:
        parsed = list(map(self.style.parse, cells))
        values = [math.nan if value is None else value for value in parsed]
        written = Counter(
            cell for cell, value in zip(cells, values, strict=True) if math.isnan(value)
        )
        marks = {cell for cell in written if self._is_mark(cell)}
        words = {cell for cell in written if self.style.parse(cell) is None}
        if words - marks:
            is_labels = 2 * sum(written[cell] for cell in words) > len(cells)
        else:
            is_labels = written.total() == len(cells) and sum(map(is_bound, words)) > 1
        if is_labels:
            marks -= words  # "Undetermined" and "<50" can be labels too
        for cell in marks:
            self.marks[cell.strip()] += written[cell]
        if strays := words - marks:
            for j, cell in zip(self.columns, cells, strict=True):
                if cell in strays:
                    self.strays[j][row] = cell.strip()
                    self.stray_cells += 1
        return values

    def silent_gaps(self) -> list[str]:
        """Returns the usual spellings of a missing value that no notice counts."""
        spellings = {"NaN", *MISSING, *map(str.upper, MISSING)}
        return [cell for cell in spellings if not self._is_mark(cell)]

    def _is_mark(self, cell: str) -> bool:
        return is_gap_word(cell) or is_bound(cell) or cell.strip().lower() in self.own_words


class _Body:
    """Gathers the rows under a header: plain ones in blocks, and the others one by one."""

    def __init__(self, table: Headed, mixed: _MixedRows, text_columns: list[int]) -> None:
        self.table, self.mixed, self.numeric = table, mixed, mixed.columns
        self.short = _ShortRows(table.name, len(table.header))
        self.text: dict[int, list[str]] = {j: [] for j in text_columns}
        self.numbers = array("d")
        self.lines: list[int] = []
        self.notes: list[str] = []
        self.counted_ahead = False

    def read(self) -> None:
        origin, width = self.table.origin, len(self.table.header)
        parser = BlockParser(
            width, self.numeric, list(self.text), self.mixed.style.decimal, self.mixed.silent_gaps()
        )
        for line, cells in self.table.body:
            if _is_note(cells, width):
                self.notes.append(cells[0])
                continue
            self._add_row(line, cells)
            if self.numeric and isinstance(origin, TextRows | StoredRows):
                for lines, block in origin.blocks_after(line, parser):
                    self._add_block(lines, block)

    def _add_row(self, line: int, written: list[str]) -> None:
        numeric, cells = self.numeric, self.short.padded(line, written)
        require_no_surplus(self.table, Row(line, cells))
        together = bool(numeric) and numeric[-1] - numeric[0] + 1 == len(numeric)
        chosen = cells[numeric[0] : numeric[-1] + 1] if together else [cells[j] for j in numeric]
        earlier_strays = self.mixed.stray_cells
        values = self.mixed.style.parse_plain(chosen) if numeric else []
        if values is None:
            values = self.mixed.parse(len(self.lines), chosen)
            self.short.empty_within |= "" in written[numeric[0] : numeric[-1]]
        self.numbers.fromlist(values)
        for j, column in self.text.items():
            column.append(cells[j].strip())
        self.lines.append(line)
        self._require_room(self.mixed.stray_cells - earlier_strays)

    def _add_block(self, lines: range, block: Block) -> None:
        self.short.empty_within |= block.empty_within
        self.short.empty_at_end |= block.empty_at_end
        self.numbers.frombytes(block.numbers.data.cast("B"))
        for j, column in self.text.items():
            column += block.text[j]
        self.lines += lines
        self._require_room(0)

    def _require_room(self, strays_in_row: int) -> None:
        """Text is costly to hold. If more rows like the latest would be too much, it is counted."""
        origin = self.table.origin
        words = self.mixed.stray_cells + len(self.lines) * len(self.text)
        if words > HELD_UNCOUNTED and not self.counted_ahead and isinstance(origin, TextRows):
            expected = (origin.height - self.lines[-1]) * (len(self.text) + strays_in_row)
            if words + expected > limits.MAX_TEXT_CELLS:
                self._count_ahead(origin.anew(), words)
        limits.require_within(self.table.name, words, limits.MAX_TEXT_CELLS, "cells of text")
        limits.require_within(self.table.name, len(self.numbers), limits.MAX_CELLS, "values")
        checkpoint()

    def _count_ahead(self, rows: TextRows, words: int) -> None:
        """Refuses the table if the rows to come take its `words` past the limit. Keeps none."""
        self.counted_ahead, width = True, len(self.table.header)
        mixed = _MixedRows(self.mixed.style, self.numeric, self.mixed.own_words)
        for line, cells in rows:
            checkpoint()
            if line <= self.lines[-1] or _is_note(cells, width):
                continue
            chosen = [cells[j] if j < len(cells) else "" for j in self.numeric]
            if chosen and mixed.style.parse_plain(chosen) is None:
                mixed.parse(0, chosen)  # each row's text takes the place of the last one's
            words += len(self.text)
            total = words + mixed.stray_cells
            limits.require_within(self.table.name, total, limits.MAX_TEXT_CELLS, "cells of text")


def _folded(words: tuple[str, ...]) -> set[str]:
    return {word.strip().lower() for word in words}


def _is_note(cells: list[str], width: int) -> bool:
    if cells[0].startswith("#"):
        ends_in_number = any(map(looks_numeric, cells[width - 1 : width]))
        return not ends_in_number or filled_width(cells) == 1
    return len(cells) < width and filled_width(cells) == 1


class _Short(NamedTuple):
    line: int
    lacking: int  # cells
    filled: int  # the cells up to the last that is not empty


@dataclass
class _ShortRows:
    """Tells rows whose empty last cells were left off from rows that have lost values.

    A writer that trims rows leaves gaps empty within a row, and never ends one with an empty cell.
    A row that has all its values, and lacks only text after them, has lost nothing.
    """

    name: str
    width: int
    rows: list[_Short] = field(default_factory=list)
    empty_within: bool = False
    empty_at_end: bool = False
    left_off: int = 0  # cells

    def padded(self, line: int, cells: list[str]) -> list[str]:
        """The row at the header's width."""
        self.empty_at_end = self.empty_at_end or not cells[min(len(cells), self.width) - 1]
        if len(cells) >= self.width:
            return cells
        self.rows.append(_Short(line, self.width - len(cells), filled_width(cells)))
        self.left_off += self.width - len(cells)
        limits.require_few_left_off(self.name, self.left_off)
        return cells + [""] * (self.width - len(cells))

    def verdict(self, last_line: int, last_of_values: int) -> list[Notice]:
        """The notice for trimmed rows. Raises if they are not explained by trimming."""
        if not self.rows:
            return []
        *earlier, last = self.rows
        most_lacking = max((row.lacking for row in earlier), default=0)
        # A last row that is much shorter than any before it is where the file was cut off.
        if last.line == last_line and last.lacking > 2 * most_lacking:
            raise self._refusal(last)
        without_values = [row for row in self.rows if row.filled <= last_of_values]
        if without_values and (self.empty_at_end or not self.empty_within):
            raise self._refusal(without_values[0])
        rows = count(len(self.rows), "row")
        sentence = (
            f"In {self.name}, the cells left off the end of {rows} were read as empty: "
            f"row {some(row.line for row in self.rows)}."
        )
        clause = ""
        if without_values:
            clause = f"treated the cells left off the end of {rows} as missing"
        return [Notice("short_rows", sentence, {"rows": len(self.rows)}, clause=clause)]

    def _refusal(self, row: _Short) -> DataError:
        return DataError(
            f"Row {row.line} of {self.name} has {self.width - row.lacking} cells, but the header "
            f"has {self.width}. The file may be cut short: save it again, with an empty cell for "
            "each missing value."
        )
