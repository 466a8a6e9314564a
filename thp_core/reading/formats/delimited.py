"""Delimited text, in any common encoding, line end and separator."""

import codecs
import csv
import io
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from thp_core.data import limits
from thp_core.data.notice import Notice
from thp_core.data.source import Source
from thp_core.reading.cells.numbers import looks_numeric
from thp_core.reading.cells.rows import Sheet
from thp_core.reading.cells.text_rows import TextRows
from thp_core.reading.files.other_kinds import kind_by_start
from thp_core.support.errors import DataError
from thp_core.support.monitor import checkpoint

# How much of a file's start is looked at to find its separator. These only bound the time.
SAMPLE_LINES, SAMPLE_CHARACTERS = 200, 1_000_000
GLANCE_BYTES = 1 << 16
_SEPARATORS = (b",", b"\t", b";", b" ", b"\n", b"\r")
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}


class Encoding(NamedTuple):
    name: str
    notices: list[Notice]


class _DelimiterMerit(NamedTuple):
    even_tabs: bool
    numbers: int
    even_share: float  # of the rows that have the usual width


def text_sheet(source: Source, encoding: str | None = None, delimiter: str | None = None) -> Sheet:
    encoding, notices = checked_encoding(source, encoding)
    separator = delimiter or _detect_delimiter(_sample(lines(source, encoding)))
    return Sheet(
        source.name, lambda: TextRows(source.name, lines(source, encoding), separator), notices
    )


def first_lines(source: Source, encoding: str | None) -> Sheet:
    """The top of a text file, to judge its layout by, without a pass over the whole."""
    start = source.start(GLANCE_BYTES)
    marked = _marked_encoding(start[:4096])
    _require_text(source.name, start[:4096], wide=bool(marked or encoding))
    text = start.decode(marked or "utf-8", "replace").replace("\r\n", "\n").replace("\r", "\n")
    whole = text if len(start) < GLANCE_BYTES else text.rpartition("\n")[0]
    top = [line + "\n" for line in whole.split("\n")[:SAMPLE_LINES]]
    separator = _detect_delimiter(_sample(top))
    return Sheet(source.name, lambda: TextRows(source.name, iter(top), separator))


def lines(source: Source, encoding: str) -> Iterator[str]:
    with source.open() as stream, io.TextIOWrapper(stream, encoding) as text:  # type: ignore[type-var,unused-ignore]
        try:
            for line in text:
                # Joined files repeat the mark; old DOS programs end with Ctrl-Z.
                yield line.lstrip("\ufeff\x1a")
        except UnicodeError:
            raise DataError(
                f"{source.name} is not {encoding} text throughout. Save it as UTF-8, or set the "
                "encoding option."
            ) from None


def checked_encoding(source: Source, encoding: str | None, rows: int | None = None) -> Encoding:
    """Find the encoding, in one pass that also enforces the size limits.

    `rows` replaces the limit on rows.
    """
    start = source.start()
    marked = _marked_encoding(start)
    _require_text(source.name, start, wide=bool(marked or encoding))
    valid_utf8 = _measure(source, rows or limits.MAX_ROWS, try_utf8=not (marked or encoding))
    if encoding:
        try:
            b"a".decode(encoding, "ignore")
        except LookupError:
            raise DataError(
                f"Unknown encoding {encoding!r}. Try utf-8, utf-16 or cp1252."
            ) from None
    if marked or encoding or valid_utf8:
        return Encoding(marked or encoding or "utf-8", [])
    sentence = (
        f"{source.name} is not UTF-8 and was read as Windows-1252. If names look wrong, set the "
        "encoding."
    )
    return Encoding("cp1252", [Notice("encoding_assumed", sentence, {"encoding": "cp1252"})])


def _marked_encoding(start: bytes) -> str | None:
    marked = (encoding for mark, encoding in _MARKS.items() if start.startswith(mark))
    if encoding := next(marked, None):
        return encoding
    # In UTF-16, every other byte of Latin text is zero.
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 3 and min(even, odd) < len(start) / 50:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _require_text(name: str, start: bytes, *, wide: bool) -> None:
    if kind := kind_by_start(start):
        raise kind.refusal(name)
    if not wide and (0 in start or sum(byte < 9 for byte in start) > len(start) / 100):
        raise DataError(
            f"{name} is a binary file of a kind that is not read here. "
            "Save or unpack the values as CSV, tab-separated text or Excel."
        )


def _measure(source: Source, rows: int, *, try_utf8: bool) -> bool:
    """Refuse a file that is too large, before any of it is kept.

    Returns whether it is valid UTF-8.
    """
    decoder, valid, seen, line = (
        codecs.getincrementaldecoder("utf-8")(),
        try_utf8,
        Counter[bytes](),
        0,
    )
    for chunk in source.chunks():
        checkpoint()
        unfinished_letter = decoder.getstate()[0]
        if valid and (unfinished_letter or not chunk.isascii()):
            try:
                decoder.decode(chunk)
            except UnicodeDecodeError:
                _refuse_damaged_utf8(source.name, chunk, seen[b"\n"])
                valid = False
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
        limits.require_within(source.name, max(seen.values(), default=0), limits.MAX_CELLS, "cells")
    return valid


def _refuse_damaged_utf8(name: str, chunk: bytes, lines_before: int) -> None:
    """Read as Windows-1252, all its sound letters would be garbled for one bad byte."""
    text = chunk.decode("utf-8", "replace")
    if len(text) - len(text.encode("ascii", "ignore")) > 5 * text.count("\ufffd") > 0:
        line = lines_before + text.count("\n", 0, text.index("\ufffd")) + 1
        raise DataError(
            f"{name} is UTF-8 text, but line {line:,} has a damaged letter, or one from another "
            "encoding. Retype it there, or set the encoding option."
        )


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
