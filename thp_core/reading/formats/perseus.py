"""A Perseus matrix: rows under the header give each column's type, and the samples' groups."""

import re
from itertools import chain

from thp_core.reading.cells.rows import Row, Sheet, under_header
from thp_core.reading.formats.program_exports import ExportColumns, columns_titled, read_export
from thp_core.reading.formats.protein_tables import MAXQUANT_MARKS
from thp_core.reading.matrix import Matrix
from thp_core.reading.roles.orientation import Hints

_ANNOTATION = re.compile(r"#!\{(.*?)\}(.*)", re.DOTALL)
IDS = (
    "Protein IDs",
    "Majority protein IDs",
    "Protein.Group",
    "Protein ID",
    "PG.ProteinGroups",
    "Accession",
)


def is_perseus(top: list[Row]) -> bool:
    return any(cells[0].startswith("#!{Type}") for _, cells in top[1:])


def read_perseus(sheet: Sheet, hints: Hints) -> Matrix:
    rows = sheet.rows()
    header = next(rows).cells
    annotations: dict[str, dict[int, str]] = {}
    first_values = []
    for row in rows:
        if not (match := _ANNOTATION.match(row.cells[0])):
            first_values.append(row)
            break
        annotations[match[1]] = dict(enumerate(map(str.strip, [match[2], *row.cells[1:]])))
    headed = under_header(sheet.name, header, chain(first_values, rows), sheet.notices)
    header, types = headed.header, annotations.get("Type", {})

    main = {j: title for j, title in enumerate(header) if types.get(j) == "E"}
    text = [
        j
        for j, title in enumerate(header)
        if types.get(j) == "T" and title not in MAXQUANT_MARKS.titles
    ]
    known = [j for j in columns_titled(header, IDS) if j in text]
    varied = sorted(text, key=lambda j: -len({tuple(cells[j : j + 1]) for _, cells in headed.head}))
    about = {
        title[2:]: cells for title, cells in annotations.items() if title.startswith(("C:", "N:"))
    }
    groupings = tuple(title[2:] for title in annotations if title.startswith("C:"))
    sentence = "The samples are the columns that Perseus marks as main (type E)."
    layout = ExportColumns(
        "Perseus", sentence, main, known or varied, text, about, groupings, marks=MAXQUANT_MARKS
    )
    return read_export(headed, layout, hints)
