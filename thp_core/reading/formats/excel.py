"""Excel workbooks, and OpenDocument spreadsheets."""

import datetime
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import IO, Any

from python_calamine import CalamineWorkbook, SheetTypeEnum

from thp_core.data import limits
from thp_core.data.source import Source
from thp_core.reading.cells.numbers import Stored
from thp_core.reading.cells.rows import Row, Sheet
from thp_core.reading.formats import workbook_sizes
from thp_core.support.errors import DataError

ZIP, OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(source: Source) -> bool:
    return source.start(4) in (ZIP, OLD_EXCEL)


def sheets(source: Source) -> dict[str, Sheet]:
    with _reading(source) as stream:
        if source.start(4) == ZIP:
            _check_archive(source.name, stream)
        else:
            workbook_sizes.check_xls(source.name, stream.read())
        stream.seek(0)
        book = CalamineWorkbook.from_filelike(stream)
        titles = [
            sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet
        ]
    named = {
        title: f"{source.name} (sheet {title})" if len(titles) > 1 else source.name
        for title in titles
    }
    return {
        title: Sheet(name, partial(_rows, source, book, title)) for title, name in named.items()
    }


def sheet_titles(source: Source) -> list[str]:
    """Empty for anything but a sound workbook; reading the file says what is wrong with it."""
    try:
        return list(sheets(source)) if is_workbook(source) else []
    except DataError:
        return []


@contextmanager
def _reading(source: Source) -> Iterator[IO[bytes]]:
    with source.open_seekable() as stream:
        try:
            yield stream
        except (DataError, KeyboardInterrupt, SystemExit, MemoryError, Warning):
            raise
        except BaseException as error:  # the reader is Rust, and its panics are not Exceptions
            raise DataError(
                f"{source.name} cannot be read as a workbook ({error}). It may be damaged or "
                "protected by a password: open it in Excel and save it again, or save it as CSV."
            ) from None


def _check_archive(name: str, stream: IO[bytes]) -> None:
    with zipfile.ZipFile(stream) as archive:
        members = archive.namelist()
        if not any(member.startswith("xl/") or member == "content.xml" for member in members):
            saved = "analysis.json" in members
            raise DataError(
                f"{name} is a saved analysis. Open it from the Start page, or with: thp open FILE"
                if saved
                else (
                    f"{name} is a zip archive or a document, not a workbook. Unpack it, and give "
                    "the table inside."
                )
            )
        unpacked = sum(member.file_size for member in archive.infolist())
        limits.require_within(f"{name}, unpacked,", unpacked, limits.MAX_UNPACKED_BYTES, "bytes")
        workbook_sizes.check_zipped(name, archive)


def _rows(source: Source, book: CalamineWorkbook, title: str) -> Iterator[Row]:
    with _reading(source):
        sheet = book.get_sheet_by_name(title, load_merged_cells=False)
        limits.require_within(
            source.name, sheet.height * sheet.width, limits.MAX_EXCEL_CELLS, "cells in one sheet"
        )
        values = sheet.to_python(skip_empty_area=True)
    for number, row in enumerate(values, 1 + (sheet.start or (0, 0))[0]):
        cells = [_cell(value) for value in row]
        if any(map(str.strip, cells)):
            yield Row(number, cells)


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return Stored(int(value) if value.is_integer() and abs(value) < 1e15 else value)
    if isinstance(value, bool):
        return str(value).upper()
    return value.isoformat() if isinstance(value, datetime.date) else str(value)
