"""Olink's wide export: a row for each sample, between rows that describe the assays."""

import re
from collections.abc import Iterator
from dataclasses import replace

from thp_core.data.notice import Notice
from thp_core.reading.cells.rows import Row, Sheet, under_header
from thp_core.reading.formats.program_exports import ExportColumns, read_export
from thp_core.reading.matrix import Matrix
from thp_core.reading.roles.orientation import Hints
from thp_core.support.wording import count, some

_ABOUT_ASSAYS = re.compile(
    r"panel( version)?|assay( warning)?|uniprot( id)?|olink ?id|unit|missing (data"
    r" )?freq\.?|normali[sz]ation"
    r"|((plate|max|plate.?specific) ?)?(lod|lql|[lu]loq)|lowest quantifiable level",
    re.IGNORECASE,
)
_CONTROL_ASSAY = re.compile(r"(inc|det|ext|amp)\w* (ctrl|control)( \d)?", re.IGNORECASE)
_ABOUT_SAMPLES = re.compile(r"plate id|qc .*", re.IGNORECASE)


def _assay_rows(top: list[Row]) -> dict[str, Row]:
    return {
        row.cells[0].replace(" ", "").lower(): row
        for row in reversed(top)
        if _ABOUT_ASSAYS.fullmatch(row.cells[0])
    }


def is_olink(top: list[Row]) -> bool:
    return {"assay", "olinkid"} <= _assay_rows(top).keys()


def read_olink(sheet: Sheet, top: list[Row], hints: Hints) -> Matrix:
    about = _assay_rows(top)
    skipped: list[str] = []

    def samples() -> Iterator[Row]:
        for row in sheet.rows():
            if row.line <= about["assay"].line:
                continue
            if _ABOUT_ASSAYS.fullmatch(row.cells[0].strip()):
                skipped.append(row.cells[0])
            else:
                yield row

    headed = replace(
        under_header(sheet.name, about["assay"].cells, samples()), notices=sheet.notices
    )
    titles = dict(enumerate(headed.header[1:], 1))
    cells = {key: dict(enumerate(map(str.strip, row.cells))) for key, row in about.items()}
    controls = [j for j, title in titles.items() if _CONTROL_ASSAY.fullmatch(title)]
    assays = {
        j: title
        for j, title in titles.items()
        if cells["olinkid"].get(j)
        and not (_CONTROL_ASSAY.fullmatch(title) or _ABOUT_SAMPLES.fullmatch(title))
    }
    facts = {
        about[key].cells[0]: cells[key]
        for key in ("uniprotid", "uniprot", "olinkid", "panel")
        if key in about
    }
    others = titles.keys() - assays.keys() - set(controls)
    matrix = read_export(
        headed,
        ExportColumns("Olink", assays, 0, others, facts, genes_in="columns", units=None),
        hints,
    )
    sentence = (
        "These rows of the Olink export describe assays and are not samples: "
        f"{some(dict.fromkeys(skipped), 8)}."
    )
    if controls:
        sentence += f" {count(len(controls), 'column')} of internal controls were not used."
    return matrix.noting(Notice("assay_rows", sentence))
