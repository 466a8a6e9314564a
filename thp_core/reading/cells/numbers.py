"""Numbers as people write them: decimal marks, thousands separators, and marks for a gap."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from thp_core.data.notice import Notice
from thp_core.reading.cells.gap_marks import is_gap_word
from thp_core.support.errors import Question

LARGEST_LOG_VALUE = 50  # 2**50 is about 10**15, far beyond any count or intensity
# Of numbers such as 1.234, which can be read both ways. Judgements: under the first they show no
# pattern, and from the second on their pattern is no chance.
FEW_CASES, MANY_CASES = 3, 20
MISSING = frozenset(
    {"", ".", "-", "--", "–", "—", "?"}
    | {"na", "<na>", "n/a", "n.a.", "nan", "null", "none", "nd", "n.d.", "missing", "filtered"}
    | {"#n/a", "#nv", "#div/0!", "#num!", "#value!", "#null!", "#ref!"}  # spreadsheets' errors
)
_SPACES = str.maketrans({"−": "-", **dict.fromkeys("\u00a0\u202f\u2009'’", " ")})
_ANY = re.compile(
    r"[-+]?(\d[\d., ]*|[.,]\d+)([eE][-+]?\d+)?|[-+]?inf(inity)?", re.IGNORECASE | re.ASCII
)
_WRITTEN = {
    mark: re.compile(
        rf"[-+]?(\d*|[1-9]\d{{0,2}}([{other} ]\d{{2,3}})*[{other} ]\d{{3}})"
        rf"([{mark}]\d*)?([eE][-+]?\d+)?"
    )
    for mark, other in (".,", ",.")
}
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_ONLY_WITH_POINT = re.compile(r"[-+]?(0\.\d+|\d+\.(\d\d?|\d{4,}))", re.ASCII)
_SMALL_WHOLE = re.compile(r"[-+]?[1-9]\d{0,2}")


class Stored(str):
    """A number that its file stores as a number, so that no way of writing applies to it."""


def looks_numeric(cell: str) -> bool:
    return bool(_ANY.fullmatch(cell) or _ANY.fullmatch(_tidied(cell)))


def _tidied(cell: str) -> str:
    return cell.strip() if cell.isascii() and "'" not in cell else cell.strip().translate(_SPACES)


def is_missing(cell: str) -> bool:
    return cell.strip().lower() in MISSING or is_gap_word(cell)


@dataclass(frozen=True)
class NumberStyle:
    decimal: str = "."

    def parse(self, cell: str) -> float | None:
        """The value, NaN for a missing one, or None for text.

        >>> comma, point = NumberStyle(","), NumberStyle(".")
        >>> comma.parse("1.234,5"), point.parse("1,234.5"), point.parse("1,5")
        (1234.5, 1234.5, None)
        """
        if isinstance(cell, Stored):
            return float(cell)
        text = cell.strip()
        if text.lower() in MISSING:
            return math.nan
        other = "," if self.decimal == "." else "."
        if other in text or not text.isascii() or " " in text or "'" in text:
            text = text.translate(_SPACES)
            if not _WRITTEN[self.decimal].fullmatch(text):
                return None
            text = text.replace(other, "").replace(" ", "")
        try:
            return None if "_" in text else float(text.replace(",", "."))
        except ValueError:
            return None

    def parse_plain(self, cells: Sequence[str]) -> list[float] | None:
        """The fast way through a row of plain numbers; None if any cell needs `parse`."""
        joined = "\0".join(cells)
        if "_" in joined or (self.decimal == "," and "." in joined):
            return None
        with_points = cells if self.decimal == "." else joined.replace(",", ".").split("\0")
        try:
            values = list(map(float, with_points))
        except ValueError:
            return None
        # A damaged cell can hold a zero byte itself.
        return values if len(values) == len(cells) else None


def detect_style(name: str, cells: Iterable[str]) -> tuple[NumberStyle, list[Notice]]:
    """Returns the style of the numbers among these cells, and notices on it.

    Asks where they can be read both ways.
    """
    cells = [cell for cell in cells if not isinstance(cell, Stored)]
    all_plain = NumberStyle(".").parse_plain(cells) is not None
    if all_plain and any(map(_ONLY_WITH_POINT.fullmatch, cells)):
        # The usual case, which the vote below would settle alike.
        return NumberStyle("."), []
    written = [_tidied(cell) for cell in cells if looks_numeric(cell)]
    decimal = _decimal_mark(name, written)
    notices = []
    if decimal == ",":
        sentence = f"Numbers in {name} were read with a decimal comma."
        notices.append(Notice("decimal_comma", sentence))
    thousands = "," if decimal == "." else "."
    if grouped := next((cell for cell in written if thousands in cell), None):
        sentence = f"Numbers in {name} such as {grouped} were read as having thousands separators."
        notices.append(Notice("thousands_separators", sentence))
    return NumberStyle(decimal), notices


def _decimal_mark(name: str, written: list[str]) -> str:
    open_cases, settled = list[str](), list[str]()
    for cell in written:
        if _EITHER_WAY.fullmatch(cell):
            open_cases.append(cell)
        elif "," in cell or "." in cell:
            settled.append(cell)
    votes = {mark: sum(map(bool, map(form.fullmatch, settled))) for mark, form in _WRITTEN.items()}
    if any(votes.values()) or not open_cases:
        return "," if votes[","] > votes["."] else "."

    # Every mark is followed by three digits. Beside small whole numbers, that suggests thousands.
    small = sum(bool(_SMALL_WHOLE.fullmatch(cell)) for cell in written)
    many = len(open_cases) >= MANY_CASES
    if any("," in cell for cell in open_cases):
        in_doubt = not (small and many)
    elif many:
        in_doubt = small > len(written) / 20  # of values with three decimals, 1 in 1,000 is whole
    else:
        in_doubt = small > len(open_cases) >= FEW_CASES
    if in_doubt:
        cause = f"In {name}, {open_cases[0]} could be a decimal number or a number of thousands."
        raise Question(f"{cause} Which is the decimal mark?", "decimal", [".", ","])
    return "."
