"""pandas and AnnData objects. A table is read as a sheet, and AnnData as an h5ad file is.

Nothing here writes to an object, and values that are kept are copies.
"""

from itertools import groupby
from typing import Any

import numpy as np

from thp_core.data import limits
from thp_core.data.source import Source
from thp_core.reading.cells.rows import Sheet
from thp_core.reading.cells.stored_rows import StoredTable
from thp_core.reading.formats.delimited import text_sheet
from thp_core.reading.matrix import Columns
from thp_core.reading.notices import factors_read
from thp_core.support.escape import for_utf8


def is_table(source: Source) -> bool:
    return hasattr(source.held, "iloc")


def is_anndata(source: Source) -> bool:
    return source.held is not None and not is_table(source)


def sheet_of(name: str, frame: Any, *, as_text: bool = False) -> Sheet:
    """Returns the rows that a file of this DataFrame would hold.

    Numbers stay numbers, which is many times faster, unless `as_text` is set.
    """
    limits.require_shape(name, *frame.shape)
    if frame.columns.nlevels > 1 or frame.empty:  # a stored table has one header, and some rows
        return text_sheet(Source(name, frame.to_csv().encode(errors="replace")), "utf-8", ",")
    are_numbers = [not as_text and dtype.kind in "iuf" for dtype in frame.dtypes]
    texts = len(frame) * are_numbers.count(False)
    limits.require_within(name, texts, limits.MAX_TEXT_CELLS, "cells of text")

    titles, parts = _cells(frame.columns), []
    start = 0
    for are_numeric, run in groupby(are_numbers):
        columns = frame.iloc[:, start : start + len(list(run))]
        parts.append(columns.to_numpy(float, na_value=np.nan) if are_numeric else _texts(columns))
        start += columns.shape[1]
    if _has_row_names(frame):
        titles = [*_cells(frame.index.names), *titles]
        untitled = frame.index.set_names([None] * frame.index.nlevels)
        parts.insert(0, _texts(untitled.to_frame()))
    return Sheet(name, StoredTable(titles, parts).rows)


def label_sheets(source: Source, _encoding: str | None) -> dict[str, Sheet]:
    """For labels, where an AnnData stands for its `obs`, and a Series for one column."""
    frame = source.held if is_table(source) else source.held.obs
    if frame.ndim == 1:
        frame = frame.to_frame("group" if frame.name is None else frame.name)
    if frame.shape[1] == 1 and frame.index.names == [None]:  # even numbers are then ids
        frame = frame.rename_axis("sample")
    sheet = sheet_of(source.name, frame, as_text=True)
    sheet.notices.extend(factors_read(source.name, categories_of(frame)))
    return {source.name: sheet}


def categories_of(frame: Any) -> dict[str, list[str]]:
    """The categories of each categorical column, in their order."""
    found = {}
    for title, dtype in frame.dtypes.items():
        if dtype.name == "category":
            found[str(title).strip()] = _cells(dtype.categories)
    return found


class AnnDataParts:
    """An AnnData's matrices and tables, by the places that they have in an h5ad file."""

    def __init__(self, name: str, held: Any) -> None:
        self.name = name
        self.categories: dict[str, list[str]] = {}  # of the tables read so far
        self._tables = {"obs": held.obs, "var": held.var}
        self._matrices = {"X": held.X}
        self.offered = {} if held.X is None else {"X": "X"}
        for layer, values in held.layers.items():
            if layer is not None:  # later versions of anndata list X under None
                self._matrices[f"layers/{layer}"] = values
                self.offered.setdefault(layer, f"layers/{layer}")
        if held.raw is not None:
            self._matrices["raw/X"], self._tables["raw/var"] = held.raw.X, held.raw.var
            self.offered.setdefault("raw", "raw/X")

    def shape(self, place: str) -> tuple[int, int]:
        samples, genes = self._matrices[place].shape
        is_sparse = hasattr(self._matrices[place], "format")
        limits.require_shape(self.name, samples, genes, sparse=is_sparse)
        return samples, genes

    def values(self, place: str) -> Any:
        from scipy import sparse

        values = self._matrices[place][:]  # which copies a sparse matrix, and reads one from disk
        return sparse.csr_array(values) if sparse.issparse(values) else np.array(values, float)

    def frame(self, place: str, _height: int) -> tuple[list[str], Columns]:
        table = self._tables[place]
        self.categories |= categories_of(table)
        columns = {str(title): _cells(column) for title, column in table.items()}
        return _cells(table.index), columns


def _has_row_names(frame: Any) -> bool:
    """Untitled whole numbers are ids, unless they count the rows or a column of text has ids."""
    if frame.index.names != [None] or frame.index.dtype.kind not in "iu":
        return True
    texts = frame.loc[:, [dtype.kind == "O" for dtype in frame.dtypes]]
    if np.array_equal(frame.index, np.arange(len(frame))):
        return bool(texts.empty)
    return not any(2 * len(set(_cells(column))) > len(frame) for _, column in texts.items())


def _texts(frame: Any) -> Any:
    """Returns an array of objects, (rows, columns)."""
    return np.array([_cells(column) for _, column in frame.items()], dtype=object).T


def _cells(values: Any) -> list[str]:
    """A column or an index as pandas would write it, with an empty cell for a gap."""
    import pandas as pd

    column = pd.Series(values)
    return [for_utf8(text).strip() for text in column.astype(str).where(column.notna(), "")]
