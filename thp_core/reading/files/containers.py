"""Lists the files in a folder, a zip or a tar archive.

Archives are unpacked in memory: nothing is written.
"""

import io
import os
import re
import tarfile
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import IO

from thp_core.data import limits
from thp_core.data.source import PACKING, Source
from thp_core.reading.files.other_kinds import kind_by_name
from thp_core.support.errors import DataError
from thp_core.support.monitor import checkpoint
from thp_core.support.paths import user_path

_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_NOT_AN_ARCHIVE = {"[Content_Types].xml", "xl/workbook.xml", "content.xml", "analysis.json"}
_PAPERWORK = re.compile(
    r"^(read[\W_]?me|licen[cs]e|manifest|md5|sha\d+|checksums?|changelog|citation)"
    rf"|\.(md|json|log|out|html?|pdf|xml|ya?ml|md5|r|rmd|py|sh|ipynb|bai|bin|summary|cloupe)({PACKING})?$",
    re.IGNORECASE,
)
_TAR_HEADERS = (b"L", b"K", b"x", b"g", b"X")  # the types of entry that describe other entries
ARCHIVE_DAMAGE = (
    zipfile.BadZipFile,
    tarfile.TarError,
    zlib.error,
    EOFError,
    ValueError,
    OverflowError,
    RuntimeError,
)


def is_container(source: Source) -> bool:
    """A workbook and a saved analysis are zip files too, but are not meant."""
    if _is_folder(source):
        return True
    if kind_by_name(source.name):
        return False
    start = source.start(512)
    if not start.startswith(_ZIP):
        return start[257:262] == b"ustar"
    with source.open_seekable() as stream:
        try:
            with zipfile.ZipFile(stream) as archive:
                return _NOT_AN_ARCHIVE.isdisjoint(archive.namelist())
        except ARCHIVE_DAMAGE:
            return source.name.lower().endswith(".zip")


def members(container: Source) -> list[Source]:
    """Returns the files inside, sorted by path, without hidden ones.

    Those that cannot be data may lack their bytes.
    """
    found = []
    for member in _in_folder(container) if _is_folder(container) else _in_archive(container):
        found.append(member)
        limits.require_within(container.name, len(found), limits.MAX_FILES, "files")
        checkpoint()
    if not found:
        raise DataError(
            f"{container.name} cannot be read: it holds no files. Give the folder or archive that "
            "has the data."
        )
    return sorted(found, key=lambda member: member.parts)


def can_be_data(name: str) -> bool:
    return not (_PAPERWORK.search(name) or kind_by_name(name))


def as_folders(files: Iterable[Source]) -> list[Source]:
    """Returns uploads with each uploaded folder as one source, which reads as that folder on disk
    does.
    """
    loose, folders = [], dict[str, list[Source]]()
    for file in files:
        if len(file.parts) == 1:
            loose.append(file)
        else:
            folders.setdefault(file.parts[0], []).append(file)
    for name, inside in folders.items():
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w") as archive:
            for file in inside:
                archive.writestr(zipfile.ZipInfo("/".join(file.parts)), file.content or b"")
        loose.append(Source(name, packed.getvalue()))
    return loose


def _is_folder(source: Source) -> bool:
    return source.content is None and bool(source.path) and os.path.isdir(user_path(source.path))  # noqa: PTH112 (never raises)


def _is_hidden(name: str) -> bool:
    return name.startswith((".", "~$", "__MACOSX")) and name != ".."


def _in_folder(folder: Source) -> Iterator[Source]:
    def refuse(error: OSError) -> None:
        raise DataError(
            f"{error.filename} cannot be read ({error.strerror}). Choose a folder that you can "
            "open."
        )

    seen = set()  # links can lead in a circle
    for place, folders, files in os.walk(user_path(folder.path), onerror=refuse, followlinks=True):
        seen.add(Path(place).resolve())
        folders[:] = [
            name
            for name in folders
            if not _is_hidden(name) and Path(place, name).resolve() not in seen
        ]
        paths = (Path(place, name) for name in files if not _is_hidden(name))
        yield from (Source(str(path)) for path in paths if path.is_file() or not path.exists())


def _in_archive(archive: Source) -> Iterator[Source]:
    zipped = archive.start(4) in _ZIP
    with archive.open_seekable() as stream:
        try:
            for path, content in (_unzip if zipped else _untar)(archive.name, stream):
                inside = Source(path).parts
                if not any(map(_is_hidden, inside)):
                    top = [] if inside[0] == archive.stem and len(inside) > 1 else [archive.stem]
                    yield Source("/".join([*top, *inside]), content)
        except DataError:
            raise
        except ARCHIVE_DAMAGE as error:
            raise DataError(
                f"{archive.name} is damaged or cut short ({error}). Download or pack it again."
            ) from None


def _unzip(name: str, stream: IO[bytes]) -> Iterator[tuple[str, bytes]]:
    with zipfile.ZipFile(stream) as archive:
        files = [file for file in archive.infolist() if file.filename and not file.is_dir()]
        limits.require_within(name, len(files), limits.MAX_FILES, "files")
        wanted = {file for file in files if can_be_data(Source(file.filename).name)}
        _require_room(name, sum(file.file_size for file in wanted))
        for file in files:
            if file not in wanted:
                yield file.filename, b""
                continue
            if file.flag_bits & 1:
                raise DataError(
                    f"{name} is protected by a password. Unpack it, and give the folder or its "
                    "files."
                )
            if file.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise DataError(
                    f"{name} is packed by a rare method. Unpack it, and give the folder or its "
                    "files."
                )
            with archive.open(file) as content:
                yield file.filename, content.read(file.file_size + 1)


class _TarEntry(tarfile.TarInfo):
    def _proc_member(self, archive: tarfile.TarFile) -> tarfile.TarInfo:
        """tarfile's hook for subclasses. It reads a long name whole, whatever size is stated."""
        if self.type in _TAR_HEADERS and not 0 <= self.size <= limits.MAX_LINE_BYTES:
            raise tarfile.ReadError("a header states an impossible size")
        return super()._proc_member(archive)  # type: ignore[misc]


def _untar(name: str, stream: IO[bytes]) -> Iterator[tuple[str, bytes]]:
    total = 0
    files: list[tuple[str, IO[bytes] | None]] = []  # read only once their sum is known
    with tarfile.open(fileobj=stream, mode="r:", tarinfo=_TarEntry) as archive:
        for number, file in enumerate(archive):
            limits.require_within(name, number, limits.MAX_FILES, "files")
            wanted = can_be_data(Source(file.name).name)
            if file.issym() and wanted and not any(map(_is_hidden, Source(file.name).parts)):
                raise DataError(
                    f"{name} holds a link in place of the file {file.name}. Pack it again, with "
                    "tar -h."
                )
            if file.isfile() or file.islnk():
                try:
                    content = archive.extractfile(file) if wanted else None
                except KeyError as error:
                    raise tarfile.ReadError(error) from None
                if content:
                    total += content.seek(0, io.SEEK_END)
                    _require_room(name, total)
                    content.seek(0)
                files.append((file.name, content))
        stream.seek(archive.offset)
        if stream.read(512) != bytes(512):  # tarfile takes a damaged or missing header for the end
            raise tarfile.ReadError("its end is missing")
        for path, content in files:
            yield path, content.read() if content else b""


def _require_room(name: str, size: int) -> None:
    limits.require_within(f"{name}, unpacked,", size, limits.MAX_UNPACKED_BYTES, "bytes")
