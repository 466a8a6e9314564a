"""A script that reads a workbook, and writes its sheets to standard output.

It runs as a process of its own, because a few hundred bytes can make the reader ask for any amount
of memory, and the reader is written in Rust, where a lack of memory ends the process. It imports
nothing of this package, so that it starts quickly.

Arguments: the file, the most cells in one sheet, and the most bytes of text in all.
"""

import datetime
import marshal
import sys
from array import array
from itertools import islice

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum

DAMAGED, TOO_MANY_CELLS, TOO_MUCH_TEXT = 10, 11, 12  # exit codes
_NAN = float("nan")


def read(path: str, most_cells: int, most_text: int) -> dict[str, object]:
    """Returns by title each sheet's first line, width, numbers, and each row's texts by column."""
    book = CalamineWorkbook.from_path(path)
    sheets: dict[str, object] = {}
    text_size = 0
    for about in book.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = book.get_sheet_by_name(about.name, load_merged_cells=False)
        if sheet.height * sheet.width > most_cells:
            sys.exit(TOO_MANY_CELLS)
        numbers, texts = array("d"), []
        empty_above = (sheet.start or (0, 0))[0]
        for row in islice(sheet.iter_rows(), empty_above, None):
            texts.append(_take_texts(row))
            numbers.fromlist(row)  # type: ignore[arg-type]
            text_size += sum(map(len, texts[-1].values()))
            if text_size > most_text:
                sys.exit(TOO_MUCH_TEXT)
        sheets[about.name] = (empty_above + 1, sheet.width, numbers, texts)
    return sheets


def _take_texts(row: list) -> dict[int, str]:
    """Returns by column, as text, the cells that hold no number. Leaves NaN in their places."""
    texts = {}
    for j, value in enumerate(row):
        if type(value) is float or type(value) is int:  # not isinstance, as a bool is an int
            continue
        row[j] = _NAN
        if isinstance(value, bool):
            texts[j] = str(value).upper()
        elif isinstance(value, datetime.date):
            texts[j] = value.isoformat()
        elif value != "":
            texts[j] = str(value)
    return texts


def main() -> None:
    try:
        sheets = read(sys.argv[1], int(sys.argv[2]), int(sys.argv[3]))
        marshal.dump(sheets, sys.stdout.buffer)  # type: ignore[arg-type,unused-ignore]
    except BaseException as error:
        if "limit exceeded" in str(error):  # the reader's own, which is above ours
            sys.exit(TOO_MANY_CELLS)
        panicked = type(error).__name__ == "PanicException"  # Rust's, which cannot be imported
        if not panicked and not isinstance(error, CalamineError | OSError):
            raise
        sys.stdout.buffer.write(str(error).encode())
        sys.exit(DAMAGED)


if __name__ == "__main__":
    main()
