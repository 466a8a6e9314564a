"""Tables as CSV and as an Excel workbook."""

import io
import traceback
from collections.abc import Mapping
from contextlib import suppress

import pandas as pd
import xlsxwriter
from xlsxwriter.exceptions import FileCreateError
from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

from thp_core.support.escape import for_csv, for_utf8
from thp_core.support.monitor import checkpoint
from thp_core.support.writing import temporary_folder


def csv_bytes(table: pd.DataFrame) -> bytes:
    """All digits are kept.

    Excel needs a byte-order mark to read anything but ASCII, so it is added only then.
    """
    safe = table.rename(columns=_csv_cell)
    for name in safe.columns:
        if not pd.api.types.is_numeric_dtype(safe[name]):
            safe[name] = safe[name].map(_csv_cell)
    text = str(safe.to_csv(index=False, lineterminator="\r\n"))
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def _csv_cell(cell: object) -> object:
    return for_csv(for_utf8(cell)) if isinstance(cell, str) else cell


def workbook_bytes(tables: Mapping[str, pd.DataFrame]) -> bytes:
    """Names are written as text cells. Each table must fit into one sheet."""
    content = io.BytesIO()
    with temporary_folder() as folder:
        # constant_memory keeps the rows in temporary files.
        book = xlsxwriter.Workbook(content, {"constant_memory": True, "tmpdir": str(folder)})
        try:
            _add_sheets(book, tables)
            book.close()
        except FileCreateError as error:
            (cause,) = error.args
            # Lets go of the half-written archive now. Later, its closing could print an error.
            traceback.clear_frames(cause.__traceback__)
            raise cause from None
        finally:
            _close_temporary_files(book)
    return content.getvalue()


def _add_sheets(book: xlsxwriter.Workbook, tables: Mapping[str, pd.DataFrame]) -> None:
    bold = book.add_format({"bold": True})
    text = book.add_format({"num_format": "@"})
    for title, table in tables.items():
        _fill(book.add_worksheet(title), table, bold, text)


def _close_temporary_files(book: xlsxwriter.Workbook) -> None:
    """XlsxWriter leaves them open after a failure, and Windows cannot delete an open file."""
    for sheet in book.worksheets():
        for file in (sheet.fh, sheet.row_data_fh):
            with suppress(OSError):
                file.close()


def _fill(sheet: Worksheet, table: pd.DataFrame, heading: Format, text: Format) -> None:
    sheet.set_column(0, len(table.columns) - 1, 16)
    sheet.freeze_panes(1, 0)
    for column, name in enumerate(table.columns):
        sheet.write_string(0, column, for_utf8(name), heading)
    cells = table.astype(object).where(table.notna(), None)
    for row, values in enumerate(cells.itertuples(index=False, name=None), 1):
        checkpoint()
        for column, value in enumerate(values):
            if isinstance(value, str):
                sheet.write_string(row, column, for_utf8(value), text)
            elif isinstance(value, bool):
                sheet.write_boolean(row, column, value)
            elif value is not None:
                sheet.write_number(row, column, value)
