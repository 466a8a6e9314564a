"""The largest input that is read. Each limit is checked before this process holds the input.

All are judgements: room for the largest bulk studies, within the memory of a laptop.
"""

from thp_core.support.errors import DataError

MAX_FILE_BYTES = 2 * 10**9
MAX_UNPACKED_BYTES = 2 * 10**9
MAX_CELLS = 150_000_000  # 1.2 GB as doubles
MAX_EXCEL_CELLS = 30_000_000  # a sheet is read whole, and costs several times more memory than text
MAX_WORKBOOK_MEMORY = 3 * 10**9  # bytes, for its reader: 100 for each cell of the largest sheet
MAX_TEXT_CELLS = 20_000_000  # Python takes 50 bytes or more for each
MAX_TEXT_BYTES = 500 * 10**6  # where a file can store a text once, and use it in many cells
MAX_LEFT_OFF_CELLS = 5_000_000  # filled in at the ends of short rows, so no file's size shows them
MAX_ROWS = 3_000_000
MAX_COLUMNS = 1_000_000
MAX_FILES = 100_000  # in a folder or an archive
MAX_LINE_BYTES = 32 * 10**6
MAX_R_PARTS = 1_000_000  # the headers and lengths of R objects; an object takes about 300 bytes


def require_within(name: str, amount: float, limit: int, unit: str) -> None:
    if amount > limit:
        raise too_large(name, limit, unit)


def too_large(name: str, limit: int, unit: str) -> DataError:
    shown = f"{limit / 1e9:g} GB" if unit == "bytes" and limit >= 1e9 else f"{limit:,} {unit}"
    return DataError(
        f"{name} is too large: the limit is {shown}. Save a copy with only the samples and genes "
        "that you need."
    )


def require_shape(name: str, rows: int, columns: int, *, sparse: bool = False) -> None:
    """For a file that states the size of its table, ahead of the values.

    A `sparse` table holds no zeros, so its reader counts the values that it stores.
    """
    if not sparse:
        require_within(name, rows * columns, MAX_CELLS, "values")
    require_within(name, rows, MAX_ROWS, "rows")
    require_within(name, columns, MAX_COLUMNS, "columns")


def require_few_left_off(name: str, cells: int) -> None:
    if cells > MAX_LEFT_OFF_CELLS:
        raise DataError(
            f"The rows of {name} lack more than {MAX_LEFT_OFF_CELLS:,} cells that its header "
            "names. Check the header, or save the file with an empty cell for each missing value."
        )
