"""Tables as CSV and as an Excel workbook."""

import io
import math
from collections.abc import Mapping

import pandas as pd
import xlsxwriter
from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

from thp_core.support.escape import for_csv
from thp_core.support.monitor import checkpoint

EXCEL_ROWS = 1_048_576


def csv_bytes(table: pd.DataFrame) -> bytes:
    """All digits are kept.

    Excel needs a byte-order mark to read anything but ASCII, so it is added only then.
    """
    safe = table.rename(columns=for_csv)
    for name in safe.columns:
        if not pd.api.types.is_numeric_dtype(safe[name]):
            safe[name] = safe[name].map(
                lambda cell: for_csv(cell) if isinstance(cell, str) else cell
            )
    text = str(safe.to_csv(index=False, lineterminator="\r\n"))
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def workbook_bytes(tables: Mapping[str, pd.DataFrame]) -> bytes:
    """Names are written as text cells. A table past Excel's row limit goes on in further sheets."""
    content, per_sheet = io.BytesIO(), EXCEL_ROWS - 1
    with xlsxwriter.Workbook(content, {"constant_memory": True}) as book:
        bold, text = book.add_format({"bold": True}), book.add_format({"num_format": "@"})
        for title, table in tables.items():
            parts = max(math.ceil(len(table) / per_sheet), 1)
            for number in range(parts):
                sheet = book.add_worksheet(
                    title if parts == 1 else f"{title} ({number + 1} of {parts})"
                )
                _fill(sheet, table.iloc[number * per_sheet : (number + 1) * per_sheet], bold, text)
    return content.getvalue()


def _fill(sheet: Worksheet, table: pd.DataFrame, heading: Format, text: Format) -> None:
    sheet.set_column(0, len(table.columns) - 1, 16)
    sheet.freeze_panes(1, 0)
    for column, name in enumerate(table.columns):
        sheet.write_string(0, column, name, heading)
    for row, values in enumerate(table.itertuples(index=False, name=None), 1):
        checkpoint()
        for column, value in enumerate(values):
            if isinstance(value, str):
                sheet.write_string(row, column, value, text)
            elif isinstance(value, bool):
                sheet.write_boolean(row, column, value)
            elif pd.notna(value):
                sheet.write_number(row, column, value)
