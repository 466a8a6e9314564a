"""GEO series matrix files. The samples' characteristics become labels."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import takewhile

from thp_core.data.recipe import Recipe
from thp_core.reading.cells.rows import Row, Sheet, under_header
from thp_core.reading.cells.table import read_table
from thp_core.reading.matrix import Columns, Matrix
from thp_core.reading.roles import measures
from thp_core.reading.roles.arrange import to_matrix
from thp_core.reading.roles.orientation import Hints
from thp_core.reading.roles.refusals import NotAMatrix
from thp_core.support.errors import DataError
from thp_core.support.wording import count

ACCESSION = "geo_accession"


def is_geo(first_row: list[str]) -> bool:
    return first_row[0].startswith(("!Series_", "!Sample_"))


def read_geo(sheet: Sheet, recipe: Recipe) -> Matrix:
    measures.refuse_choice(sheet.name, recipe.measure)
    rows = sheet.rows()
    info = sample_table(rows)
    header = next(rows, Row(0, [])).cells
    ended = []

    def in_table(row: Row) -> bool:
        if row.cells[0].lower().startswith("!series_matrix_table_end"):
            ended.append(row)
        return not ended

    headed = replace(under_header(sheet.name, header, takewhile(in_table, rows)), origin=rows)
    if ended and not headed.head:
        raise NotAMatrix(
            f"{sheet.name} is a GEO series matrix that describes {count(len(header) - 1, 'sample')}"
            " but holds no values, as is usual for sequencing. The values are in the series' "
            "supplementary files: download those from GEO, and give this file as the label file."
        )
    table = read_table(headed, list(range(1, len(headed.header))), recipe.decimal, recipe.missing)
    if not ended:
        raise DataError(
            f"{sheet.name} lacks its last line, so it was cut short. Download it again."
        )
    matrix = to_matrix(
        table, 0, Hints("rows", reason="as in every GEO series matrix", recipe=recipe)
    )
    position = {accession: i for i, accession in enumerate(info.pop(ACCESSION, []))}
    joined = {
        name: [column[position[sample]] if sample in position else "" for sample in matrix.samples]
        for name, column in info.items()
    }
    return replace(
        matrix, sample_info=joined | matrix.sample_info, notices=sheet.notices + matrix.notices
    )


def sample_table(rows: Iterator[Row]) -> Columns:
    """Read up to the table.

    Characteristics are filed by their tag, since samples need not list the same ones.
    """
    found: dict[str, dict[int, str]] = {}
    for _, (key, *cells) in takewhile(
        lambda row: row.cells[0].lower() != "!series_matrix_table_begin", rows
    ):
        for i, cell in enumerate(cells if key.startswith("!Sample_") else []):
            if described := characteristic(key.removeprefix("!Sample_"), cell):
                found.setdefault(described[0], {}).setdefault(i, described[1])
    return {
        name: [cells.get(i, "") for i in range(len(found.get(ACCESSION, {})))]
        for name, cells in found.items()
    }


def characteristic(field: str, cell: str) -> tuple[str, str] | None:
    """The title and value of what a field says about a sample, if it can serve as a label."""
    field = field.removesuffix("_ch1")
    tag, colon, value = cell.partition(":")
    if not cell.strip():
        return None
    if field.startswith("characteristics") and colon:
        return tag.strip() + field.removeprefix("characteristics"), value.strip()
    useful = field.startswith("characteristics") or field in (ACCESSION, "title", "source_name")
    return (field, cell.strip()) if useful else None
