"""Olink's wide export: a row for each sample, under a block of rows that describe the assays."""

import re
from dataclasses import replace
from itertools import islice

from thp_core.reading.cells.rows import Row, Sheet, filled_width, skipped_lines
from thp_core.reading.matrix import Matrix
from thp_core.reading.roles.arrange import read_block
from thp_core.reading.roles.header_block import under_block
from thp_core.reading.roles.measures import key
from thp_core.reading.roles.orientation import Hints
from thp_core.reading.roles.vocabulary import ABOUT_ASSAYS

_NO_PROTEIN = re.compile(
    r"(inc|det|ext|amp)\w* (ctrl|control)( \d)?|plate id|qc .*", flags=re.IGNORECASE
)


def is_olink(top: list[Row]) -> bool:
    return {"assay", "olinkid"} <= {key(cells[0]) for _, cells in top}


def read_olink(sheet: Sheet, hints: Hints) -> Matrix:
    top = sheet.top()
    titles = [key(cells[0]) for _, cells in top]
    assays, ids = top[titles.index("assay")].cells, top[titles.index("olinkid")].cells
    end = max(titles.index("assay"), titles.index("olinkid")) + 1
    block = [row for row in top[:end] if ABOUT_ASSAYS.match(row.cells[0].strip())]
    others = [row for row in top[:end] if row not in block]
    beside = [
        j
        for j in range(1, filled_width(assays))
        if not "".join(ids[j : j + 1]).strip() or _NO_PROTEIN.fullmatch(assays[j].strip())
    ]
    rows = sheet.rows()
    sheet = replace(sheet, notices=sheet.notices + skipped_lines(sheet.name, others))
    body = islice(rows, end, None)
    found = under_block(
        sheet, ["Sample"], block, body, hints, 1, rows, naming=assays[0].strip(), beside=beside
    )
    return read_block(found, replace(hints, genes_in="columns", reason="as Olink writes them"))
