"""Makes a matrix of one assay of an R object, with the labels and the annotation beside it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from thp_core.data import limits
from thp_core.data.notice import Notice
from thp_core.reading.cells.stored_rows import as_floats
from thp_core.reading.formats import r_tables
from thp_core.reading.formats.r_classes import Experiment, Layer
from thp_core.reading.formats.r_objects import classes, slot, strings
from thp_core.reading.matrix import Columns, Matrix
from thp_core.reading.notices import factors_read, table_read
from thp_core.reading.roles import measures
from thp_core.support.errors import DataError
from thp_core.support.wording import count, some

CELL_CLASSES = ("Seurat", "seurat", "SingleCellExperiment", "cell_data_set", "CellDataSet")


class _Values(NamedTuple):
    numbers: Any  # (genes, samples), dense or sparse
    genes: list[str]  # empty if they have no names
    samples: list[str]


class _Side(NamedTuple):
    """The samples, or the genes."""

    names: list[str]
    info: Columns
    notices: list[Notice]


def read_experiment(file: str, experiment: Experiment, measure: str | None) -> Matrix:
    name, offered = f"the {experiment.of_class} object in {file}", list(experiment.assays)
    if not offered:
        raise DataError(f"There is no assay in {name}. In R, save it again with its values.")
    chosen = measures.choose(name, offered, measure or offered[0])
    assay, place = experiment.assays[chosen], f"the assay {chosen} of {name}"
    numbers, gene_names, sample_names = _joined(place, assay.layers)
    if not all(numbers.shape):
        raise DataError(f"There are no values in {place}. In R, save it again with its values.")
    height, width = numbers.shape

    sample_table = r_tables.frame(file, experiment.sample_table)
    gene_table = r_tables.frame(file, assay.gene_table)
    samples = _side(file, "sample", sample_names, width, sample_table)
    genes = _side(file, "gene", gene_names, height, gene_table, assay.gene_table_names)
    read = table_read(file, (width, height), "as in every such object", place=place)
    notices = [read, *measures.notices(chosen, offered)]
    if len(assay.layers) > 1:
        sentence = (
            f"Joined the {len(assay.layers)} layers into which {chosen} was split. A gene that a "
            "layer lacks is zero in its cells."
        )
        notices.append(Notice("layers_joined", sentence, {"layers": len(assay.layers)}))
    notices += [*samples.notices, *genes.notices]
    if sample_table:
        notices += factors_read(file, sample_table.factors_among(samples.info))
    matrix = Matrix(numbers.T, samples.names, genes.names, samples.info, genes.info, notices)
    matrix = replace(matrix, single_cells=experiment.of_class in CELL_CLASSES)
    matrix = matrix.with_values(numbers.T)
    return _with_identities(matrix, experiment)


def _joined(place: str, layers: list[Layer]) -> _Values:
    if len(layers) == 1:
        return _values(place, layers[0])
    from scipy import sparse

    genes = list(dict.fromkeys(gene for layer in layers for gene in layer.genes))
    samples = [sample for layer in layers for sample in layer.samples]
    limits.require_shape(place, len(genes), len(samples), sparse=True)
    row_of = {gene: i for i, gene in enumerate(genes)}
    parts = []
    for layer in layers:
        part = _values(place, layer)
        own = sparse.csc_array(part.numbers)
        rows = np.array([row_of[gene] for gene in part.genes], dtype=np.int32)
        stored = (own.data, rows[own.indices], own.indptr)
        parts.append(sparse.csc_array(stored, shape=(len(genes), len(layer.samples))))
    return _Values(sparse.hstack(parts, "csc"), genes, samples)


def _values(place: str, layer: Layer) -> _Values:
    item = layer.values
    if r_tables.shape(seed := slot(item, "seed")):  # a DelayedArray around a plain matrix
        item = seed
    if frame := r_tables.frame(place, item):
        worded = [title for title, part in frame.columns if part.dtype == object and part.any()]
        if worded or frame.nested:
            raise _not_numbers(f"{place} (columns {some([*worded, *frame.nested])})")
        numbers = np.full((frame.height, len(frame.columns)), np.nan)
        for j, (_, part) in enumerate(frame.columns):
            if part.dtype != object:  # a column of nothing but NA is logical
                numbers[:, j] = as_floats(part[:, 0])
        genes, samples = frame.names(), [title for title, _ in frame.columns]
    else:
        stored = r_tables.matrix(place, item)
        if stored is None:
            raise DataError(
                f"The values of {place} are not in this file as a plain matrix, but as "
                f"{some(classes(item)) or 'an array'}, whose numbers may lie in other files. In R, "
                "replace the assay by as.matrix() of itself, and save the object again."
            )
        if stored.dtype == object:
            raise _not_numbers(place)
        numbers = as_floats(stored) if isinstance(stored, np.ndarray) else stored
        genes, samples = r_tables.dimnames(item)
    height, width = numbers.shape
    return _Values(
        numbers, _names(genes, layer.genes, height), _names(samples, layer.samples, width)
    )


def _not_numbers(place: str) -> DataError:
    return DataError(
        f"There is something other than numbers in {place}. Choose another assay (measure), or "
        "make this one numeric in R."
    )


def _names(own: list[str], given: Sequence[str], size: int) -> list[str]:
    """A renamed object may keep the old names in its assays, where R does not show them."""
    if len(given) == size and not (own and set(own) <= set(given)):
        return list(given)
    return own if len(own) == size else []


def _side(
    file: str,
    noun: str,
    names: list[str],
    size: int,
    table: r_tables.Frame | None,
    row_names: Sequence[str] = (),
) -> _Side:
    info: Columns = {}
    notices = []
    if table:
        notices += nested_notices(f"the table of {noun}s in {file}", table)
        columns = table.as_text(file)
        rows = _rows_by_name(names, list(row_names) or table.names(), columns)
        if rows is None and table.height == size:
            rows = list(range(size))  # as R pairs them
        rows = rows or [None] * size
        for title, cells in columns.items():
            info[title] = ["" if row is None else cells[row] for row in rows]
        if columns and None in rows:
            absent = [name for name, row in zip(names, rows, strict=False) if row is None]
            sentence = (
                f"the table of {noun}s in {file} has no row for {count(rows.count(None), noun)}"
                + (f": {some(absent)}." if absent else ".")
            )
            notices.append(Notice("rows_unmatched", sentence, {"file": file}, warning=True))
    numbered = [str(i + 1) for i in range(size)]
    if names and names != numbered:
        return _Side(names, info, notices)
    if naming := _name_column(info, size):
        sentence = f"The {noun}s in {file} have no names, so they go by the column {naming}."
        notices.append(Notice("names_from_column", sentence, {"column": naming}))
        return _Side(info.pop(naming), info, notices)
    sentence = f"The {noun}s in {file} have no names, so they go by number."
    notices.append(Notice("names_by_number", sentence, {"file": file}))
    return _Side([f"{noun} {number}" for number in numbered], info, notices)


def _rows_by_name(
    names: list[str], row_names: list[str], columns: Columns
) -> list[int | None] | None:
    """Each name's row in a table. None if the table does not name them, or has the same order."""
    if not names or names == row_names:
        return None
    wanted = set(names)
    mostly_named = 2 * len(wanted.intersection(row_names)) > len(wanted)
    keys = [row_names] if mostly_named else []
    if not all(map(str.isdigit, names)):  # or any column of ranks would match
        keys += [cells for cells in columns.values() if wanted.issubset(cells)]
    for key in keys:
        row_of = {name: row for row, name in enumerate(key)}
        if len(row_of) == len(key):
            return [row_of.get(name) for name in names]
    return None


def _name_column(info: Columns, size: int) -> str | None:
    """The first column of words that mostly differ. Arrays repeat some probes, so not all need."""
    for title, cells in info.items():
        is_worded = any(cell[:1].isalpha() for cell in cells)
        if is_worded and all(cells) and 2 * len(set(cells)) > size:
            return title
    return None


def _with_identities(matrix: Matrix, experiment: Experiment) -> Matrix:
    cells = strings(slot(experiment.identities, "names"))
    identity = dict(zip(cells, r_tables.cells(experiment.identities), strict=False))
    labels = [identity.get(sample, "") for sample in matrix.samples]
    if not any(labels) or labels in matrix.sample_info.values():
        return matrix
    return replace(matrix, sample_info={"active.ident": labels} | matrix.sample_info)


def nested_notices(name: str, table: r_tables.Frame) -> list[Notice]:
    if not table.nested:
        return []
    sentence = (
        f"Not read, as they hold lists or tables: the columns {some(table.nested)} of {name}."
    )
    return [Notice("nested_columns", sentence, {"columns": table.nested})]
