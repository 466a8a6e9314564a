"""Cell Ranger's three files: a sparse Matrix Market file, its features and its barcodes."""

import codecs
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice
from typing import Any, NamedTuple

import numpy as np

from thp_core.data import limits
from thp_core.data.notice import Notice
from thp_core.data.recipe import Recipe
from thp_core.data.source import PACKING, Source
from thp_core.reading.combine import combine
from thp_core.reading.formats.delimited import lines
from thp_core.reading.matrix import Matrix, pick
from thp_core.reading.roles import measures
from thp_core.reading.roles.vocabulary import made_distinct
from thp_core.support.arrays import Mask
from thp_core.support.errors import DataError
from thp_core.support.monitor import checkpoint
from thp_core.support.wording import count, some

GENES = "Gene Expression"
LINES_AT_ONCE = 500_000
_PART = re.compile(
    rf"(.*?)[._-]?(?:(?:matrix)?\.(mtx)|(features|genes|barcodes)\.(?:tsv|txt))(?:{PACKING})?",
    re.IGNORECASE,
)
_RAW_FOLDER = re.compile(r".*raw_\w+_bc_matri|raw$")  # Cell Ranger's, and STARsolo's
_RAW_OR_FILTERED = re.compile(r"(raw|filtered)(?=_\w+_bc_matri|$)")
_FIXED_FOLDER = re.compile(
    r"outs|count|(sample_)?(raw|filtered)_\w+_bc_matri\w+|Solo\.out|Gene|filtered|raw"
)


class Trio(NamedTuple):
    matrix: Source
    features: Source
    barcodes: Source
    name: str


class _Size(NamedTuple):
    genes: int
    cells: int
    entries: int


def find_trios(sources: Sequence[Source]) -> list[Trio]:
    """The files that belong together share their folder and the start of their names."""
    sets: dict[tuple[str, ...], dict[str, Source]] = {}
    for source in sources:
        if found := _PART.fullmatch(source.name):
            part = (found[2] or found[3]).lower().replace("genes", "features")
            parts = sets.setdefault((*source.parts[:-1], found[1]), {})
            if part in parts and part == "mtx":
                raise DataError(
                    f"Several files are called {source.name}, and no folder tells which belong "
                    "together. Give the folder that holds the samples' folders, or a zip of it."
                )
            parts[part] = source
    trios = []
    for place, parts in sets.items():
        if "mtx" not in parts:
            continue
        # GEO often has one list of features for all samples.
        parts = sets.get((*place[:-1], ""), {}) | parts
        if lacking := [f"{part}.tsv" for part in ("features", "barcodes") if part not in parts]:
            raise DataError(
                f"{parts['mtx'].name} is a Matrix Market file, which names no genes or cells. Give "
                f"it together with its {' and '.join(lacking)}, or give the folder that holds all "
                "three."
            )
        telling = [part for part in place if part and not _FIXED_FOLDER.fullmatch(part)]
        trios.append(
            Trio(parts["mtx"], parts["features"], parts["barcodes"], (telling or ["matrix"])[-1])
        )
    return trios


def read_runs(trios: list[Trio], recipe: Recipe) -> tuple[Matrix, list[Trio]]:
    """Returns the runs' cells, and the files that gave them.

    A raw matrix holds its run's cells again, among the empty droplets, so the filtered one is
    taken where the run has both.
    """
    filtered = {_run_folder(trio) for trio in trios if not _is_raw(trio)}
    spare = [trio for trio in trios if _is_raw(trio) and _run_folder(trio) in filtered]
    used = [trio for trio in trios if not any(trio is other for other in spare)]
    matrix = _read_together(used, recipe)
    if spare:
        runs = some(dict.fromkeys(trio.name for trio in spare))
        sentence = f"Took the filtered matrix, and not the raw one beside it, of: {runs}."
        matrix = matrix.noting(Notice("raw_not_read", sentence))
    if raw := [trio.name for trio in used if _is_raw(trio)]:
        sentence = (
            f"these runs were given as raw matrices, in which most barcodes are empty droplets: "
            f"{some(raw)}. Give their filtered matrices instead."
        )
        matrix = matrix.noting(Notice("raw_read", sentence, warning=True))
    return matrix, used


def _is_raw(trio: Trio) -> bool:
    return any(map(_RAW_FOLDER.match, trio.matrix.parts[-3:-1]))


def _run_folder(trio: Trio) -> tuple[str, ...]:
    """The path without its word for raw or filtered, which a run's two matrices thus share."""
    return tuple(_RAW_OR_FILTERED.sub("", part) for part in trio.matrix.parts[:-1])


def _read_together(trios: list[Trio], recipe: Recipe) -> Matrix:
    if len(trios) == 1:
        return _read(trios[0], recipe)
    sizes = [_opened(trio.matrix)[0] for trio in trios]
    entries = sum(size.entries for size in sizes)
    limits.require_within("These files' data", entries, limits.MAX_CELLS, "values")
    names, matrices = made_distinct([trio.name for trio in trios]), list[Matrix]()
    for name, trio in zip(names, trios, strict=True):
        matrix = _read(trio, recipe)
        matrices.append(
            replace(matrix, samples=[f"{name}_{barcode}" for barcode in matrix.samples])
        )
    sentence = (
        "Barcodes recur between runs, so each starts with its run's name, as in "
        f"{matrices[0].samples[0]}."
    )
    return combine(tuple(map(Source, names)), matrices).noting(
        Notice("barcodes_prefixed", sentence)
    )


def _read(trio: Trio, recipe: Recipe) -> Matrix:
    size, text = _opened(trio.matrix)
    features, barcodes = (
        _listed(source, recipe.encoding) for source in (trio.features, trio.barcodes)
    )
    kinds = [row[2] if len(row) > 2 else GENES for row in features]
    offered = list(dict.fromkeys(kinds))
    _require_fitting(trio, size, len(features), len(barcodes))
    kind = measures.choose(
        trio.features.name, offered, recipe.measure or (GENES if GENES in offered else None)
    )
    wanted = np.array([found == kind for found in kinds])
    values = _values(trio.matrix, size, text, wanted)
    features = pick(features, np.flatnonzero(wanted))
    info = {"symbol": [row[1] for row in features]} if all(len(row) > 1 for row in features) else {}
    cells, genes = [row[0] for row in barcodes], [row[0] for row in features]
    matrix = Matrix(values, cells, genes, gene_info=info, single_cells=True).with_values(values)
    reason = "as in every 10x matrix"
    sentence = (
        f"Read {count(len(barcodes), 'cell')} as samples and {count(len(matrix.genes), 'gene')} "
        f"from {trio.matrix.name}, with genes in rows ({reason})."
    )
    read = Notice(
        "table_read", sentence, {"file": trio.matrix.name, "genes_in": "rows", "reason": reason}
    )
    return matrix.noting(read, *measures.notices(kind, offered))


def _listed(source: Source, encoding: str | None) -> list[list[str]]:
    return [line.strip().split("\t", 3) for line in lines(source, encoding) if line.strip()]


def _opened(matrix: Source) -> tuple[_Size, Iterator[str]]:
    """Returns the size that the matrix states, and the lines after it."""
    text = chain.from_iterable(_whole_lines(matrix))
    if not re.fullmatch(
        r"%%matrixmarket matrix coordinate (integer|real) general", next(text, "").strip().lower()
    ):
        raise DataError(
            f"{matrix.name} is not a sparse Matrix Market file as Cell Ranger writes it. Save the "
            "values as CSV."
        )
    stated = next((line for line in text if line.strip()[:1] not in "%"), "")
    try:
        genes, cells, entries = map(int, stated.split())
    except ValueError:
        raise _damaged(matrix) from None
    if entries < 0:
        raise _damaged(matrix)
    limits.require_within(matrix.name, entries, limits.MAX_CELLS, "values")
    return _Size(genes, cells, entries), text


def _whole_lines(matrix: Source) -> Iterator[list[str]]:
    """Yields many at a time. The limits of a table do not apply: a value takes three fields."""
    rest = ""
    for text in codecs.iterdecode(matrix.chunks(), "utf-8-sig", "replace"):
        *whole, rest = (rest + text).split("\n")
        limits.require_within(matrix.name, len(rest), limits.MAX_LINE_BYTES, "bytes in one line")
        yield whole
    yield [rest]


def _damaged(matrix: Source) -> DataError:
    return DataError(
        f"{matrix.name} is damaged or cut short: its entries do not fit its stated size. Download "
        "it again."
    )


def _require_fitting(trio: Trio, size: _Size, genes: int, cells: int) -> None:
    if (size.genes, size.cells) != (genes, cells) or not genes * cells:
        raise DataError(
            f"{trio.matrix.name} has {size.genes:,} rows and {size.cells:,} columns, but "
            f"{trio.features.name} lists {count(genes, 'gene')} and {trio.barcodes.name} "
            f"{count(cells, 'cell')}. Give the three files of one run, with no header lines."
        )


def _values(matrix: Source, size: _Size, text: Iterator[str], wanted: Mask) -> Any:
    """A sparse array of the cells by the `wanted` genes."""
    from scipy import sparse

    column_of = np.cumsum(wanted) - 1
    cells = np.empty(size.entries, np.min_scalar_type(size.cells))
    genes = np.empty(size.entries, np.min_scalar_type(size.genes))
    numbers: Any = np.empty(size.entries, np.float32)
    end = 0
    for entries in _entries(matrix, size, text):
        kept = entries[wanted[entries["gene"] - 1]]
        start, end = end, end + len(kept)
        cells[start:end], genes[start:end] = kept["cell"] - 1, column_of[kept["gene"] - 1]
        with np.errstate(over="ignore"):
            if (kept["value"].astype(numbers.dtype) != kept["value"]).any():
                numbers = numbers.astype(float, copy=False)
        numbers[start:end] = kept["value"]
    cells, genes, numbers = cells[:end], genes[:end], numbers[:end]

    shape = (size.cells, int(wanted.sum()))
    # Entries that come in order, as most programs write them, need no second copy.
    if (cells[:-1] <= cells[1:]).all():
        starts = _starts(cells, shape[0])
        del cells
        return sparse.csr_array((numbers, genes.astype(np.int32), starts), shape=shape)
    if (genes[:-1] <= genes[1:]).all():
        starts = _starts(genes, shape[1])
        del genes
        return sparse.csc_array((numbers, cells.astype(np.int32), starts), shape=shape)
    return sparse.csr_array((numbers, (cells, genes)), shape=shape)


def _starts(ordered: Any, length: int) -> Any:
    """Where each number up to `length` first comes."""
    return np.searchsorted(ordered, np.arange(length + 1, dtype=ordered.dtype)).astype(np.int32)


def _entries(matrix: Source, size: _Size, text: Iterator[str]) -> Iterator[Any]:
    """Yields records of gene, cell and value, some at a time. All fit the stated size."""
    fields = [("gene", "i4"), ("cell", "i4"), ("value", "f8")]
    seen = 0
    for first in text:
        checkpoint()
        # NumPy warns of lines with no entries, so one is put in front and taken off again.
        piece = chain(["1 1 0", first], islice(text, LINES_AT_ONCE))
        try:
            entries = np.loadtxt(piece, dtype=fields, comments="%", ndmin=1)[1:]
            np.ravel_multi_index((entries["gene"] - 1, entries["cell"] - 1), size[:2])
        except DataError:  # of the text itself
            raise
        except ValueError:
            raise _damaged(matrix) from None
        seen += len(entries)
        if seen > size.entries:
            break
        yield entries
    if seen != size.entries:
        raise _damaged(matrix)
