"""R's RDS and RData files. Each matrix or data frame in one becomes a sheet.

`r_parser` parses the file. `_tables` finds the tables in an object, with a branch for each class.
"""

import re
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from thp_core.data import limits
from thp_core.data.source import Source
from thp_core.reading.cells.rows import Sheet
from thp_core.reading.cells.stored_rows import Part, StoredRows, StoredTable, number_cells
from thp_core.reading.formats.r_objects import attributes, classes, kind, strings
from thp_core.support.errors import DataError
from thp_core.support.wording import some

_START = re.compile(rb"RD[XAB][23]\r?\n|X\n\0\0\0[\2\3]|B\n[\2\3]\0\0\0|A\r?\n[23]\r?\n\d{6}")
_EXPORTS = {  # by class: the expressions for its values and its labels
    "Seurat": ('as.matrix(GetAssayData(x, layer = "counts"))', "x[[]]"),
    "SingleCellExperiment": ("as.matrix(assay(x))", "colData(x)"),
    "DESeqDataSet": ("counts(x)", "colData(x)"),
    "DESeqTransform": ("assay(x)", "colData(x)"),
    "SummarizedExperiment": ("assay(x)", "colData(x)"),
    "ExpressionSet": ("exprs(x)", "pData(x)"),
}


def is_r_data(source: Source) -> bool:
    return bool(_START.match(source.start(20)))


def sheets(source: Source) -> dict[str, Sheet]:
    from thp_core.reading.formats.r_parser import read_objects  # rdata is slow to import

    tables: dict[str, StoredTable] = {}
    try:
        objects = read_objects(source)
        for name, item in objects.items():
            tables.update(_tables(name, item))
        held = [name for item in objects.values() for name in classes(item)]
    except DataError:
        raise
    except Exception:  # the parser raises many kinds, on damage and on unknown objects
        raise _not_a_table(source.name, _classes_named_in(source)) or DataError(
            f"{source.name} is an R data file that is damaged, or holds an object that only R can"
            ' open. In R, save the matrix alone: write.csv(x, "values.csv").'
        ) from None
    if not tables:
        raise _not_a_table(source.name, held) or DataError(
            f"{source.name} is an R data file with no data frame, and no matrix with row and column"
            f" names (it has {some(held or objects)}). In R, save the values with their names: "
            'write.csv(x, "values.csv").'
        )
    found = {}
    for title, table in tables.items():
        name = f"{source.name} (object {title})" if len(tables) > 1 else source.name
        found[title] = Sheet(name, partial(StoredRows, table))
    return found


def _classes_named_in(source: Source) -> list[str]:
    found, carried = [], b""
    for chunk in source.chunks():
        text = carried + chunk
        found += [name for name in _EXPORTS if name.encode() in text]
        carried = text[-max(map(len, _EXPORTS)) :]
    return found


def _not_a_table(name: str, held: list[str]) -> DataError | None:
    for known, (values, labels) in _EXPORTS.items():
        if any(found.endswith(known) for found in held):
            return DataError(
                f"{name} holds an R object of the class {known}, which only R can open. There, "
                "export its values with "
                f'write.csv({values}, "values.csv") and its labels with write.csv({labels},'
                ' "labels.csv").'
            )
    return None


def _tables(name: str, item: Any) -> Iterator[tuple[str, StoredTable]]:
    slots, table = attributes(item), None
    if "data.frame" in classes(item):
        table = _frame(name, item)
    elif "dgCMatrix" in classes(item):
        table = _sparse_matrix(name, slots)
    elif kind(item) in ("INT", "REAL", "STR") and "dim" in slots and len(slots["dim"].value) == 2:
        table = _matrix(name, item)
    elif kind(item) == "VEC":  # a list, such as edgeR's DGEList
        titles = strings(slots.get("names"))
        for i, part in enumerate(item.value):
            yield from _tables(f"{name}${titles[i] if titles and titles[i] else i + 1}", part)
    if table and table.height:
        yield name, table


def _matrix(name: str, item: Any) -> StoredTable | None:
    slots = attributes(item)
    names = _dimnames(name, slots["dim"], slots.get("dimnames"))
    if names is None:
        return None
    down, across = names
    values = np.array(item.value, dtype=object) if kind(item) == "STR" else item.value
    values = values.reshape(len(down), len(across), order="F")
    return StoredTable(["", *across], [_text_part(down), values])


def _sparse_matrix(name: str, slots: dict[str, Any]) -> StoredTable | None:
    from scipy import sparse

    names = _dimnames(name, slots["Dim"], slots["Dimnames"])
    if names is None:
        return None
    down, across = names
    stored = (slots["x"].value, slots["i"].value, slots["p"].value)
    values = sparse.csc_array(stored, shape=(len(down), len(across)))
    values.check_format()  # SciPy trusts the positions, and would write outside its arrays
    return StoredTable(["", *across], [_text_part(down), values.tocsr()])


def _dimnames(name: str, dim: Any, dimnames: Any) -> tuple[list[str], list[str]] | None:
    """The names of a matrix's rows and columns, or None if it lacks either."""
    height, width = map(int, dim.value)
    limits.require_shape(name, height, width)
    if kind(dimnames) != "VEC" or not height * width:
        return None
    down, across = map(_cells, dimnames.value)
    return (down, across) if (len(down), len(across)) == (height, width) else None


def _frame(name: str, item: Any) -> StoredTable:
    slots = attributes(item)
    header = strings(slots["names"])
    lengths = [_length(column) for column in item.value]
    height = min(filter(None, lengths), default=0)
    limits.require_shape(name, height, len(header))
    nested = [title for title, length in zip(header, lengths, strict=True) if length != height]
    if nested:
        raise DataError(
            f"The data frame {name} has lists or tables as columns ({some(nested)}). Remove those "
            "in R."
        )
    worded = sum(not _holds_numbers(column) for column in item.value)
    limits.require_within(name, worded * height, limits.MAX_TEXT_CELLS, "cells of text")
    parts = [_part(column) for column in item.value]
    row_names = slots["row.names"]
    if height and _length(row_names) == height and not _are_row_numbers(row_names, parts):
        header, parts = ["", *header], [_part(row_names), *parts]
    return StoredTable(header, parts)


def _are_row_numbers(row_names: Any, parts: list[Part]) -> bool:
    """Whole numbers as row names are left from a subset, unless nothing else names the rows."""
    if kind(row_names) == "STR":
        return False
    if np.ma.is_masked(row_names.value):  # R writes 1 to n as NA and -n
        return True
    return any(part.dtype == object and part[0, 0] for part in parts)


def _length(item: Any) -> int:
    """0 for anything but a plain vector."""
    return len(item.value) if kind(item) in ("STR", "INT", "REAL", "LGL") else 0


def _holds_numbers(item: Any) -> bool:
    return kind(item) in ("INT", "REAL") and not strings(attributes(item).get("levels"))


def _part(column: Any) -> Part:
    return column.value[:, None] if _holds_numbers(column) else _text_part(_cells(column))


def _text_part(cells: list[str]) -> Part:
    return np.array(cells, dtype=object)[:, None]


def _cells(item: Any) -> list[str]:
    if kind(item) not in ("INT", "REAL", "LGL"):
        return strings(item)
    if _holds_numbers(item):
        return number_cells(item.value)
    if kind(item) == "LGL":
        words = {False: "FALSE", True: "TRUE", None: ""}
        return [words[value] for value in item.value.tolist()]
    levels = strings(attributes(item)["levels"])
    return ["" if code is None else levels[int(code) - 1] for code in item.value.tolist()]
