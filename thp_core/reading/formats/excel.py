"""Excel workbooks, and OpenDocument spreadsheets. Each is read once, by a watched child process."""

import hashlib
import io
import marshal
import os
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from weakref import WeakKeyDictionary

import numpy as np
import psutil

from thp_core.data import limits
from thp_core.data.source import Source
from thp_core.reading.cells.rows import Sheet
from thp_core.reading.cells.stored_rows import StoredCells, StoredRows
from thp_core.reading.files.containers import ARCHIVE_DAMAGE
from thp_core.reading.formats import workbook_child
from thp_core.support.errors import DataError
from thp_core.support.monitor import checkpoint

ZIP, OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_WATCH_SECONDS = 0.05  # in which the child can fill about 100 MB
_KILLED = -9  # as the system ends a process when memory runs out
# The reader silently cuts an ods file off at these.
_ODS_ROWS, _ODS_COLUMNS, _ODS_LETTERS = 1_048_576, 16_384, 32_767
# Kept as long as their source is, with a digest of its bytes, since a file on disk can change.
_remembered: WeakKeyDictionary[Source, tuple[bytes, dict[str, Sheet]]] = WeakKeyDictionary()


def is_workbook(source: Source) -> bool:
    return source.start(4) in (ZIP, OLD_EXCEL)


def sheets(source: Source) -> dict[str, Sheet]:
    """Returns the worksheets by title."""
    with source.open_seekable() as stream:
        content = stream.read()
    digest = hashlib.sha256(content).digest()
    known_digest, found = _remembered.get(source, (b"", {}))
    if digest != known_digest:
        found = _read(source.name, content)
        _remembered[source] = (digest, found)
    return dict(found)


def sheet_titles(source: Source) -> list[str]:
    """Empty for anything but a sound workbook; reading the file says what is wrong with it."""
    try:
        return list(sheets(source)) if is_workbook(source) else []
    except DataError:
        return []


def _read(name: str, content: bytes) -> dict[str, Sheet]:
    if content.startswith(OLD_EXCEL):
        return _read_as(".xls", name, content)
    with _refusing_damage(name):
        archive = zipfile.ZipFile(io.BytesIO(content))
    suffix = _checked_suffix(name, archive)
    with ThreadPoolExecutor(1) as second_core:
        # The reader stops at a sheet's last cell, and so never comes to its checksum.
        testing = second_core.submit(archive.testzip)
        found = _read_as(suffix, name, content)
    with _refusing_damage(name):
        if testing.result():
            raise zipfile.BadZipFile("a checksum is wrong")
    return found


@contextmanager
def _refusing_damage(name: str) -> Iterator[None]:
    try:
        yield
    except ARCHIVE_DAMAGE as error:
        raise _damaged(name, str(error)) from None


def _checked_suffix(name: str, archive: zipfile.ZipFile) -> str:
    """Returns the suffix that tells the reader the format, if this is a workbook within limits."""
    members = archive.namelist()
    if "analysis.json" in members:
        raise DataError(
            f"{name} is a saved analysis. Open it from the Start page, or with: thp open FILE"
        )
    if not any(member.startswith("xl/") or member == "content.xml" for member in members):
        raise DataError(
            f"{name} is a zip archive or a document, not a workbook. Unpack it, and give the table "
            "inside."
        )
    unpacked = sum(member.file_size for member in archive.infolist())
    limits.require_within(f"{name}, unpacked,", unpacked, limits.MAX_UNPACKED_BYTES, "bytes")
    limits.require_within(name, len(members), limits.MAX_FILES, "files")
    if "content.xml" in members:
        return ".ods"
    return ".xlsb" if "xl/workbook.bin" in members else ".xlsx"


def _read_as(suffix: str, name: str, content: bytes) -> dict[str, Sheet]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "book" + suffix)
        path.write_bytes(content)
        stored = marshal.loads(_run_child(name, path))
    found = {}
    for title, (first_line, width, numbers, texts) in stored.items():
        cells = StoredCells(first_line, np.frombuffer(numbers).reshape(len(texts), width), texts)
        if suffix == ".ods":
            _require_uncut(name, cells)
        shown = f"{name} (sheet {title})" if len(stored) > 1 else name
        found[title] = Sheet(shown, partial(StoredRows, [cells]))
    return found


def _require_uncut(name: str, cells: StoredCells) -> None:
    height, width = cells.numbers.shape
    limits.require_within(name, cells.first_line - 1 + height, _ODS_ROWS - 1, "rows")
    limits.require_within(name, width, _ODS_COLUMNS - 1, "columns")
    for texts in cells.texts:
        longest = max(map(len, texts.values()), default=0)
        limits.require_within(name, longest, _ODS_LETTERS - 1, "letters in one cell")


def _run_child(name: str, path: Path) -> bytes:
    """Returns what `workbook_child` writes, or raises the refusal that its ending stands for."""
    command = [sys.executable, "-P", workbook_child.__file__, str(path)]
    command += [str(limits.MAX_EXCEL_CELLS), str(limits.MAX_TEXT_BYTES)]
    settings = os.environ | {"RUST_BACKTRACE": "0"}  # without memory, a backtrace never ends
    pipe = subprocess.PIPE
    with subprocess.Popen(command, stdout=pipe, stderr=pipe, env=settings) as child:
        try:
            output, complaint = _watch(name, child)
        finally:
            child.kill()
    code = child.returncode
    if code == 0:
        return output
    if code == workbook_child.TOO_MANY_CELLS:
        raise limits.too_large(name, limits.MAX_EXCEL_CELLS, "cells in one sheet")
    if code == workbook_child.TOO_MUCH_TEXT:
        raise limits.too_large(name, limits.MAX_TEXT_BYTES, "bytes of text")
    if code == _KILLED or b"MemoryError" in complaint or b"memory allocation of" in complaint:
        raise _no_memory(name)
    if code == workbook_child.DAMAGED:
        raise _damaged(name, output.decode())
    raise RuntimeError(f"The reader of {name} ended with code {code}: {complaint[-1000:]!r}")


def _watch(name: str, child: subprocess.Popen[bytes]) -> tuple[bytes, bytes]:
    """Returns the child's output and errors, unless it takes too much memory or is cancelled."""
    while True:
        with suppress(subprocess.TimeoutExpired):
            return child.communicate(timeout=_WATCH_SECONDS)
        checkpoint()
        with suppress(psutil.NoSuchProcess):
            watched = [psutil.Process(child.pid)]
            if sys.platform == "win32":  # where a virtual environment's python starts the real one
                watched += watched[0].children()
            used = sum(process.memory_info().rss for process in watched)
            if used > limits.MAX_WORKBOOK_MEMORY:
                raise _no_memory(name)


def _no_memory(name: str) -> DataError:
    return DataError(
        f"{name} is too large to read in the memory that a workbook may take. Delete any cells far "
        "from the table, or save the table as CSV."
    )


def _damaged(name: str, cause: str) -> DataError:
    return DataError(
        f"{name} cannot be read as a workbook ({cause}). It may be damaged or protected by a "
        "password: open it in Excel and save it again, or save it as CSV."
    )
