"""The container: nested dicts whose arrays are members of a zip archive, and whose other values are
one JSON file.
"""

import io
import json
import math
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from thp_core.data import limits
from thp_core.data.source import Source
from thp_core.support.errors import Cancelled, DataError
from thp_core.support.sections import Section, require
from thp_core.support.version import __version__

FORMAT, FORMAT_VERSION = "thp-analysis", 4
INDEX = "analysis.json"
MAX_INDEX_BYTES = 100 * 10**6


def packed(content: Section) -> bytes:
    """Each array goes into a member that is named after its place, such as groups/0/values.npy."""
    arrays: dict[str, np.ndarray] = {}
    index = {"format": FORMAT, "version": FORMAT_VERSION, "written_by": __version__}
    index |= _without_arrays(content, "", arrays)
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(INDEX, json.dumps(index, indent=1))
        for name, array in arrays.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.lib.format.write_array(member, array, version=(1, 0), allow_pickle=False)
        limits.require_within(
            "This analysis", _unpacked_size(archive), limits.MAX_UNPACKED_BYTES, "bytes"
        )
    return stream.getvalue()


def _without_arrays(value: Any, place: str, arrays: dict[str, np.ndarray]) -> Any:
    if isinstance(value, list | tuple):
        return [_without_arrays(item, f"{place}{i}/", arrays) for i, item in enumerate(value)]
    if not isinstance(value, dict):
        return value.item() if isinstance(value, np.generic) else value
    rest = {}
    for key, item in value.items():
        if isinstance(item, np.ndarray):
            arrays[f"{place}{key}"] = item
        else:
            rest[key] = _without_arrays(item, f"{place}{key}/", arrays)
    return rest


@contextmanager
def opened(source: Source) -> Iterator[Section]:
    """What was packed. Whatever fails inside the block is reported as damage to the file."""
    with source.open_seekable() as stream:
        try:
            with zipfile.ZipFile(stream) as archive:
                content = _index(source.name, archive)
                for name in archive.namelist():
                    if name.endswith(".npy"):
                        _put_back(content, name.removesuffix(".npy"), _array(archive, name))
            yield content
        except (DataError, Cancelled, MemoryError):
            raise
        except (
            Exception
        ) as error:  # zip, JSON and NumPy each have their own ways to fail on damaged bytes
            raise DataError(
                f"{source.name} is damaged, or is not a saved analysis ({error}). Use another copy "
                "of it. Expression data is loaded on the Data page, or with thp run."
            ) from None


def _index(name: str, archive: zipfile.ZipFile) -> Section:
    limits.require_within(
        f"{name}, unpacked,", _unpacked_size(archive), limits.MAX_UNPACKED_BYTES, "bytes"
    )
    limits.require_within(name, archive.getinfo(INDEX).file_size, MAX_INDEX_BYTES, "bytes of names")
    index: Section = json.loads(archive.read(INDEX))
    require(index["format"] == FORMAT and index["version"] >= 1, "it is another kind of file")
    if index["version"] > FORMAT_VERSION:
        raise DataError(
            f"{name} was saved by a newer THP Explorer (format version {index['version']}; this one"
            f" reads up to {FORMAT_VERSION}). Update THP Explorer to open it."
        )
    return index


def _put_back(content: Any, place: str, array: np.ndarray) -> None:
    *path, last = place.split("/")
    for step in path:
        content = content[int(step)] if isinstance(content, list) else content[step]
    content[last] = array


def _array(archive: zipfile.ZipFile, name: str) -> np.ndarray:
    """An array's header is checked against its size first, or a few bytes could claim all the
    memory.
    """
    with archive.open(name) as member:
        np.lib.format.read_magic(member)
        shape, _, dtype = np.lib.format.read_array_header_1_0(member)
        size = member.tell() + math.prod(shape) * dtype.itemsize
        require(
            dtype.kind in "if" and size == archive.getinfo(name).file_size,
            f"{name} is not an array of numbers",
        )
        member.seek(0)
        array = np.lib.format.read_array(member, allow_pickle=False)
    require(bool(np.isfinite(array).all()), f"{name} has missing values")
    return array


def _unpacked_size(archive: zipfile.ZipFile) -> int:
    """Arrays count at 8 bytes a number, because narrower ones are widened when they are used."""
    total = 0
    for member in archive.infolist():
        numbers = 0
        if member.filename.endswith(".npy"):
            with archive.open(member) as stream:
                np.lib.format.read_magic(stream)
                shape, _, _ = np.lib.format.read_array_header_1_0(stream)
            numbers = math.prod(shape)
        total += max(member.file_size, 8 * numbers)
    return total
