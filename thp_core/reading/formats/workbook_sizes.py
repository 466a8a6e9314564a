"""Measures a workbook before its reader opens it, for each of the four formats.

The reader fills the whole box around a sheet's cells, writes out every repeat, copies a shared text
into each cell that uses it, and trusts the counts that a file states. It is written in Rust, where
a lack of memory ends the process. So a few hundred bytes could end the dashboard.
"""

import struct
import zipfile
from array import array
from collections.abc import Iterator
from functools import lru_cache
from typing import IO
from xml.parsers import expat

from thp_core.data import limits

_PIECE_BYTES = 1 << 20
_NO_SECTOR = 0xFFFFFFFA  # this and higher numbers end a chain in an xls file


class _Tally:
    """What the reader would hold for one workbook."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.shared = array("q")  # the length of each shared text
        self.text = 0
        self.earlier = 0  # the cells of other sheets that are held at the same time
        self.rows = self.columns = self.written = 0

    def start_sheet(self, *, keeps_earlier: bool) -> None:
        if keeps_earlier:
            self.earlier += max(self.rows * self.columns, self.written)
        self.rows = self.columns = self.written = 0

    def add_cell(self, row: int, column: int) -> None:
        """Both count from 1."""
        self.written += 1  # a file can write to one place again and again
        if row > self.rows or column > self.columns or self.written > limits.MAX_EXCEL_CELLS:
            self.rows, self.columns = max(row, self.rows), max(column, self.columns)
            self.require_cells(max(self.rows * self.columns, self.written))

    def require_cells(self, cells: int) -> None:
        unit = "cells" if self.earlier else "cells in one sheet"
        limits.require_within(self.name, self.earlier + cells, limits.MAX_EXCEL_CELLS, unit)

    def require_texts(self, count: int) -> None:
        limits.require_within(self.name, count, limits.MAX_TEXT_CELLS, "cells of text")

    def add_text(self, size: int) -> None:
        self.text += size
        limits.require_within(self.name, self.text, limits.MAX_TEXT_BYTES, "bytes of text")

    def add_shared(self, size: int) -> None:
        self.shared.append(size)
        self.require_texts(len(self.shared))
        self.add_text(size)

    def use_shared(self, index: int) -> None:
        if 0 <= index < len(self.shared):
            self.add_text(self.shared[index])


def check_zipped(name: str, archive: zipfile.ZipFile) -> None:
    """For xlsx, xlsb and ods. A sheet can have any name in the archive, so its content tells."""
    tally = _Tally(name)
    limits.require_within(name, len(archive.infolist()), limits.MAX_FILES, "files")
    for member in sorted(archive.infolist(), key=lambda member: not _is_shared(member)):
        tally.start_sheet(keeps_earlier=False)
        with archive.open(member) as content:
            start = content.read(2)
            has_cells = _has_sheet_data(content)
            content.seek(0)
            if member.filename.lower() == "content.xml":
                _OdsContent(tally).read(content)
            elif start in (b"\x81\x01", b"\x9f\x01"):  # begins a sheet, or the shared texts
                _check_xlsb_part(tally, content)
            elif has_cells or (start and _is_shared(member)):
                _XlsxPart(tally).read(content)


def _has_sheet_data(content: IO[bytes]) -> bool:
    """Reads to the end, which checks the checksum and the stated size."""
    found, carried = False, b""
    while piece := content.read(_PIECE_BYTES):
        found = found or b"sheetData" in carried + piece
        carried = piece[-len("sheetData") :]
    return found


def _is_shared(member: zipfile.ZipInfo) -> bool:
    return "sharedstrings" in member.filename.lower()


class _XmlPart:
    def __init__(self, tally: _Tally) -> None:
        self.tally = tally
        self.parser = expat.ParserCreate()
        self.parser.buffer_text = True
        self.parser.StartElementHandler = self.start
        self.parser.EntityDeclHandler = self._refuse_entities

    def read(self, content: IO[bytes]) -> None:
        size = 0
        while piece := content.read(_PIECE_BYTES):
            self.parser.Parse(piece)
            size += len(piece)
            unfinished = size - self.parser.CurrentByteIndex
            name = self.tally.name
            limits.require_within(name, unfinished, limits.MAX_LINE_BYTES, "bytes in one tag")
        self.parser.Parse(b"", True)

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        raise NotImplementedError

    def _refuse_entities(self, *_: object) -> None:
        raise ValueError("it declares XML entities")


@lru_cache(maxsize=1 << 14)  # a sheet has at most this many columns
def _column_number(letters: str) -> int:
    number = 0
    for letter in letters.upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    return number


class _XlsxPart(_XmlPart):
    def __init__(self, tally: _Tally) -> None:
        super().__init__(tally)
        self.row = self.column = 0
        self.kind: str | None = None  # of the latest cell
        self.counted = True

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if ":" in tag:
            tag = tag.rpartition(":")[2]
        self.parser.CharacterDataHandler = None
        if tag == "c":
            self.kind, self.counted = attributes.get("t"), False
            self.column += 1
            place = attributes.get("r", "")
            letters = place.rstrip("0123456789")
            if letters and letters != place and letters.isalpha():
                self.row, self.column = int(place[len(letters) :]), _column_number(letters)
        elif tag in ("v", "is", "f") and self.row:
            if not self.counted:  # a cell that only carries a style takes no room
                self.tally.add_cell(self.row, self.column)
                self.counted = True
            if tag == "v" and self.kind == "s":
                self.parser.CharacterDataHandler = self._use_shared
            elif tag == "v" and self.kind == "str":
                self.parser.CharacterDataHandler = self._add_text
        elif tag == "row":
            stated = attributes.get("r", "")
            self.row, self.column = int(stated) if stated.isdigit() else self.row + 1, 0
        elif tag == "t":
            self.parser.CharacterDataHandler = self._add_text
        elif tag == "si":
            self.tally.add_shared(0)
            self.kind = "shared"
        elif tag == "sst" and attributes.get("uniqueCount", "").isdigit():
            self.tally.require_texts(int(attributes["uniqueCount"]))

    def _use_shared(self, index: str) -> None:
        if index.strip().isdigit():
            self.tally.use_shared(int(index))

    def _add_text(self, text: str) -> None:
        self.tally.add_text(len(text))
        if self.kind == "shared":
            self.tally.shared[-1] += len(text)


class _OdsContent(_XmlPart):
    """Rows and cells say how often they repeat. Empty ones often run to the edge of the sheet."""

    def __init__(self, tally: _Tally) -> None:
        super().__init__(tally)
        self.row = self.column = 0  # the last that the latest repeats reach
        self.row_repeats = self.copies = 1
        self.parser.CharacterDataHandler = lambda text: self._add_text(len(text))

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self.tally.start_sheet(keeps_earlier=True)
            self.row = 0
        elif tag == "table:table-row":
            self.row_repeats = _repeats(attributes, "table:number-rows-repeated")
            self.row, self.column = self.row + self.row_repeats, 0
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            repeats = _repeats(attributes, "table:number-columns-repeated")
            self.column += repeats
            self.copies = 1
            if any("value" in key or "formula" in key for key in attributes):
                self.copies = repeats * self.row_repeats
                self.tally.add_cell(self.row, self.column)
                self._add_text(len(attributes.get("office:string-value", "")))
                self._add_text(len(attributes.get("table:formula", "")))
        elif tag == "text:s":  # a run of spaces
            self._add_text(_repeats(attributes, "text:c"))

    def _add_text(self, size: int) -> None:
        self.tally.add_text(size * self.copies)


def _repeats(attributes: dict[str, str], key: str) -> int:
    return max(int(attributes.get(key, 1)), 1)


def _check_xlsb_part(tally: _Tally, content: IO[bytes]) -> None:
    """The numbers of the records are those of Microsoft's specification [MS-XLSB]."""
    row = 0
    while (record := _xlsb_number(content)) is not None:
        size = _xlsb_number(content) or 0
        limits.require_within(tally.name, size, limits.MAX_LINE_BYTES, "bytes in one cell")
        body = content.read(size)
        if record == 0:  # BrtRowHdr
            row = _number(body, 0, 4)
        elif 2 <= record <= 11:  # a cell with a value
            tally.add_cell(row + 1, _number(body, 0, 4) + 1)
            if record == 7:  # BrtCellIsst
                tally.use_shared(_number(body, 8, 4))
            elif record in (6, 8):  # with a text of its own
                tally.add_text(size // 2)
        elif record == 19:  # BrtSSTItem
            tally.add_shared(size // 2)
        elif record == 159:  # BrtBeginSst
            tally.require_texts(_number(body, 4, 4))


def _xlsb_number(content: IO[bytes]) -> int | None:
    """Seven bits in each byte, while the eighth is set. None at the end."""
    number = 0
    for shift in (0, 7, 14, 21):
        byte = content.read(1)
        if not byte:
            return None
        number |= (byte[0] & 0x7F) << shift
        if byte[0] < 0x80:
            break
    return number


def _number(content: bytes, start: int, size: int) -> int:
    return int.from_bytes(content[start : start + size], "little")


# Formula, Number, Label, BoolErr, RK, RString and LabelSst in Microsoft's specification [MS-XLS].
_XLS_CELLS = (0x006, 0x203, 0x204, 0x205, 0x27E, 0x0D6, 0x0FD)


def check_xls(name: str, content: bytes) -> None:
    tally = _Tally(name)
    for stream in _workbook_streams(content):
        for record, (body, *continued) in _xls_records(stream):
            if record == 0x809:  # BOF
                tally.start_sheet(keeps_earlier=True)
            elif record == 0x200 and len(body) == 14:  # Dimensions
                tally.require_cells(_number(body, 4, 4) * _number(body, 10, 2))
            elif record == 0x200:  # the same, before Excel 97
                tally.require_cells(_number(body, 2, 2) * _number(body, 6, 2))
            elif record == 0x0FC:  # SST
                tally.require_texts(_number(body, 4, 4))
                for size in _xls_text_lengths([body[8:], *continued]):
                    tally.add_shared(size)
            elif record == 0x0BD:  # MulRk, which ends with its last column
                tally.add_cell(_number(body, 0, 2) + 1, _number(body, len(body) - 2, 2) + 1)
            elif record in _XLS_CELLS:
                tally.add_cell(_number(body, 0, 2) + 1, _number(body, 2, 2) + 1)
                if record == 0x0FD:
                    tally.use_shared(_number(body, 6, 4))


def _xls_records(stream: bytes) -> Iterator[tuple[int, list[bytes]]]:
    """Yields each record's number, and its body with those of the records that continue it."""
    at, latest, bodies = 0, 0, [b""]
    while at + 4 <= len(stream):
        record, size = struct.unpack_from("<HH", stream, at)
        if record != 0x03C:  # Continue
            yield latest, bodies
            latest, bodies = record, []
        bodies.append(stream[at + 4 : at + 4 + size])
        at += 4 + size
    yield latest, bodies


def _xls_text_lengths(bodies: list[bytes]) -> Iterator[int]:
    """A text can run on into the next body, which then says anew how wide its letters are."""
    letters = formatting = 0  # what is left of the latest text
    for body in bodies:
        at, width = 0, 1
        if letters:
            at, width = 1, 1 + (_number(body, 0, 1) & 1)
        while True:
            here = min(letters, max(len(body) - at, 0) // width)
            letters, at = letters - here, at + here * width
            if letters:
                break
            here = min(formatting, max(len(body) - at, 0))
            formatting, at = formatting - here, at + here
            if at + 3 > len(body):
                break
            letters, flags = _number(body, at, 2), body[at + 2]
            at, width = at + 3, 1 + (flags & 1)
            if flags & 8:  # runs of fonts
                formatting, at = 4 * _number(body, at, 2), at + 2
            if flags & 4:  # phonetic text
                formatting, at = formatting + _number(body, at, 4), at + 4
            yield letters


def _workbook_streams(content: bytes) -> Iterator[bytes]:
    """An xls file is a small file system, [MS-CFB]: sectors, and a table that chains them."""
    size = 1 << _number(content, 30, 2)
    if size not in (512, 4096):
        raise ValueError("its header is damaged")
    sectors = content[size:]
    listed, further = content[76:512], _number(content, 68, 4)
    while further < _NO_SECTOR and len(listed) <= len(content):
        sector = sectors[further * size : (further + 1) * size]
        listed, further = listed + sector[:-4], struct.unpack("<I", sector[-4:])[0]
    places = [place for (place,) in struct.iter_unpack("<I", listed) if place < _NO_SECTOR]
    if max(len(places) * size, len(listed)) > len(content):
        raise ValueError("its table of sectors is damaged")
    table = b"".join(sectors[place * size : (place + 1) * size] for place in places)
    directory = _chain(sectors, size, table, _number(content, 48, 4))
    small_sectors = _chain(sectors, size, table, _number(directory, 116, 4))
    small_table = _chain(sectors, size, table, _number(content, 60, 4))
    for at in range(0, len(directory), 128):
        title = directory[at : at + 64].decode("utf-16-le", "replace").partition("\0")[0]
        if title.lower() in ("workbook", "book"):
            first, length = struct.unpack_from("<II", directory, at + 116)
            if length < 4096:
                yield _chain(small_sectors, 64, small_table, first)[:length]
            else:
                yield _chain(sectors, size, table, first)[:length]


def _chain(sectors: bytes, size: int, table: bytes, place: int) -> bytes:
    pieces: list[bytes] = []
    while place < _NO_SECTOR and 4 * place < len(table):
        if len(pieces) * size > len(sectors):
            raise ValueError("its sectors run in a circle")
        pieces.append(sectors[place * size : (place + 1) * size])
        place = _number(table, 4 * place, 4)
    return b"".join(pieces)
