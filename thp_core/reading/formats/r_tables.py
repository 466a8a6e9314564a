"""R's matrices and data frames, with their kin from the packages Matrix and S4Vectors."""

from collections.abc import Container
from typing import Any, NamedTuple

import numpy as np

from thp_core.data import limits
from thp_core.reading.cells.stored_rows import Part, StoredTable, as_floats, number_cells
from thp_core.reading.formats.r_objects import attributes, classes, kind, slot, strings
from thp_core.reading.matrix import Columns
from thp_core.reading.roles.vocabulary import made_distinct

_NUMBERS = ("INT", "REAL", "LGL")


class Frame(NamedTuple):
    """A data frame."""

    height: int
    row_names: Any  # None where R only counts the rows
    columns: list[tuple[str, Part]]
    nested: list[str]  # the titles of columns that hold lists or tables, which are not read
    factors: dict[str, list[str]]  # the levels of each column that is one, in their order

    def names(self) -> list[str]:
        return cells(self.row_names)

    def as_text(self, name: str) -> Columns:
        size = self.height * len(self.columns)
        limits.require_within(name, size, limits.MAX_TEXT_CELLS, "cells of text")
        titles = [title or f"column {j + 1}" for j, (title, _) in enumerate(self.columns)]
        texts = [_part_cells(part) for _, part in self.columns]
        return dict(zip(made_distinct(titles), texts, strict=True))

    def factors_among(self, titles: Container[str]) -> dict[str, list[str]]:
        return {title: levels for title, levels in self.factors.items() if title in titles}

    def as_table(self) -> StoredTable:
        header = [title for title, _ in self.columns]
        parts = [part for _, part in self.columns]
        # Whole numbers as row names are left from a subset, unless nothing else names the rows.
        is_named_otherwise = any(part.dtype == object and part[:1].any() for part in parts)
        if kind(self.row_names) == "STR" or (self.row_names and not is_named_otherwise):
            return StoredTable(["", *header], [_text_part(self.names()), *parts])
        return StoredTable(header, parts)


def frame(name: str, item: Any) -> Frame | None:
    """Reads a data.frame or Bioconductor's DataFrame. None for anything else."""
    slots = attributes(item)
    if "listData" in slots and "nrows" in slots:
        held, row_names, height = slots["listData"], slots["rownames"], int(slots["nrows"].value[0])
    elif kind(item) == "VEC" and "data.frame" in classes(item):
        held, row_names = item, slots["row.names"]
        height = len(row_names.value)
        if kind(row_names) == "INT" and np.ma.is_masked(row_names.value):
            height, row_names = abs(int(row_names.value[1])), None  # R writes 1 to n as NA and -n
    else:
        return None
    limits.require_shape(name, height, len(held.value))
    worded = sum(not _holds_numbers(column) for column in held.value)
    limits.require_within(name, worded * height, limits.MAX_TEXT_CELLS, "cells of text")
    columns, nested, factors = [], [], {}
    for title, column in zip(strings(slot(held, "names")), held.value, strict=True):
        part = _column(column, height)
        if part is None:
            nested.append(title)
        else:
            columns.append((title, part))
            if "factor" in classes(column):
                factors[title] = [level.strip() for level in strings(slot(column, "levels"))]
    is_named = height and _length(row_names) == height
    return Frame(height, row_names if is_named else None, columns, nested, factors)


def _column(item: Any, height: int) -> Part | None:
    if kind(lengths := slot(item, "lengths")) == "INT":  # an Rle: values, and how often each comes
        runs = _column(slot(item, "values"), len(lengths.value))
        if runs is None or lengths.value.sum(dtype=np.int64) != height:
            return None
        return runs.repeat(lengths.value, axis=0)
    if _length(item) != height:
        return None
    return item.value[:, None] if _holds_numbers(item) else _text_part(cells(item))


def shape(item: Any) -> tuple[int, int] | None:
    """None for anything but a matrix in memory."""
    slots = attributes(item)
    if kind(item) in (*_NUMBERS, "STR"):
        dim = slots.get("dim")
    else:  # a symmetric or triangular Matrix stores one half, and is no table of genes by samples
        dim = None if slots.keys() & {"uplo", "diag"} else slots.get("Dim")
    if dim is None or _length(dim) != 2:
        return None
    return int(dim.value[0]), int(dim.value[1])


def dimnames(item: Any) -> tuple[list[str], list[str]]:
    """The names of a matrix's rows and columns. Either may be empty."""
    names = slot(item, "dimnames") or slot(item, "Dimnames")
    if kind(names) != "VEC":
        return [], []
    down, across = map(cells, names.value)
    return down, across


def matrix(name: str, item: Any) -> Part | None:
    size = shape(item)
    if size is None:
        return None
    limits.require_shape(name, *size, sparse=bool(attributes(item).keys() & {"i", "j"}))
    if kind(item) == "STR":
        return np.array(item.value, dtype=object).reshape(size, order="F")
    if kind(item) in _NUMBERS:
        return item.value.reshape(size, order="F")
    return _of_matrix_package(attributes(item), size)


def _of_matrix_package(slots: dict[str, Any], size: tuple[int, int]) -> Part | None:
    from scipy import sparse

    i, j, p, x = (slots[title].value if title in slots else None for title in "ijpx")
    if i is None and j is None:
        return None if x is None else x.reshape(size, order="F")
    places: Any = j if i is None else i
    numbers = np.ones(len(places)) if x is None else as_floats(x)  # a pattern has no values
    if p is None:
        return sparse.coo_array((numbers, (i, j)), shape=size).tocsr()
    build = sparse.csr_array if i is None else sparse.csc_array
    values = build((numbers, places, p), shape=size)
    values.check_format()  # SciPy trusts the positions, and would write outside its arrays
    return values


def matrix_table(name: str, item: Any) -> StoredTable | None:
    """None unless it is a matrix with names for its rows and its columns."""
    size = shape(item)
    if size is None or kind(item) == "LGL":
        return None
    limits.require_shape(name, *size)
    down, across = dimnames(item)
    if not all(size) or (len(down), len(across)) != size:
        return None
    values: Any = matrix(name, item)
    if hasattr(values, "tocsr"):  # a table is read row by row
        values = values.tocsr()
    return None if values is None else StoredTable(["", *across], [_text_part(down), values])


def cells(item: Any) -> list[str]:
    """A vector as text, with an empty cell for NA. Empty for anything but a vector."""
    if kind(item) not in _NUMBERS:
        return strings(item)
    if _holds_numbers(item):
        return number_cells(item.value)
    if kind(item) == "LGL":
        words = {False: "FALSE", True: "TRUE", None: ""}
        return [words[value] for value in item.value.tolist()]
    if "Date" in classes(item):  # days since 1970
        days = as_floats(item.value)
        return [str(np.datetime64(int(day), "D")) if np.isfinite(day) else "" for day in days]
    levels = strings(slot(item, "levels"))
    return ["" if code is None else levels[int(code) - 1] for code in item.value.tolist()]


def _length(item: Any) -> int | None:
    """None for anything but a plain vector."""
    return len(item.value) if kind(item) in (*_NUMBERS, "STR") else None


def _holds_numbers(item: Any) -> bool:
    is_coded = strings(slot(item, "levels")) or "Date" in classes(item)
    return kind(item) in ("INT", "REAL") and not is_coded


def _text_part(texts: list[str]) -> Part:
    return np.array(texts, dtype=object)[:, None]


def _part_cells(part: Part) -> list[str]:
    if part.dtype == object:
        return [text.strip() for text in part[:, 0]]
    return list(map(str, number_cells(part[:, 0])))
