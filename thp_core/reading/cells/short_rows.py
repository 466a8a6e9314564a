"""Tells rows whose empty last cells were left off from rows that have lost values."""

from dataclasses import dataclass, field
from typing import NamedTuple

from thp_core.data.notice import Notice
from thp_core.support.errors import DataError
from thp_core.support.wording import count, some


class _Short(NamedTuple):
    line: int
    lacking: int  # cells


@dataclass
class ShortRows:
    """A writer that trims rows leaves gaps empty within a row, and never ends a row with an empty
    cell.
    """

    name: str
    width: int
    last_numeric: int
    rows: list[_Short] = field(default_factory=list)
    empty_within: bool = False
    empty_at_end: bool = False

    def padded(self, line: int, cells: list[str]) -> list[str]:
        """The row at the header's width."""
        self.empty_at_end = self.empty_at_end or not cells[min(len(cells), self.width) - 1]
        if len(cells) >= self.width:
            return cells
        self.rows.append(_Short(line, self.width - len(cells)))
        if self.empty_at_end:
            raise self._refusal(self.rows[0])
        return cells + [""] * (self.width - len(cells))

    def verdict(self, last_line: int) -> list[Notice]:
        """The notice for trimmed rows. Raises if they are not explained by trimming."""
        if not self.rows:
            return []
        *earlier, last = self.rows
        if last.line == last_line and last.lacking > 2 * max(
            (row.lacking for row in earlier), default=0
        ):
            raise self._refusal(last)
        without_values = [row for row in self.rows if self.width - row.lacking <= self.last_numeric]
        if self.empty_at_end or (without_values and not self.empty_within):
            raise self._refusal((without_values or self.rows)[0])
        rows = count(len(self.rows), "row")
        sentence = (
            f"In {self.name}, the cells left off the end of {rows} were read as empty: "
            f"row {some(row.line for row in self.rows)}."
        )
        clause = (
            f"treated the cells left off the end of {rows} as missing" if without_values else ""
        )
        return [Notice("short_rows", sentence, {"rows": len(self.rows)}, clause=clause)]

    def _refusal(self, row: _Short) -> DataError:
        return DataError(
            f"Row {row.line} of {self.name} has {self.width - row.lacking} cells, but the header "
            f"has {self.width}. The file may be cut short: save it again, with an empty cell for "
            "each missing value."
        )
