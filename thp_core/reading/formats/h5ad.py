"""AnnData files. Needs the h5ad extra.

They are read with h5py, not anndata, which loads every part of a file before a limit could apply.
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from thp_core.data import limits
from thp_core.data.source import Source
from thp_core.reading.files.damage import is_damage
from thp_core.reading.files.other_kinds import Kind
from thp_core.reading.formats.in_memory import AnnDataParts
from thp_core.reading.matrix import Columns, Matrix
from thp_core.reading.notices import factors_read, table_read
from thp_core.reading.roles import measures
from thp_core.support.errors import DataError, missing_extra
from thp_core.support.monitor import checkpoint

HDF5 = b"\x89HDF\r\n\x1a\n"
_FEWEST_TEXTS_AT_ONCE = 32  # each read has a fixed cost, which would slow a large file down
_FEWEST_DENSE_CELLS = 200  # a judgement: AnnData also holds bulk studies, which are smaller
_GENES_OF = {"raw/X": "raw/var", "raw.X": "raw.var"}  # every other matrix has those in var
_CONVERT = 'Convert it with scanpy: {}(file).write("data.h5ad").'
_OTHER_KINDS = {  # by an entry at the top of the file
    "row_attrs": Kind("a loom file", _CONVERT.format("read_loom")),
    "matrix": Kind(
        "a 10x .h5 file", "Give Cell Ranger's folder filtered_feature_bc_matrix instead."
    ),
    "est_counts": Kind("kallisto's HDF5 file", "Give the abundance.tsv beside it."),
    "assays": Kind("an h5Seurat file", "Export its counts and its labels as CSV from R."),
    "mod": Kind("a MuData file", 'Save one modality: mdata["rna"].write("data.h5ad").'),
}


def is_h5ad(source: Source) -> bool:
    return source.start(len(HDF5)) == HDF5


def read_h5ad(source: Source, measure: str | None = None) -> Matrix:
    try:
        import h5py
    except ImportError:
        raise missing_extra(f"Reading {source.name}", "h5ad", "h5py") from None
    with source.open_seekable() as stream:
        try:
            with h5py.File(stream, "r") as file:
                _refuse_other_files(source.name, file)
                return read_parts(_Reader(source.name, file), measure)
        except Exception as error:
            if not is_damage(error, "h5py"):
                raise
            raise DataError(
                f"{source.name} cannot be read as an h5ad file ({error}). Write it again."
            ) from None


def read_parts(parts: "_Reader | AnnDataParts", measure: str | None) -> Matrix:
    """Returns the matrix that `measure` names, or the usual one, of a file or of an object."""
    name, offered = parts.name, parts.offered
    if not offered:
        raise DataError(f"{name} is AnnData with no matrix X and no layers. Give it its values.")
    usual = "X" if "X" in offered else None
    if usual and "counts" in offered and parts.shape("X")[0] >= _FEWEST_DENSE_CELLS:
        usual = "counts"  # which can be summed, while X is mostly normalised
    chosen = measures.choose(name, list(offered), measure or usual)
    place = offered[chosen]
    shape = parts.shape(place)
    samples, sample_info = parts.frame("obs", shape[0])
    factors = parts.categories.copy()  # before those of the genes join them
    genes, gene_info = parts.frame(_GENES_OF.get(place, "var"), shape[1])
    values = parts.values(place)

    read = table_read(name, shape, "as in all AnnData", "columns", f"the matrix {chosen} of {name}")
    notices = [read, *measures.notices(chosen, list(offered)), *factors_read(name, factors)]
    matrix = Matrix(values, samples, genes, sample_info, gene_info, notices, "columns")
    return replace(matrix.with_values(values), single_cells=_are_cells(values))


def _are_cells(values: Any) -> bool:
    """Cells are stored sparse, or are many and have zeros."""
    if not isinstance(values, np.ndarray):
        return True
    return len(values) >= _FEWEST_DENSE_CELLS and not values.all()


def _refuse_other_files(name: str, file: Any) -> None:
    """HDF5 has three ways to take content from other files, and follows them without asking."""
    import h5py

    def leads_outside(place: bytes, link: Any) -> bool | None:
        if link.type == h5py.h5l.TYPE_SOFT:  # to another entry, which has its own turn
            return None
        if link.type != h5py.h5l.TYPE_HARD:
            return True
        item = file[place]
        if isinstance(item, h5py.Dataset) and (item.external or item.is_virtual):
            return True
        return None  # goes on to the next link

    if file.id.links.visit(leads_outside, info=True):
        raise DataError(
            f"{name} takes some of its content from other files, which are not opened. Write it "
            'again as one file: adata.write("data.h5ad").'
        )


def _matrices(name: str, file: Any) -> dict[str, str]:
    """Returns the place in the file of each matrix, by the name that `measure` takes."""
    if "obs" not in file or "mod" in file:
        unknown = Kind("an HDF5 file that is not AnnData", "Save the values as h5ad or CSV.")
        raise next(
            (kind for entry, kind in _OTHER_KINDS.items() if entry in file), unknown
        ).refusal(name)
    places = {"X": "X"} | {
        layer: f"layers/{layer}" for layer in file.get("layers", ()) if layer != "X"
    }
    places.setdefault("raw", "raw.X" if "raw.X" in file else "raw/X")
    return {
        title: place
        for title, place in places.items()
        if place in file and getattr(file[place], "shape", True)
    }


class _Reader:
    """Reads the matrix and its two tables, and counts each array before it makes room for it."""

    def __init__(self, name: str, file: Any) -> None:
        self.name, self.file = name, file
        self.offered = _matrices(name, file)
        self.bytes = self.texts = self.text_bytes = 0
        self.categories: dict[str, list[str]] = {}  # of the columns read so far, in their order

    def shape(self, place: str) -> tuple[int, int]:
        x = self.file[place]
        if _is_array(x):
            samples, genes = x.shape
        else:
            samples, genes = map(int, x.attrs.get("shape", x.attrs.get("h5sparse_shape", ())))
        limits.require_shape(self.name, samples, genes, sparse=not _is_array(x))
        return samples, genes

    def values(self, place: str) -> Any:
        """Dense or sparse, as they are stored."""
        from scipy import sparse

        x = self.file[place]
        if _is_array(x):
            self._count(x)
            return np.asarray(x.astype(float)[()])
        parts = [x["data"], x["indices"], x["indptr"]]
        for part in parts:
            self._count(part)
        layout = _text(x.attrs.get("encoding-type", x.attrs.get("h5sparse_format")))
        build = {"csr": sparse.csr_array, "csc": sparse.csc_array}[layout[:3]]
        numbers = parts[0].astype(_narrowest(parts[0].dtype))[()]
        stored = (numbers, *(part.astype(np.int32)[()] for part in parts[1:]))
        values = build(stored, shape=self.shape(place))
        values.check_format()  # SciPy trusts the positions, and would write outside its arrays
        return values

    def frame(self, place: str, height: int) -> tuple[list[str], Columns]:
        """Returns the names of a table's rows, and its columns."""
        table = self.file[place]
        if _is_array(table):
            columns = self._early_columns(table)
            index = next(iter(columns))
        else:
            index = _text(table.attrs["_index"])
            titles = dict.fromkeys([index, *map(_text, table.attrs["column-order"])])
            columns = {title: self._column(title, table[title]) for title in titles}
        if any(len(cells) != height for cells in columns.values()):
            raise ValueError(f"{place} does not fit the matrix")
        names = columns[index]
        if _is_array(table) or index not in map(_text, table.attrs["column-order"]):
            del columns[index]
        return names, columns

    def _early_columns(self, table: Any) -> Columns:
        """Before anndata 0.7 a table was one array of records, with its categories under uns."""
        records, columns = self._array(table), {}
        if records.dtype.names is None:
            raise ValueError(f"{table.name} is no table")
        for title in records.dtype.names:
            categories = self.file.get(f"uns/{title}_categories")
            if categories is None or records[title].dtype.kind != "i":
                columns[title] = _cells(records[title])
            else:
                columns[title] = self._decoded(title, records[title], categories)
        return columns

    def _column(self, title: str, item: Any) -> list[str]:
        if _is_array(item) and "categories" in item.attrs:  # anndata 0.7
            return self._decoded(title, self._array(item), self.file[item.attrs["categories"]])
        if _is_array(item):
            return _cells(self._array(item))
        if "codes" in item:
            return self._decoded(title, self._array(item["codes"]), item["categories"])
        cells, gaps = _cells(self._array(item["values"])), self._array(item["mask"])
        return ["" if gap else cell for cell, gap in zip(cells, gaps, strict=True)]

    def _decoded(self, title: str, codes: Any, categories: Any) -> list[str]:
        if codes.dtype.kind not in "iu":
            raise ValueError("the codes of a category are not whole numbers")
        words = self._column(title, categories)
        self.categories[title] = words
        return [words[code] if code >= 0 else "" for code in codes.tolist()]

    def _array(self, item: Any) -> Any:
        """One of a table's arrays, whose values all become text."""
        self._count(item)
        self.texts += item.size * len(item.dtype.names or [0])
        limits.require_within(self.name, self.texts, limits.MAX_TEXT_CELLS, "cells of text")
        limits.require_within(self.name, item.size, limits.MAX_ROWS, "rows")
        if not item.dtype.hasobject or not item.shape or not item.size:
            self._count_text(item.nbytes)
            return np.atleast_1d(item[()])
        # Texts of any length have no stated size, and one stored text can fill every cell. None is
        # longer than the file, so they are counted in pieces that are small if the file is.
        if isinstance(item.fillvalue, bytes):
            self._count_text(len(item.fillvalue) * item.size)
        step = max(limits.MAX_LINE_BYTES // self.file.id.get_filesize(), _FEWEST_TEXTS_AT_ONCE)
        pieces = []
        for start in range(0, len(item), step):
            pieces.append(item[start : start + step])
            fields = [pieces[-1][title] for title in item.dtype.names or ()] or [pieces[-1]]
            for field in fields:
                self._count_text(sum(map(len, field)) if field.dtype == object else field.nbytes)
        return np.concatenate(pieces)

    def _count(self, item: Any) -> None:
        if not _is_array(item):
            raise ValueError(f"{item.name} is no array")
        limits.require_within(self.name, item.size, limits.MAX_CELLS, "values")
        self.bytes += item.nbytes
        # HDF5 unpacks a chunk whole, and a chunk may be larger than its array.
        chunk = math.prod(item.chunks or [0]) * item.dtype.itemsize
        unpacked = f"{self.name}, unpacked,"
        limits.require_within(unpacked, max(self.bytes, chunk), limits.MAX_UNPACKED_BYTES, "bytes")
        checkpoint()

    def _count_text(self, size: int) -> None:
        self.text_bytes += size
        limits.require_within(self.name, self.text_bytes, limits.MAX_TEXT_BYTES, "bytes of text")


def _narrowest(stored: Any) -> type:
    """The smallest type that holds the stored numbers exactly."""
    return next((kind for kind in (np.int32, np.float32) if np.can_cast(stored, kind)), float)


def _is_array(item: Any) -> bool:
    return hasattr(item, "shape")


def _text(value: Any) -> str:
    return value.decode("utf-8", "replace") if isinstance(value, bytes) else str(value)


def _cells(values: Any) -> list[str]:
    return [_text(value) if value == value else "" for value in values.tolist()]
