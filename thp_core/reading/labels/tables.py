"""Reads label files as tables of text, and reshapes them to one row for each sample."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace

from thp_core.data import limits
from thp_core.data.notice import Notice
from thp_core.data.source import Source
from thp_core.reading.cells.rows import Sheet, find_header, require_no_surplus
from thp_core.reading.cells.text_rows import TextRows
from thp_core.reading.formats import cls, geo
from thp_core.reading.formats.detect import open_sheets
from thp_core.reading.notices import labels_disagree
from thp_core.reading.sample_ids import loose_key
from thp_core.support.errors import DataError, Question
from thp_core.support.wording import count, some

ID_LINES = 10  # ids are expected within this many columns, or rows if the samples run across
_OF_A_RUN = re.compile(
    r"lane|fastq|fq|file|run|read|flow.?cell|path|bam|md5|byte|bases|^r[12]$", re.IGNORECASE
)


class UnusableSheet(DataError):
    """The label file named `file` cannot be read, or does not fit the samples."""

    def __init__(self, message: str, file: str = "") -> None:
        super().__init__(message)
        self.file = file


@dataclass(frozen=True)
class TextTable:
    name: str
    header: list[str]
    rows: list[tuple[str, ...]]
    notices: list[Notice]
    title: str = ""  # a lone cell just above the header

    def column(self, j: int) -> list[str]:
        return [row[j] for row in self.rows]

    def transposed(self) -> "TextTable":
        header, *rows = zip(self.header, *self.rows, strict=True)
        sentence = (
            f"{self.name} has its samples across, so each of its rows was read as a column of "
            "labels."
        )
        notice = Notice("labels_transposed", sentence, {"file": self.name})
        return TextTable(self.name, list(header), rows, [*self.notices, notice])

    def one_row_each(self, key: int) -> "TextTable":
        """Join the rows that share an id in column `key`.

        A cell on which they disagree is left empty.
        """
        rows_of: dict[str, dict[tuple[str, ...], None]] = defaultdict(dict)
        for row in self.rows:
            rows_of[row[key]][row] = None
        repeated = [name for name, rows in rows_of.items() if name and len(rows) > 1]
        if not repeated:
            return self
        joined, disputed = [], defaultdict[int, list[str]](list)
        for name, rows in rows_of.items():
            values = [set(cells) - {""} for cells in zip(*rows, strict=True)]
            joined.append(tuple(min(found) if len(found) == 1 else "" for found in values))
            for j, found in enumerate(values):
                if name and len(found) > 1:
                    disputed[j].append(name)
        notices = self.notices + self._joining_notices(repeated, disputed)
        return replace(self, rows=joined, notices=notices)

    def _joining_notices(self, repeated: list[str], disputed: dict[int, list[str]]) -> list[Notice]:
        titles = {j: self.header[j] or f"column {j + 1}" for j in disputed}
        sentence = (
            f"{self.name} has several rows for {count(len(repeated), 'id')}, such as "
            f"{some(repeated[:1])}. Each got the labels on which its rows agree"
            + (f"; they differ in {some(titles.values())}." if titles else ".")
        )
        notices = [Notice("label_rows_joined", sentence, {"file": self.name, "ids": len(repeated)})]
        if unexpected := [j for j, title in titles.items() if not _OF_A_RUN.search(title)]:
            ids = list(dict.fromkeys(name for j in unexpected for name in disputed[j]))
            notices.append(labels_disagree(self.name, [titles[j] for j in unexpected], ids))
        return notices


@dataclass(frozen=True)
class LabelFile:
    name: str
    tables: list[TextTable]  # one for each sheet
    in_order: cls.Classes | None = None  # of a CLS file

    def keys(self) -> set[str]:
        """Returns the loose keys of the cells that may be ids, whichever way the tables lie."""
        cells = {cell for table in self.tables for row in table.rows for cell in row[:ID_LINES]}
        for table in self.tables:
            if len(table.header) > len(table.rows):
                cells.update(table.header[1:], *table.rows[:ID_LINES])
        return {loose_key(cell) for cell in cells if cell}


def read_label_file(source: Source, encoding: str | None, sheet: str | None) -> LabelFile:
    try:
        if cls.is_cls(source):
            return LabelFile(source.name, [], cls.read_cls(source, encoding))
        sheets = open_sheets(source, encoding, sheet, "label_sheet").values()
        tables = [read_text_table(one) for one in sheets if len(sheets) == 1 or not one.is_empty()]
    except Question:
        raise
    except DataError as error:
        raise UnusableSheet(str(error), source.name) from error
    return LabelFile(source.name, tables)


def read_text_table(sheet: Sheet) -> TextTable:
    if geo.is_geo(sheet.top(1)):
        columns = geo.sample_table(sheet.rows())
        samples = list(zip(*columns.values(), strict=True))
        return TextTable(sheet.name, list(columns), samples, sheet.notices)
    headed = find_header(sheet)
    width, rows = len(headed.header), list[tuple[str, ...]]()
    if isinstance(headed.origin, TextRows) and headed.origin.height * width > limits.MAX_TEXT_CELLS:
        height = sum(1 for _ in find_header(sheet).body)  # counted before any is held
        limits.require_within(sheet.name, height * width, limits.MAX_TEXT_CELLS, "cells of text")
    for row in headed.body:
        require_no_surplus(headed, row)
        rows.append(tuple(cell.strip() for cell in (row.cells + [""] * width)[:width]))
        limits.require_within(sheet.name, len(rows) * width, limits.MAX_TEXT_CELLS, "cells of text")
    title = headed.above[-1].cells[0].strip() if headed.above else ""
    return TextTable(sheet.name, headed.header, rows, headed.notices, title)
