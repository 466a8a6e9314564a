"""Many lines of delimited text at once, split and parsed by PyArrow.

No rule for cells is made here. A block is taken only if all its rows are plain: whole, with numbers
that `float` reads alike, and gaps that need no notice. Any other block is left to be read row by
row.
"""

import re
from collections.abc import Collection, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from thp_core.support.arrays import Floats

_POOL = pa.system_memory_pool()  # Arrow's own pool keeps what it has freed
_NOTE = re.compile(r"\n[#!]")  # a comment, or the line that ends a GEO table
_TRIED_FIRST = 5_000  # cells


class Block(NamedTuple):
    numbers: Floats  # (rows, numeric columns)
    text: dict[int, list[str]]
    empty_within: bool  # in a numeric column before the last
    empty_at_end: bool

    def followed_by(self, other: "Block") -> "Block":
        return Block(
            np.vstack([self.numbers, other.numbers]),
            {j: column + other.text[j] for j, column in self.text.items()},
            self.empty_within or other.empty_within,
            self.empty_at_end or other.empty_at_end,
        )


@dataclass(frozen=True)
class BlockParser:
    """Columns are known by their position in the header."""

    width: int
    numeric: Sequence[int]  # ascending
    text: Collection[int]
    decimal: str
    gaps: Sequence[str]  # the spellings of a missing value that need no notice

    def parse(self, lines: list[str], delimiter: str) -> Block | None:
        """Returns a row for each line, or None if any of them is not plain."""
        half = len(lines) // 2
        if not half:
            return self._parse(lines, delimiter)
        with ThreadPoolExecutor(1) as second_core:  # Arrow releases Python's lock
            pending = second_core.submit(self._parse, lines[half:], delimiter)
            first, second = self._parse(lines[:half], delimiter), pending.result()
        return first.followed_by(second) if first and second else None

    def _parse(self, lines: list[str], delimiter: str) -> Block | None:
        grid = _Grid.of(lines, delimiter)
        if grid is None or grid.width < self.width or not grid.empty[:, self.width :].all():
            return None
        text = {j: list(map(str.strip, grid.column(j))) for j in {0, *self.text}}
        if "" in text[0] or _NOTE.search("\n".join(["", *text[0]])):  # may be no row of data
            return None
        numbers = self._numbers(grid.columns(self.numeric))
        if numbers is None:
            return None
        numbers = numbers.reshape(len(lines), len(self.numeric))
        empty = grid.empty[np.isnan(numbers).any(axis=1)]
        empty_within = empty[:, self.numeric[:-1]].any()
        if not empty_within and empty[:, self.numeric[0] : self.numeric[-1]].any():
            # Whether empty text between the numbers counts depends on how the row's gap is spelled.
            return None
        return Block(numbers, text, bool(empty_within), bool(grid.empty[:, self.width - 1].any()))

    def _numbers(self, cells: pa.Array) -> Floats | None:
        numbers = self._cast(cells)
        if numbers is None:
            is_gap = pc.is_in(cells, pa.array(self.gaps, pa.string()))
            numbers = self._cast(pc.if_else(is_gap, None, cells, memory_pool=_POOL))
        return numbers

    def _cast(self, cells: pa.Array) -> Floats | None:
        if self.decimal == ",":
            if pc.any(pc.match_substring(cells, ".")).as_py():
                return None
            cells = pc.replace_substring(cells, ",", ".", memory_pool=_POOL)
        try:
            # Arrow goes on through all cells after a failure, and slowly, so a few are tried first.
            pc.cast(cells[:_TRIED_FIRST], pa.float64())
            numbers = pc.cast(cells, pa.float64(), memory_pool=_POOL).to_numpy(zero_copy_only=False)
        except pa.ArrowInvalid:
            return None
        return np.asarray(numbers) if np.isnan(numbers).sum() == cells.null_count else None


class _Grid:
    """The cells of lines of one width, row after row, as the csv module would give them."""

    def __init__(self, cells: pa.Array, rows: int) -> None:
        self.cells, self.width = cells, len(cells) // rows
        self.empty = (pc.binary_length(cells).to_numpy() == 0).reshape(rows, self.width)

    @classmethod
    def of(cls, lines: list[str], delimiter: str) -> "_Grid | None":
        try:
            whole = pc.ascii_rtrim(
                pa.array(lines, pa.string(), memory_pool=_POOL), "\n", memory_pool=_POOL
            )
        except UnicodeError:
            return None
        rows = pc.split_pattern(whole, delimiter, memory_pool=_POOL)
        if np.ptp(pc.list_value_length(rows).to_numpy()):
            return None
        cells, joined = rows.flatten(), "".join(lines)
        if " " in joined:
            cells = pc.ascii_ltrim(cells, " ", memory_pool=_POOL)
        if '"' in joined:
            enclosed = pc.and_(pc.starts_with(cells, '"'), pc.ends_with(cells, '"'))
            quoted = pc.and_(enclosed, pc.greater(pc.binary_length(cells), 1))
            if 2 * quoted.true_count != joined.count('"'):
                return None
            cells = pc.ascii_trim(cells, '"', memory_pool=_POOL)
        return cls(cells, len(lines))

    def column(self, j: int) -> list[str]:
        cells: list[str] = self.cells.take(np.arange(j, len(self.cells), self.width)).to_pylist()
        return cells

    def columns(self, wanted: Sequence[int]) -> pa.Array:
        """Their cells, row after row, in the order of the file."""
        chosen = np.zeros(self.empty.shape, bool)
        chosen[:, wanted] = True
        return pc.filter(self.cells, chosen.ravel(), memory_pool=_POOL)
