"""Chooses the reader for a file."""

from dataclasses import replace
from functools import partial

from thp_core.data.notice import Notice
from thp_core.data.recipe import Recipe
from thp_core.data.source import Source
from thp_core.reading.cells.numbers import looks_numeric
from thp_core.reading.cells.rows import Headed, Row, Sheet, find_header
from thp_core.reading.files import containers
from thp_core.reading.files.other_kinds import refuse_other_kinds
from thp_core.reading.formats import (
    cls,
    counts,
    excel,
    gct,
    geo,
    gmt,
    h5ad,
    long_table,
    mass_spectrometry,
    r_data,
    rcc,
    soft,
)
from thp_core.reading.formats.delimited import first_lines, text_sheet
from thp_core.reading.matrix import Matrix
from thp_core.reading.roles import vocabulary
from thp_core.reading.roles.arrange import read_block, read_matrix
from thp_core.reading.roles.header_block import find_block
from thp_core.reading.roles.orientation import Hints
from thp_core.reading.roles.refusals import NotAMatrix
from thp_core.support.errors import DataError, Question
from thp_core.support.wording import some


def open_sheets(
    source: Source, encoding: str | None, title: str | None, option: str
) -> dict[str, Sheet]:
    """The tables in a workbook, an R file or an archive; only `title`, if that is given.

    A text file is one sheet.
    """
    if containers.is_container(source):
        sheets = _sheets_inside(source, encoding, option)
    else:
        refuse_other_kinds(source)
        if soft.is_soft(source):
            return {source.name: soft.sample_sheet(source, encoding)}
        if r_data.is_r_data(source):
            sheets = r_data.sheets(source)
        elif excel.is_workbook(source):
            sheets = excel.sheets(source)
        else:
            tabbed = (
                source.start(20)
                .replace(b"\0", b"")
                .lstrip(b"\xef\xbb\xbf\xff\xfe")
                .startswith(b"!Series_")
            )
            return {source.name: text_sheet(source, encoding, "\t" if tabbed else None)}
    if title is not None and title not in sheets:
        raise Question(f"{source.name} has no sheet {title!r}.", option, list(sheets))
    return sheets if title is None else {title: sheets[title]}


def _sheets_inside(container: Source, encoding: str | None, option: str) -> dict[str, Sheet]:
    sheets: dict[str, Sheet] = {}
    for member in containers.members(container):
        if containers.can_be_data(member.name) and not containers.is_container(member):
            inner = open_sheets(member, encoding, None, option)
            for title, sheet in inner.items():
                wanted = member.name if len(inner) == 1 else f"{member.name}: {title}"
                sheets[vocabulary.made_distinct([*sheets, wanted])[-1]] = sheet
    if not sheets:
        raise DataError(
            f"{container.name} holds no table. Give a CSV, tab-separated or Excel file."
        )
    return sheets


def only_sheet(source: Source, recipe: Recipe, *, glance: bool = False) -> Sheet | None:
    """A file's one table, or with `glance` its top.

    None if it is of a format with a reader of its own.
    """
    refuse_other_kinds(source)
    special = (h5ad.is_h5ad, cls.is_cls, gmt.is_gmt, soft.is_soft, r_data.is_r_data, rcc.is_rcc)
    if any(is_kind(source) for is_kind in special):
        return None
    if excel.is_workbook(source):
        sheets = [sheet for sheet in excel.sheets(source).values() if any(first_row(sheet))]
        return sheets[0] if len(sheets) == 1 else None
    if not glance:
        return text_sheet(source, recipe.encoding)
    try:
        sheet = first_lines(source, recipe.encoding)
        first = first_row(sheet)
        find_header(sheet)
    except DataError:  # reading it whole will tell
        return None
    return None if gct.is_gct(first) or geo.is_geo(first) else sheet


def first_row(sheet: Sheet) -> list[str]:
    return next(sheet.rows(), Row(0, [""])).cells


def read_file(source: Source, recipe: Recipe, hints: Hints) -> Matrix:
    refuse_other_kinds(source)
    if containers.is_container(source):
        raise DataError(
            f"{source.name} is an archive inside a folder or another archive. Give it by itself."
        )
    if h5ad.is_h5ad(source):
        return h5ad.read_h5ad(source, recipe.measure)
    if soft.is_soft(source):
        return soft.read_soft(source, recipe)
    if rcc.is_rcc(source):
        return rcc.read_rcc(source, recipe)
    if source.start(14) == b"%%MatrixMarket":
        raise DataError(
            f"{source.name} is a Matrix Market file, which names no genes or cells. "
            "Name it matrix.mtx, and give it together with its features.tsv and barcodes.tsv."
        )
    if cls.is_cls(source):
        raise NotAMatrix(
            f"{source.name} is a CLS file of class labels. Give it as the label file, beside its "
            "GCT file."
        )
    if gmt.is_gmt(source):
        raise NotAMatrix(
            f"{source.name} is a GMT file of gene sets, not an expression matrix. Load expression "
            "values first; the sets can then choose genes or test for enrichment."
        )
    if r_data.is_r_data(source):
        read_tables = partial(_read_sheets, source)
        return r_data.read_r_data(source, recipe, hints, read_tables)
    sheets = open_sheets(source, recipe.encoding, recipe.sheet, "sheet")
    return _read_sheets(source, sheets, recipe, hints)


def _read_sheets(source: Source, sheets: dict[str, Sheet], recipe: Recipe, hints: Hints) -> Matrix:
    if len(sheets) == 1:
        return _read_sheet(source, next(iter(sheets.values())), recipe, hints)
    return _only_matrix(source, sheets, recipe, hints)


def _only_matrix(source: Source, sheets: dict[str, Sheet], recipe: Recipe, hints: Hints) -> Matrix:
    outcomes: dict[str, Matrix | DataError] = {}
    for title, sheet in sheets.items():
        try:
            if any(first_row(sheet)):
                outcomes[title] = _read_sheet(source, sheet, recipe, hints)
        except NotAMatrix:
            continue
        except DataError as error:
            outcomes[title] = error
        so_far = [found for found in outcomes.values() if isinstance(found, Matrix)]
        if sum(min(matrix.values.shape) > 2 for matrix in so_far) > 1:
            raise Question(
                f"{source.name} has several sheets of numbers. Which one holds the data?",
                "sheet",
                list(sheets),
            )
    for title, found in outcomes.items():
        if isinstance(found, Matrix) and min(found.values.shape) > 2:
            others = some(other for other in sheets if other != title)
            return found.noting(
                Notice(
                    "sheet_chosen",
                    f"Sheet {title} is the only one that reads as an expression matrix; not read: "
                    f"{others}.",
                    {"sheet": title},
                )
            )
    if errors := [found for found in outcomes.values() if isinstance(found, DataError)]:
        raise errors[0]
    raise NotAMatrix(
        f"No sheet of {source.name} ({some(sheets)}) is an expression matrix: they hold labels, "
        "clinical data or notes. Give it as the label file, beside a file of expression values."
    )


def _read_sheet(source: Source, sheet: Sheet, recipe: Recipe, hints: Hints) -> Matrix:
    first = first_row(sheet)
    if gct.is_gct(first):
        return gct.read_gct(sheet, recipe)
    if geo.is_geo(first):
        return geo.read_geo(sheet, recipe)
    if matrix := mass_spectrometry.read(sheet, hints):
        return matrix
    if block := find_block(sheet, hints):
        return read_block(block, hints)
    if matrix := long_table.read_long(sheet, hints):
        return counts.without_summary_rows(matrix)
    headed = find_header(sheet)
    _require_header(headed)
    matrix = counts.without_summary_rows(read_matrix(headed, recipe.decimal, hints))
    counted = (
        headed.header[:6] == counts.FEATURECOUNTS_HEADER
        and headed.above
        and "featureCounts" in first[0]
    )
    return replace(matrix, units="counts") if counted else matrix


def _require_header(headed: Headed) -> None:
    if not headed.header:
        raise NotAMatrix(
            f"{headed.name} has no header and no values. Give a table of expression values."
        )
    cells = headed.header[1:]
    numbers = [cell for cell in cells if looks_numeric(cell)]
    measured = sum(not cell.isdigit() for cell in numbers) > len(
        numbers
    ) / 2 or vocabulary.GENE_ID.search(headed.header[0])
    if measured and len(numbers) > 0.8 * len(cells) and headed.header[0]:
        raise DataError(
            f"{headed.name} has no header: its first row holds values ({some(headed.header, 3)}). "
            "Add a first row that names the columns."
        )
