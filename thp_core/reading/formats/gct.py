"""GCT 1.2 and 1.3, the matrices of GenePattern, GSEA and the Connectivity Map."""

from dataclasses import replace
from itertools import islice

from thp_core.data import limits
from thp_core.reading.cells.rows import Row, Sheet, under_header
from thp_core.reading.cells.table import read_table
from thp_core.reading.matrix import Matrix, pick
from thp_core.reading.roles import measures
from thp_core.reading.roles.arrange import to_matrix
from thp_core.reading.roles.orientation import Hints
from thp_core.support.errors import DataError

NO_METADATA = "-666"


def is_gct(top: list[Row]) -> bool:
    return top[0].cells[0].strip() in ("#1.2", "#1.3")


def read_gct(sheet: Sheet, hints: Hints) -> Matrix:
    recipe = hints.recipe
    measures.refuse_choice(sheet.name, recipe.measure)
    rows = sheet.rows()
    try:
        version, sizes, header = (cells for _, cells in islice(rows, 3))
        stated = [int(size) for size in " ".join(sizes).split()]
        genes, samples, gene_fields, sample_fields = (
            [*stated, 1, 0] if version[0].strip() == "#1.2" else stated
        )
        if sample_fields < 0:
            raise ValueError(sample_fields)
    except DataError:
        raise
    except ValueError:
        raise DataError(
            f"{sheet.name} starts as a GCT file, but its line 2 does not give its size. Save it "
            "again."
        ) from None

    limits.require_shape(sheet.name, genes, samples)
    described, words = [], 0
    for _, cells in islice(rows, min(sample_fields, limits.MAX_ROWS)):
        words += max(len(cells), samples)  # short rows are filled up below
        limits.require_within(sheet.name, words, limits.MAX_TEXT_CELLS, "cells of text")
        described.append(cells)
    headed = under_header(sheet.name, header, rows, sheet.notices)
    table = read_table(
        headed,
        list(range(1 + max(gene_fields, 0), len(headed.header))),
        recipe.decimal,
        recipe.missing,
    )
    if (len(table.lines), len(table.numeric)) != (genes, samples):
        raise DataError(
            f"Line 2 of {sheet.name} states {genes:,} genes and {samples:,} samples, but it holds "
            f"{len(table.lines):,} and {len(table.numeric):,}. If the file was cut short, get it "
            "again; if you edited it, correct line 2."
        )
    matrix = to_matrix(table, 0, Hints("rows", reason="as in every GCT file", recipe=recipe))
    others = matrix.layout.set_aside("column") if matrix.layout else set()
    kept = [i for i, title in enumerate(pick(table.titles, table.numeric)) if title not in others]
    info = {}
    for cells in described:
        values = [cell.strip() for cell in (cells[1 + gene_fields :] + [""] * samples)[:samples]]
        info[cells[0].strip()] = [
            "" if value == NO_METADATA else value for value in pick(values, kept)
        ]
    return replace(matrix, sample_info=matrix.sample_info | info)
