"""Rows of text cells, from any file, and the search for the header among them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice
from statistics import median_high
from typing import NamedTuple

from thp_core.data.notice import Notice
from thp_core.reading.cells.numbers import is_missing, looks_numeric
from thp_core.support.errors import DataError
from thp_core.support.wording import count, shorten

# The head is held as text, to judge the columns by. These bound its memory in a wide table, and
# still leave some rows of data under a few lines of titles.
HEAD_ROWS, HEAD_CELLS, MIN_HEAD_ROWS = 300, 100_000, 24
TOP_ROWS = 24  # looked at to recognise a format; a judgement, with room for lines above the header


class Row(NamedTuple):
    line: int  # its number in the file
    cells: list[str]


@dataclass(frozen=True)
class Sheet:
    """A text file, or one sheet of a workbook."""

    name: str
    rows: Callable[[], Iterator[Row]]  # leaves out empty rows
    notices: list[Notice] = field(default_factory=list)

    def top(self, rows: int = TOP_ROWS) -> list[Row]:
        """The first rows. An empty sheet gives one row with an empty cell."""
        return list(islice(self.rows(), rows)) or [Row(0, [""])]

    def is_empty(self) -> bool:
        return not any(self.top(1)[0].cells)


@dataclass(frozen=True)
class Headed:
    """Rows under a header.

    `head` holds the first of them, to judge the columns by; `body` yields them all.
    """

    name: str
    header: list[str]
    head: list[Row]
    body: Iterator[Row]
    above: list[Row] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)
    origin: Iterator[Row] | None = None  # where `body` takes its rows from, once past the head

    def first_cells(self, j: int) -> list[str]:
        """Returns the head's cells in column `j`."""
        return [cells[j].strip() for _, cells in self.head if len(cells) > j]


def filled_width(cells: list[str]) -> int:
    return next((i for i in range(len(cells), 0, -1) if cells[i - 1].strip()), 0)


def take_head(rows: Iterator[Row]) -> list[Row]:
    head, cells = [], 0
    for row in rows:
        head.append(row)
        cells += len(row.cells)
        if len(head) >= HEAD_ROWS or (cells >= HEAD_CELLS and len(head) >= MIN_HEAD_ROWS):
            break
    return head


def under_header(
    name: str, header: list[str], rows: Iterator[Row], notices: Sequence[Notice] = ()
) -> Headed:
    """For formats that say where their header is."""
    head = take_head(rows)
    titles = [cell.strip() for cell in header[: filled_width(header)]]
    return Headed(name, titles, head, chain(head, rows), notices=list(notices), origin=rows)


def find_header(sheet: Sheet) -> Headed:
    rows = sheet.rows()
    head = take_head(rows)
    if not head:
        raise DataError(f"{sheet.name} is empty. Save or download it again.")
    head = _with_label_rows_under_header(head)
    at = _place_of_header([cells for _, cells in head])
    above, below = head[:at], head[at + 1 :]
    header = [cell.strip() for cell in head[at].cells]
    header[0] = header[0].removeprefix("#").strip()

    notices = sheet.notices + skipped_lines(sheet.name, above)
    if _is_one_short(header, below):
        header = ["", *header]
        sentence = (
            f"The header of {sheet.name} is one field short, as R writes it: "
            "column 1 holds the row names."
        )
        notices.append(Notice("short_header", sentence))
    widest = max((filled_width(cells) for _, cells in below), default=0)
    used = max(filled_width(header), widest)
    return Headed(sheet.name, header[:used], below, chain(below, rows), above, notices, origin=rows)


def _with_label_rows_under_header(head: list[Row]) -> list[Row]:
    """A row such as "#CLASS WT WT KO KO" is no comment, whichever side of the header it is on."""
    top = head[: min(MIN_HEAD_ROWS, len(head) - 1)]
    if not any(_is_comment(cells) for _, cells in top):
        return head
    width = median_high(filled_width(cells) for _, cells in head[len(head) // 2 :])
    labels = [row for row in top if _is_label_row(row.cells, width)]
    rest = [row for row in head if row not in labels]
    if not labels or not any(_holds_numbers(cells) for _, cells in rest):
        return head
    at = _place_of_header([cells for _, cells in rest])
    if _holds_numbers(rest[at].cells):  # the labels are all the header that there is
        return head
    bare = [Row(line, [cells[0].lstrip("# "), *cells[1:]]) for line, cells in (rest[at], *labels)]
    return [*rest[:at], *bare, *rest[at + 1 :]]


def _is_label_row(cells: list[str], width: int) -> bool:
    if not _is_comment(cells) or filled_width(cells) != width:
        return False
    title, labels = cells[0].lstrip("# "), cells[1:width]
    if title in labels or not 1 < len(set(labels)) <= len(labels) / 2:  # "#STRING" gives types
        return False
    # Numbers under another title are a gene that was commented out.
    return not _holds_numbers(cells) or title.casefold().startswith(("class", "group", "condition"))


def _place_of_header(head: list[list[str]]) -> int:
    """The header is the first row that spans the table; titles and comments above it do not."""
    data = head[len(head) // 2 :]
    width = median_high(map(filled_width, data))
    filled = median_high(map(_filled, data))
    least_width = max(width - 1, min(width, 2))  # R writes a header that is one field short
    spanning = []
    for i, cells in enumerate(head):
        if filled_width(cells) >= least_width and 2 * _filled(cells) >= filled:
            spanning.append(i)
    if not spanning:
        return 0

    at = next((i for i in spanning if not _is_comment(head[i])), spanning[0])
    if at - 1 in spanning and _holds_numbers(head[at]) and not _holds_numbers(head[at - 1]):
        at -= 1  # the header itself is written as a comment
    if at + 1 in spanning and _is_merged(*head[at : at + 3]):
        at += 1
    return at


def skipped_lines(name: str, above: list[Row]) -> list[Notice]:
    if not above:
        return []
    first = shorten(next(cell for cell in above[0].cells if cell.strip()))
    sentence = f"Skipped {count(len(above), 'line')} above the header of {name}, from '{first}'."
    return [Notice("lines_above_header", sentence)]


def require_no_surplus(table: Headed, row: Row) -> None:
    if len(row.cells) <= len(table.header):
        return
    width = filled_width(row.cells)
    if width > len(table.header):
        raise DataError(
            f"Row {row.line} of {table.name} has {width} cells, but the header has "
            f"{len(table.header)}. Look in that row for a stray separator, or give the extra "
            "column a name."
        )


def _filled(cells: list[str]) -> int:
    return len(cells) - list(map(str.strip, cells)).count("")


def _is_merged(cells: list[str], below: list[str], further: Sequence[str] = ()) -> bool:
    """Whether a row has a title for every few columns, over a row that has one for each."""
    titles = [cell for cell in below[1:] if cell.strip()]
    bands = _filled(cells[1:])
    if 2 * bands > len(titles) + 1 or any(map(looks_numeric, titles)):
        return False
    # One title after a gap may be a header with unnamed columns,
    # unless the next row heads a column of numbers.
    pairs = zip(below[1:], further[1:], strict=False)
    heads_numbers = any(looks_numeric(cell) and not is_missing(title) for title, cell in pairs)
    return bands > 1 or (bands == 1 and not cells[1].strip() and heads_numbers)


def _is_comment(cells: list[str]) -> bool:
    return cells[0].startswith("#") and cells[0].strip() != "#"


def _holds_numbers(cells: list[str]) -> bool:
    return sum(looks_numeric(cell) for cell in cells[1:200]) > 0.8 * len(cells[1:200])


def _is_one_short(header: list[str], below: list[Row]) -> bool:
    width = filled_width(header)
    longer = [cells for _, cells in below if filled_width(cells) == width + 1]
    if not header[0] or 2 * len(longer) <= len(below):
        return False
    # A spreadsheet pads the short header. Then a last column of text is more likely unnamed notes.
    return len(header) == width or all(looks_numeric(cells[width]) for cells in longer[:5])
