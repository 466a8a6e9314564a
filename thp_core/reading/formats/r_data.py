"""R's RDS and RData files. Each matrix or data frame in one becomes a sheet. No R code is run."""

import re
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from thp_core.data import limits
from thp_core.data.source import Source
from thp_core.reading.cells.numbers import Stored
from thp_core.reading.cells.rows import Row, Sheet
from thp_core.support.errors import DataError
from thp_core.support.wording import some

_START = re.compile(rb"RD[XAB][23]\r?\n|X\n\0\0\0[\2\3]|B\n[\2\3]\0\0\0|A\r?\n[23]\r?\n\d{6}")
_LATIN1 = 1 << 2
_EXPORTS = {  # by class: the expressions for its values and its labels
    "Seurat": ('as.matrix(GetAssayData(x, layer = "counts"))', "x[[]]"),
    "SingleCellExperiment": ("as.matrix(assay(x))", "colData(x)"),
    "DESeqDataSet": ("counts(x)", "colData(x)"),
    "DESeqTransform": ("assay(x)", "colData(x)"),
    "SummarizedExperiment": ("assay(x)", "colData(x)"),
    "ExpressionSet": ("exprs(x)", "pData(x)"),
}


class _Table(NamedTuple):
    header: list[str]
    height: int
    row: Callable[[int], list[str]]


def is_r_data(source: Source) -> bool:
    return bool(_START.match(source.start(20)))


def sheets(source: Source) -> dict[str, Sheet]:
    content = b"".join(source.chunks())
    try:
        root = _parse(source.name, content)
        objects = _pairs(root) if content.startswith(b"RD") else {source.stem: root}
        tables = {
            title: table for name, item in objects.items() for title, table in _tables(name, item)
        }
        classes = [name for item in objects.values() for name in _classes(item)]
    except DataError:
        raise
    except (
        Exception
    ):  # the parser raises many kinds, on damage and on objects that it does not know
        raise _not_a_table(
            source.name, [name for name in _EXPORTS if name.encode() in content]
        ) or DataError(
            f"{source.name} is an R data file that is damaged, or holds an object that only R can"
            ' open. In R, save the matrix alone: write.csv(x, "values.csv").'
        ) from None
    if not tables:
        raise _not_a_table(source.name, classes) or DataError(
            f"{source.name} is an R data file with no data frame, and no matrix with row and column"
            " names (it has "
            f"{some(classes or objects)}). In R, save the values with their names: write.csv(x,"
            ' "values.csv").'
        )
    named = {
        title: f"{source.name} (object {title})" if len(tables) > 1 else source.name
        for title in tables
    }
    return {title: Sheet(named[title], partial(_rows, table)) for title, table in tables.items()}


def _not_a_table(name: str, classes: list[str]) -> DataError | None:
    for kind, (values, labels) in _EXPORTS.items():
        if any(found.endswith(kind) for found in classes):
            return DataError(
                f"{name} holds an R object of the class {kind}, which only R can open. There, "
                "export its values with "
                f'write.csv({values}, "values.csv") and its labels with write.csv({labels},'
                ' "labels.csv").'
            )
    return None


def _parse(name: str, content: bytes) -> Any:
    from rdata.parser import DEFAULT_ALTREP_MAP, parse_data

    expanded = 0

    def bounded(expand: Any, state: Any) -> Any:
        """R stores 1:n as three numbers, however large n is."""
        nonlocal expanded
        expanded += abs(state.value[0])
        limits.require_within(name, expanded, limits.MAX_TEXT_CELLS, "cells")
        return expand(state)

    constructors = {
        kind: partial(bounded, expand) if kind.startswith(b"compact") else expand
        for kind, expand in DEFAULT_ALTREP_MAP.items()
    }
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about the file's ending
        return parse_data(content, altrep_constructor_dict=constructors).object


def _kind(item: Any) -> str:
    return "NILVALUE" if item is None else str(item.info.type.name)


def _text(item: Any) -> str:
    item = item.referenced_object or item
    if _kind(item) == "SYM":
        return _text(item.value)
    return str(
        (item.value or b"").decode("latin-1" if item.info.gp & _LATIN1 else "utf-8", "replace")
    )


def _pairs(item: Any) -> dict[str, Any]:
    found = {}
    while _kind(item) == "LIST":
        found[_text(item.tag)], item = item.value
    return found


def _classes(item: Any) -> list[str]:
    return _cells(_pairs(item.attributes).get("class"))


def _numbers(item: Any) -> Any:
    return np.ma.filled(item.value.astype(float, copy=False), np.nan)


def _number_cells(values: Any) -> list[str]:
    return [
        Stored(int(x) if x.is_integer() and abs(x) < 1e15 else x) if x == x else ""
        for x in values.tolist()
    ]


def _cells(item: Any) -> list[str]:
    if _kind(item) == "STR":
        return [_text(cell) for cell in item.value]
    if _kind(item) not in ("INT", "REAL", "LGL"):
        return []
    values = _numbers(item)
    if _kind(item) == "LGL":
        return ["" if np.isnan(value) else str(bool(value)).upper() for value in values]
    if levels := _cells(_pairs(item.attributes).get("levels")):
        return ["" if np.isnan(code) else levels[int(code) - 1] for code in values]
    return _number_cells(values)


def _tables(name: str, item: Any) -> Iterator[tuple[str, _Table]]:
    attributes, classes = _pairs(item.attributes), _classes(item)
    if "data.frame" in classes:
        if (frame := _frame(name, item, attributes)).height:
            yield name, frame
    elif "dgCMatrix" in classes:
        yield from _matrix(name, _dense(name, attributes), attributes["Dimnames"])
    elif _kind(item) in ("INT", "REAL", "STR") and len(shape := _cells(attributes.get("dim"))) == 2:
        values = np.array(_cells(item), dtype=object) if _kind(item) == "STR" else _numbers(item)
        yield from _matrix(
            name, values.reshape([int(n) for n in shape], order="F"), attributes.get("dimnames")
        )
    elif _kind(item) == "VEC":  # a list, such as edgeR's DGEList
        titles = _cells(attributes.get("names"))
        for i, part in enumerate(item.value):
            yield from _tables(f"{name}${titles[i] if titles and titles[i] else i + 1}", part)


def _dense(name: str, slots: dict[str, Any]) -> Any:
    height, width = map(int, slots["Dim"].value)
    limits.require_within(name, height * width, limits.MAX_CELLS, "cells")
    starts, values = slots["p"].value, np.zeros((height, width))
    columns = np.searchsorted(starts, np.arange(len(slots["x"].value)), side="right") - 1
    values[slots["i"].value, columns] = slots["x"].value
    return values


def _matrix(name: str, values: Any, dimnames: Any) -> Iterator[tuple[str, _Table]]:
    limits.require_within(name, values.size, limits.MAX_CELLS, "cells")
    down, across = map(_cells, dimnames.value) if _kind(dimnames) == "VEC" else ([], [])
    if values.size and (len(down), len(across)) == values.shape:
        cells: Any = list if values.dtype == object else _number_cells
        yield name, _Table(["", *across], len(down), lambda i: [down[i], *cells(values[i])])


def _frame(name: str, item: Any, attributes: dict[str, Any]) -> _Table:
    header = _cells(attributes["names"])
    limits.require_within(
        name, sum(len(column.value) for column in item.value), limits.MAX_EXCEL_CELLS, "cells"
    )
    columns = [_cells(column) for column in item.value]
    height = min((len(column) for column in columns if column), default=0)
    if nested := [
        title for title, column in zip(header, columns, strict=True) if len(column) != height
    ]:
        raise DataError(
            f"The data frame {name} has lists or tables as columns ({some(nested)}). Remove those "
            "in R."
        )
    row_names = attributes["row.names"]
    given = _cells(row_names)
    if len(given) == height and (_kind(row_names) == "STR" or not _are_row_numbers(given, columns)):
        header, columns = ["", *header], [given, *columns]
    return _Table(header, height, lambda i: [column[i] for column in columns])


def _are_row_numbers(given: list[str], columns: list[list[str]]) -> bool:
    """Whole numbers as row names are left over from a subset, unless nothing else names the rows."""
    return "" in given or any(
        column[0] and not isinstance(column[0], Stored) for column in columns if column
    )


def _rows(table: _Table) -> Iterator[Row]:
    yield Row(1, table.header if any(map(str.strip, table.header)) else ["row", *table.header[1:]])
    for i in range(table.height):
        if any(cells := table.row(i)):
            yield Row(i + 2, cells)
