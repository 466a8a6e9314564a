"""The Metabolomics Workbench's mwTab: a block of values, under each sample's factors."""

import re
from collections.abc import Iterator

from thp_core.reading.cells.rows import Row, Sheet, under_header
from thp_core.reading.formats.program_exports import ExportColumns, read_export
from thp_core.reading.matrix import Matrix
from thp_core.reading.roles.orientation import Hints
from thp_core.reading.roles.refusals import NotAMatrix
from thp_core.support.errors import DataError

_START = re.compile(r"(MS_METABOLITE|NMR_METABOLITE|NMR_BINNED)_DATA_START")


def is_mwtab(top: list[Row]) -> bool:
    return any(" ".join(cells).startswith("#METABOLOMICS WORKBENCH") for _, cells in top[:1])


def read_mwtab(sheet: Sheet, hints: Hints) -> Matrix:
    factors: dict[str, str] = {}
    further: dict[str, str] = {}
    units = ""
    rows = sheet.rows()
    for row in rows:
        key, *cells = [cell.strip() for cell in row.cells] + [""] * 4
        if key == "SUBJECT_SAMPLE_FACTORS":
            factors[cells[1]], further[cells[1]] = cells[2], cells[3]
        elif key.endswith("_DATA:UNITS"):
            units = cells[0]
        elif _START.fullmatch(key):
            break
    else:
        raise NotAMatrix(
            f"{sheet.name} is an mwTab file without a block of measurements. Download the study's "
            "results file from the Metabolomics Workbench, and give that."
        )
    in_block: dict[int, str] = {}
    block = _block(sheet.name, rows, in_block)
    headed = under_header(sheet.name, next(block, Row(0, [])).cells, block, sheet.notices)
    samples = dict(enumerate(headed.header[1:], 1))
    groupings = _by_title(
        {j: in_block.get(j) or factors.get(name, "") for j, name in samples.items()}, "|", ":"
    )
    about = (
        _by_title({j: further.get(name, "") for j, name in samples.items()}, ";", "=") | groupings
    )
    sentence = (
        f"The values are the mwTab file's block of measurements{f' ({units})' if units else ''}."
    )
    layout = ExportColumns("mwTab", sentence, samples, [0], (), about, tuple(groupings))
    return read_export(headed, layout, hints)


def _block(name: str, rows: Iterator[Row], factors: dict[int, str]) -> Iterator[Row]:
    """The header and the rows of values. The row of factors between them goes into `factors`."""
    for row in rows:
        key = row.cells[0].strip()
        if key.endswith("_DATA_END"):
            return
        if key == "Factors":
            factors.update(enumerate(row.cells))
        else:
            yield row
    raise DataError(
        f"{name} is cut short: its block of measurements never ends. Download it again."
    )


def _by_title(cells: dict[int, str], separator: str, equals: str) -> dict[str, dict[int, str]]:
    """
    >>> _by_title({1: "Diet:fat | Time:2:30", 2: "Diet:lean"}, "|", ":")
    {'Diet': {1: 'fat', 2: 'lean'}, 'Time': {1: '2:30'}}
    """
    found: dict[str, dict[int, str]] = {}
    for j, cell in cells.items():
        for title, sign, value in (pair.partition(equals) for pair in cell.split(separator)):
            if sign:
                found.setdefault(title.strip(), {})[j] = value.strip()
    return found
