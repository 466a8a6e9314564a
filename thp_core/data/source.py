"""What is read: a file on disk or uploaded, packed or not, or an object in memory."""

import bz2
import gzip
import io
import lzma
import os
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import IO, Any, cast

from thp_core.data import limits
from thp_core.support.errors import DataError
from thp_core.support.escape import for_utf8
from thp_core.support.paths import user_path

PACKING = r"\.gz|\.bz2|\.xz"  # a pattern for the ends of names
SERIES = re.compile(r"GSE[1-9][0-9]{0,8}", re.IGNORECASE)  # a GEO accession
IN_MEMORY = " (in memory)"  # ends the name of an object, in notices and saved analyses too
_GZIP = b"\x1f\x8b"
_HEAD_BYTES = 1 << 18
_AGREEING_SHARE = 0.8
_UNPACKERS: dict[bytes, Any] = {  # by a pattern for the first bytes
    _GZIP: gzip.open,
    rb"BZh[1-9](1AY&SY|\x17rE8P)": bz2.open,
    rb"\xfd7zXZ\0": lzma.open,
}


def is_object(given: Any) -> bool:
    """Whether it is a DataFrame, a Series or an AnnData. Neither library is imported to tell."""
    return hasattr(given, "iloc") or hasattr(given, "obs_names")


@dataclass(frozen=True)
class Source:
    path: str
    # An upload's bytes; otherwise `path` is read.
    content: bytes | None = field(default=None, repr=False)
    # A DataFrame, Series or AnnData. `content` then only stands in, as bytes of no format.
    held: Any = field(default=None, repr=False, compare=False)

    @classmethod
    def of(cls, file: Any, title: str = "Table") -> "Source":
        """From a path, an open file, a Source, or an object in memory, which gets the `title`."""
        if isinstance(file, Source):
            return file
        if is_object(file):
            return cls(title + IN_MEMORY, b"object", file)
        if isinstance(file, str | os.PathLike):
            return cls(os.fspath(file))
        if hasattr(file, "read"):
            content = file.getvalue() if hasattr(file, "getvalue") else file.read()
            return cls(
                str(getattr(file, "name", "data")),
                content.encode() if isinstance(content, str) else content,
            )
        raise DataError(
            f"Expected a file's path, a pandas DataFrame or an AnnData, not a "
            f"{type(file).__name__}. For arrays, use Dataset.from_arrays."
        )

    @property
    def name(self) -> str:
        return for_utf8(self.parts[-1])

    @property
    def accession(self) -> str | None:
        """The GEO series that this stands for, if no file has its name."""
        if self.content is not None or not SERIES.fullmatch(self.path):
            return None
        path = user_path(self.path)
        # Results are often written to a folder that is named after the series.
        for_results = os.path.isfile(path / "analysis.thp")  # noqa: PTH113 (it never raises)
        return self.path.upper() if for_results or not os.path.lexists(path) else None

    @property
    def stem(self) -> str:
        endings = (
            r"(\.(gz|bz2|xz|zip|tar|tgz|csv|tsv|txt|tab|xlsx?|gct|h5ad|rds|rda|rdata|sf|htseq"
            r"|counts?))+$"
        )
        return re.sub(endings, "", self.name, flags=re.IGNORECASE) or self.name

    @property
    def parts(self) -> list[str]:
        return [part for part in re.split(r"[\\/]", self.path) if part not in ("", ".")] or [
            self.path
        ]

    def shareable(self, depth: int) -> "Source":
        """The file without its bytes.

        Of a path that tells of its owner's computer, only the last parts stay.
        """
        private = re.match(r"[\\/~]|[A-Za-z]:", self.path) or ".." in self.parts
        return Source("/".join(self.parts[-depth:] if private else self.parts))

    def start(self, size: int = 4096) -> bytes:
        with self.open() as stream:
            return stream.read(size)

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        """The unpacked bytes. Whatever goes wrong in reading them becomes a `DataError`."""
        try:
            with (
                user_path(self.path).open("rb")
                if self.content is None
                else io.BytesIO(self.content)
            ) as raw:
                size = raw.seek(0, io.SEEK_END)
                if size == 0:
                    raise DataError(f"{self.name} is empty. Save or download it again.")
                limits.require_within(self.name, size, limits.MAX_FILE_BYTES, "bytes")
                raw.seek(0)
                start = raw.read(10)
                if start.startswith(_GZIP):
                    self._refuse_stated_size(raw, size)
                raw.seek(0)
                unpack = next(
                    (unpack for mark, unpack in _UNPACKERS.items() if re.match(mark, start)), None
                )
                with unpack(raw) if unpack else raw as stream:
                    yield cast(IO[bytes], stream)
        except (gzip.BadGzipFile, EOFError, zlib.error, lzma.LZMAError) as error:
            raise DataError(
                f"{self.name} is damaged or cut short ({error}). Download or pack it again."
            ) from None
        except FileNotFoundError:
            if user_path(self.path).is_symlink():
                raise DataError(
                    f"{self.name} is a link to a file that is not there. Mend or remove the link."
                ) from None
            raise DataError(f"There is no file {self.path}. Check its name and folder.") from None
        except OSError as error:
            if error.errno is None:  # as bzip2 reports damage
                raise DataError(
                    f"{self.name} is damaged ({error}). Download or pack it again."
                ) from None
            raise DataError(
                f"{self.path} cannot be read ({error.strerror or error}). Choose a file that you "
                "can open, and close it in other programs."
            ) from None

    def _refuse_stated_size(self, raw: IO[bytes], size: int) -> None:
        """A gzip file ends with its unpacked size.

        One that is cut short ends with anything, so its head must agree.
        """
        raw.seek(max(size - 4, 0))
        stated = int.from_bytes(raw.read(4), "little")
        if stated <= limits.MAX_UNPACKED_BYTES:
            return
        raw.seek(0)
        head, unpacker = raw.read(_HEAD_BYTES), zlib.decompressobj(wbits=31)
        unpacked = len(unpacker.decompress(head, 16 * _HEAD_BYTES))
        packed = len(head) - len(unpacker.unconsumed_tail) - len(unpacker.unused_data)
        projected = size * unpacked / packed
        if not unpacker.eof and projected > _AGREEING_SHARE * stated:
            limits.require_within(
                f"{self.name}, unpacked,", stated, limits.MAX_UNPACKED_BYTES, "bytes"
            )

    def chunks(self, size: int = 1 << 22) -> Iterator[bytes]:
        """The unpacked bytes, piece by piece, up to the limit on unpacked size."""
        total = 0
        with self.open() as stream:
            while chunk := stream.read(size):
                total += len(chunk)
                limits.require_within(
                    f"{self.name}, unpacked,", total, limits.MAX_UNPACKED_BYTES, "bytes"
                )
                yield chunk

    @contextmanager
    def open_seekable(self) -> Iterator[IO[bytes]]:
        """For formats that jump about in their file, which is too slow in a packed stream."""
        with self.open() as stream:
            if isinstance(stream, gzip.GzipFile | bz2.BZ2File | lzma.LZMAFile):
                for _ in self.chunks():  # checks the unpacked size before any of it is kept
                    pass
                yield io.BytesIO(stream.read())
            else:
                yield stream
