"""The largest input that is read. Each limit is checked before the input is held in memory."""

from thp_core.support.errors import DataError

MAX_FILE_BYTES = 2 * 10**9
MAX_UNPACKED_BYTES = 2 * 10**9
MAX_CELLS = 150_000_000
MAX_EXCEL_CELLS = 30_000_000  # a sheet is read whole, and costs several times more memory than text
MAX_TEXT_CELLS = 20_000_000
MAX_ROWS = 3_000_000
MAX_COLUMNS = 1_000_000
MAX_FILES = 100_000  # in a folder or an archive
MAX_LINE_BYTES = 32 * 10**6


def require_within(name: str, amount: float, limit: int, unit: str) -> None:
    if amount > limit:
        shown = f"{limit / 1e9:g} GB" if unit == "bytes" and limit >= 1e9 else f"{limit:,} {unit}"
        raise DataError(
            f"{name} is too large: the limit is {shown}. Save a copy with only the samples and "
            "genes that you need."
        )
