"""GEO series matrix files. The samples' characteristics become labels."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import takewhile

from thp_core.data.notice import Notice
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

ACCESSION, TITLE, DESCRIPTION = "geo_accession", "title", "description"
PLATFORM = "platform"  # the column that tells apart the machines of one series
TABLE_BEGINS, TABLE_ENDS = "!series_matrix_table_begin", "!series_matrix_table_end"
TOTHILL_SERIES = "GSE9891"  # the paper's cohort, which many will load to look for its subtypes
NOT_THE_SUBTYPES = Notice(
    "not_the_subtypes",
    f"the column Subtype of {TOTHILL_SERIES} is the histology, and not the molecular subtypes C1 "
    "to C6, which GEO does not have. The example 'ovarian-paper' has them.",
    warning=True,
)
_TAG = r"[^\W\d](?:[^;,:=()]|\([^()]{0,20}\)){0,60}"  # such as Age (years)
_NOT_IN_BRACKETS = r"(?![^()]{0,200}\))"


class NoValues(NotAMatrix):
    """The series matrix only describes its samples."""


def is_geo(top: list[Row]) -> bool:
    return top[0].cells[0].startswith(("!Series_", "!Sample_"))


def read_geo(sheet: Sheet, recipe: Recipe) -> Matrix:
    measures.refuse_choice(sheet.name, recipe.measure)
    rows = sheet.rows()
    info = sample_table(rows)
    header = next(rows, Row(0, [])).cells
    ended = []

    def in_table(row: Row) -> bool:
        if row.cells[0].lower().startswith(TABLE_ENDS):
            ended.append(row)
        return not ended

    headed = under_header(sheet.name, header, takewhile(in_table, rows), sheet.notices)
    headed = replace(headed, origin=rows)
    if ended and not headed.head:
        raise NoValues(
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
    series = first_cells(sheet).get("!Series_geo_accession", sheet.name.partition("_")[0])
    if series == TOTHILL_SERIES:
        matrix = matrix.noting(NOT_THE_SUBTYPES)
    return described(matrix, info)


def described(matrix: Matrix, info: Columns) -> Matrix:
    """Joins a series' sample table to the matrix, by accession."""
    position = {accession: i for i, accession in enumerate(info.get(ACCESSION, []))}
    joined = {
        name: [column[position[sample]] if sample in position else "" for sample in matrix.samples]
        for name, column in info.items()
        if name != ACCESSION
    }
    return replace(matrix, sample_info=joined | matrix.sample_info)


def first_cells(sheet: Sheet) -> dict[str, str]:
    """What each line above the table says of the first sample, as under "!Sample_type"."""
    return {cells[0]: cells[1].strip() for _, cells in _above_table(sheet.rows()) if cells[1:]}


def _above_table(rows: Iterator[Row]) -> Iterator[Row]:
    return takewhile(lambda row: not row.cells[0].lower().startswith(TABLE_BEGINS), rows)


def sample_table(rows: Iterator[Row]) -> Columns:
    """Reads up to the table."""
    return as_columns(samples_of(rows))


def samples_of(rows: Iterator[Row]) -> list[dict[str, str]]:
    """The labels of each sample that a series matrix describes."""
    fields: dict[int, list[tuple[str, str]]] = {}
    for _, (key, *cells) in _above_table(rows):
        for i, cell in enumerate(cells if key.startswith("!Sample_") else []):
            fields.setdefault(i, []).append((key.removeprefix("!Sample_"), cell))
    samples = [labels_of(sample) for sample in fields.values()]
    return samples[: sum(ACCESSION in sample for sample in samples)]


def as_columns(samples: list[dict[str, str]]) -> Columns:
    """A column for each label, since samples need not list the same ones."""
    names = dict.fromkeys(name for sample in samples for name in sample)
    return without_idle_descriptions(
        {name: [sample.get(name, "") for sample in samples] for name in names}
    )


def labels_of(fields: Iterable[tuple[str, str]]) -> dict[str, str]:
    """What one sample's fields say that can serve as a label.

    The values of a repeated tag are joined, and untagged lines are numbered.
    """
    values: dict[str, list[str]] = {}
    lines = Counter[str]()
    for key, cell in fields:
        field = key.removesuffix("_ch1")
        is_characteristic = field.startswith("characteristics")
        if is_characteristic and (tagged := _tagged_values(cell)):
            channel = field.removeprefix("characteristics")
            for tag, value in tagged:
                name = f"{tag} ({field})" if tag in (ACCESSION, TITLE) else tag + channel
                values.setdefault(name, []).append(value)
        elif is_characteristic or field in (ACCESSION, TITLE, "source_name", DESCRIPTION):
            lines[field] += 1
            if cell.strip():
                name = field if lines[field] == 1 else f"{field} {lines[field]}"
                values.setdefault(name, []).append(cell.strip())
    return {name: "; ".join(dict.fromkeys(filter(None, told))) for name, told in values.items()}


def _tagged_values(cell: str) -> list[tuple[str, str]]:
    """The tags and values in a characteristic. Older series pack several into one.

    >>> _tagged_values("Age (years): 40; Tissue: liver, left lobe")
    [('Age (years)', '40'), ('Tissue', 'liver, left lobe')]
    >>> _tagged_values("genotype: Cre; Rosa:YFP")
    [('genotype', 'Cre; Rosa:YFP')]
    """
    mark = next((mark for mark in (": ", ":", "=") if mark in cell), None)
    if mark is None:
        return []
    for separator in ";,":
        parts = re.split(rf"{separator}\s*(?={_TAG}{mark}){_NOT_IN_BRACKETS}", cell)
        if len(parts) > 1 and mark in parts[0]:
            return [_tag_and_value(part.rstrip(f"{separator} "), mark) for part in parts]
    return [_tag_and_value(cell, ":")] if ":" in cell else []


def _tag_and_value(text: str, mark: str) -> tuple[str, str]:
    tag, _, value = text.partition(mark.strip())
    return tag.strip(), value.strip()


def without_idle_descriptions(columns: Columns) -> Columns:
    """Most descriptions are one sentence for all, or say again what another column says."""
    descriptions = [name for name in columns if re.fullmatch(rf"{DESCRIPTION}( \d+)?", name)]
    kept = {name: cells for name, cells in columns.items() if name not in descriptions}
    for name in descriptions:
        cells = columns[name]
        repeats = any(_split_alike(cells, other) for other in kept.values())
        are_names = len(set(cells)) == len(cells)  # a supplementary file may go by them
        if len(set(cells)) > 1 and (are_names or not repeats):
            kept[name] = cells
    return kept


def _split_alike(one: list[str], other: list[str]) -> bool:
    return len(set(one)) == len(set(other)) == len(set(zip(one, other, strict=True)))
