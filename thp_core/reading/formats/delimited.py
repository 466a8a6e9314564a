"""Delimited text, in any common encoding, line end and separator."""

import csv
import io
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import islice
from typing import NamedTuple

import numpy as np

from thp_core.data import limits
from thp_core.data.notice import Notice
from thp_core.data.source import Source
from thp_core.reading.cells.numbers import looks_numeric
from thp_core.reading.cells.rows import Sheet
from thp_core.reading.cells.text_rows import TextRows
from thp_core.reading.files.encoding import encoding_of
from thp_core.reading.files.other_kinds import kind_by_start
from thp_core.support.errors import DataError
from thp_core.support.monitor import checkpoint

# How much of a file's start is looked at to find its separator. These only bound the time.
SAMPLE_LINES, SAMPLE_CHARACTERS = 200, 1_000_000
GLANCE_BYTES = 1 << 16
_SEPARATORS = (b",", b"\t", b";", b" ", b"\n", b"\r")


class _DelimiterMerit(NamedTuple):
    even_tabs: bool
    numbers: int
    even_share: float  # of the rows that have the usual width


def text_sheet(source: Source, encoding: str | None = None, delimiter: str | None = None) -> Sheet:
    found, height = _encoding_and_height(source, encoding, limits.MAX_ROWS)
    notices = []
    if found == "cp1252" and not encoding:
        sentence = (
            f"{source.name} is not UTF-8 and was read as Windows-1252. If names look wrong, set "
            "the encoding."
        )
        notices.append(Notice("encoding_assumed", sentence, {"encoding": found}))
    separator = delimiter or _detect_delimiter(_sample(_decoded(source, found)))
    text = partial(_decoded, source, found)
    return Sheet(source.name, partial(TextRows, source.name, text, separator, height), notices)


def first_lines(source: Source, encoding: str | None) -> Sheet:
    """The top of a text file, to judge its layout by, without a pass over the whole."""
    start = source.start(GLANCE_BYTES)
    encoding = _text_encoding(source.name, start, encoding)
    text = start.decode(encoding, "replace").replace("\r\n", "\n").replace("\r", "\n")
    whole = text if len(start) < GLANCE_BYTES else text.rpartition("\n")[0]
    top = [line + "\n" for line in whole.split("\n")[:SAMPLE_LINES]]
    separator = _detect_delimiter(_sample(top))
    return Sheet(
        source.name, partial(TextRows, source.name, lambda: iter(top), separator, len(top))
    )


def lines(source: Source, encoding: str | None, rows: int | None = None) -> Iterator[str]:
    """Returns the lines of a file within the size limits. `rows` replaces the limit on rows."""
    found, _ = _encoding_and_height(source, encoding, rows or limits.MAX_ROWS)
    return _decoded(source, found)


def _decoded(source: Source, encoding: str) -> Iterator[str]:
    with source.open() as stream, io.TextIOWrapper(stream, encoding) as text:  # type: ignore[type-var,unused-ignore]
        number = 1
        try:
            for line in text:
                # Joined files repeat the mark; old DOS programs end with Ctrl-Z.
                yield line.lstrip("\ufeff\x1a")
                number += 1
        except UnicodeError as error:
            if isinstance(error, UnicodeDecodeError):  # text is decoded some lines ahead
                ahead = error.object[: error.start]
                number += max(ahead.count(b"\n"), ahead.count(b"\r"))
            raise DataError(
                f"{source.name} is not {encoding} text throughout: line {number:,} has a damaged "
                "letter, or one from another encoding. Retype it there, or set the encoding option."
            ) from None


def _encoding_and_height(source: Source, encoding: str | None, rows: int) -> tuple[str, int]:
    """Find the encoding and count the lines, in one pass that also enforces the size limits."""
    start = source.start(GLANCE_BYTES)
    found = _text_encoding(source.name, start, encoding)
    later, height = _measure(source, rows)
    if later:
        found = _text_encoding(source.name, start + later if start.isascii() else later, encoding)
    return found, height


def _text_encoding(name: str, start: bytes, given: str | None) -> str:
    """Returns the encoding of a file that begins with `start`, or refuses it as no text."""
    if kind := kind_by_start(start[:4096]):
        raise kind.refusal(name)
    encoding = encoding_of(start)
    if given and encoding in (None, "utf-8", "cp1252"):  # the others show in the file itself
        encoding = given
    try:
        top = start[:4096].decode(encoding or "ascii", "replace")
    except LookupError:
        raise DataError(f"Unknown encoding {encoding!r}. Try utf-8, utf-16 or cp1252.") from None
    if not given and ("\0" in top or sum(letter < "\t" for letter in top) > len(top) / 100):
        raise DataError(
            f"{name} is a binary file of a kind that is not read here. "
            "Save or unpack the values as CSV, tab-separated text or Excel."
        )
    if encoding is None:
        raise DataError(
            f"{name} is neither Unicode nor Windows-1252 text. Save it as UTF-8, or set the "
            "encoding option."
        )
    return encoding


def _measure(source: Source, rows: int) -> tuple[bytes, int]:
    """Refuse a file that is too large, before any of it is kept.

    Returns the piece of it that holds its first byte beyond ASCII, if it has one; and its lines.
    """
    seen, line, telling = Counter[bytes](), 0, list[bytes]()
    for chunk in source.chunks():
        checkpoint()
        if len(telling) == 1:
            telling.append(chunk[:4096])  # a letter can run on into this chunk
        elif not telling and not chunk.isascii():
            telling.append(chunk)
        codes = np.frombuffer(chunk, np.uint8)  # counted several times faster than by bytes.count
        seen.update(
            {
                mark: int(np.count_nonzero(codes == ord(mark)))
                for mark in _SEPARATORS
                if mark in chunk
            }
        )
        end = max(chunk.rfind(b"\n"), chunk.rfind(b"\r"))
        line = line + len(chunk) if end < 0 else len(chunk) - end
        limits.require_within(source.name, line, limits.MAX_LINE_BYTES, "bytes in one line")
        limits.require_within(source.name, max(seen[b"\n"], seen[b"\r"]), rows, "rows")
        limits.require_within(
            source.name, max(seen.values(), default=0), limits.MAX_CELLS, "values"
        )
    return b"".join(telling), max(seen[b"\n"], seen[b"\r"]) + 1


def _sample(text: Iterable[str]) -> list[str]:
    sample, size = [], 0
    for line in islice((line for line in text if line.strip()), SAMPLE_LINES):
        sample.append(line)
        size += len(line)
        if size > SAMPLE_CHARACTERS and len(sample) > 5:
            break
    plain = [line for line in sample if not line.startswith("#")]
    return plain or sample


def _detect_delimiter(sample: list[str]) -> str:
    """Of the separators that split most lines, the one that leaves most numbers whole.

    Spaces serve if there is none.
    """
    merits = {}
    for delimiter in "\t;,|":
        if not any(delimiter in line for line in sample):
            continue
        rows = [
            next(csv.reader([line[:100_000]], delimiter=delimiter, skipinitialspace=True))
            for line in sample
        ]
        widths = Counter(len(row) for row in rows if len(row) > 1)
        if 2 * widths.total() > len(rows):
            even = max(widths.values()) / len(rows)
            numbers = sum(looks_numeric(cell) for row in rows for cell in row[:200])
            merits[delimiter] = _DelimiterMerit(delimiter == "\t" and even > 0.9, numbers, even)
    if merits:
        return max(merits, key=merits.__getitem__)
    spaced = Counter(len(line.split()) for line in sample).most_common(1)
    return " " if spaced and spaced[0][0] > 1 and 2 * spaced[0][1] >= len(sample) else "\t"
