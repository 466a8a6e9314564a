"""Lists the formats, and chooses the reader for a file."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple, NoReturn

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
    in_memory,
    long_table,
    mass_spectrometry,
    mwtab,
    mztab,
    olink,
    perseus,
    r_data,
    rcc,
    soft,
)
from thp_core.reading.formats.delimited import first_lines, text_sheet
from thp_core.reading.matrix import Matrix
from thp_core.reading.notices import factors_read
from thp_core.reading.roles import vocabulary
from thp_core.reading.roles.arrange import read_block, read_matrix
from thp_core.reading.roles.header_block import find_block
from thp_core.reading.roles.orientation import Hints
from thp_core.reading.roles.refusals import NotAMatrix
from thp_core.support.errors import DataError, Question
from thp_core.support.wording import some


class FileFormat(NamedTuple):
    """A kind of file that is more than rows of cells."""

    fits: Callable[[Source], bool]
    read: Callable[[Source, Recipe, Hints], Matrix]
    sheets: Callable[[Source, str | None], dict[str, Sheet]] | None = None  # as a label file


class TableFormat(NamedTuple):
    """A kind of table that is known by its top rows, in a text file or in a workbook."""

    fits: Callable[[list[Row]], bool]
    read: Callable[[Sheet, Hints], Matrix]


def _read_r_data(source: Source, recipe: Recipe, hints: Hints) -> Matrix:
    return r_data.read_r_data(source, recipe, hints, partial(_read_sheets, source))


def _read_frame(source: Source, _: Recipe, hints: Hints) -> Matrix:
    frame = source.held.to_frame() if source.held.ndim == 1 else source.held
    matrix = _read_sheet(in_memory.sheet_of(source.name, frame), hints)
    categories = in_memory.categories_of(frame)
    of_samples = {title: categories[title] for title in categories if title in matrix.sample_info}
    return matrix.noting(*factors_read(source.name, of_samples))


def _read_anndata(source: Source, recipe: Recipe, _: Hints) -> Matrix:
    return h5ad.read_parts(in_memory.AnnDataParts(source.name, source.held), recipe.measure)


def _refuse_matrix_market(source: Source, *_: object) -> NoReturn:
    raise DataError(
        f"{source.name} is a Matrix Market file, which names no genes or cells. "
        "Name it matrix.mtx, and give it together with its features.tsv and barcodes.tsv."
    )


# The first that fits is taken.
FILE_FORMATS = (
    FileFormat(in_memory.is_table, _read_frame, in_memory.label_sheets),
    FileFormat(in_memory.is_anndata, _read_anndata, in_memory.label_sheets),
    FileFormat(h5ad.is_h5ad, lambda source, recipe, _: h5ad.read_h5ad(source, recipe.measure)),
    FileFormat(soft.is_soft, lambda source, recipe, _: soft.read_soft(source, recipe), soft.sheets),
    FileFormat(rcc.is_rcc, lambda source, recipe, _: rcc.read_rcc(source, recipe)),
    FileFormat(r_data.is_r_data, _read_r_data, lambda source, _: r_data.sheets(source)),
    FileFormat(lambda source: source.start(14) == b"%%MatrixMarket", _refuse_matrix_market),
    FileFormat(cls.is_cls, cls.refuse_as_data),
    FileFormat(gmt.is_gmt, gmt.refuse_as_data),
)
TABLE_FORMATS = (
    TableFormat(gct.is_gct, gct.read_gct),
    TableFormat(geo.is_geo, lambda sheet, hints: geo.read_geo(sheet, hints.recipe)),
    TableFormat(mwtab.is_mwtab, mwtab.read_mwtab),
    TableFormat(mztab.is_mztab, mztab.read_mztab),
    TableFormat(perseus.is_perseus, perseus.read_perseus),
    TableFormat(olink.is_olink, olink.read_olink),
)


def _file_format(source: Source) -> FileFormat | None:
    """None for a workbook or a table of text."""
    refuse_other_kinds(source)
    return next((known for known in FILE_FORMATS if known.fits(source)), None)


def _table_format(sheet: Sheet) -> TableFormat | None:
    top = sheet.top()
    return next((known for known in TABLE_FORMATS if known.fits(top)), None)


def open_sheets(
    source: Source, encoding: str | None, title: str | None, option: str
) -> dict[str, Sheet]:
    """The tables in a workbook, an R file or an archive; only `title`, if that is given.

    A text file is one sheet, under the file's name.
    """
    is_container = containers.is_container(source)
    known = None if is_container else _file_format(source)
    if is_container:
        sheets = _sheets_inside(source, encoding, option)
    elif known and known.sheets:
        sheets = known.sheets(source, encoding)
    elif excel.is_workbook(source):
        sheets = excel.sheets(source)
    else:
        start = source.start(20).replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")
        delimiter = "\t" if start.startswith(b"!Series_") else None
        sheets = {source.name: text_sheet(source, encoding, delimiter)}
    if title is None or list(sheets) == [source.name]:
        return sheets
    if title not in sheets:
        raise Question(f"{source.name} has no sheet {title!r}.", option, list(sheets))
    return {title: sheets[title]}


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
    if _file_format(source):
        return None
    if excel.is_workbook(source):
        sheets = [sheet for sheet in excel.sheets(source).values() if not sheet.is_empty()]
        return sheets[0] if len(sheets) == 1 else None
    if not glance:
        return text_sheet(source, recipe.encoding)
    try:
        sheet = first_lines(source, recipe.encoding)
        find_header(sheet)
    except DataError:  # reading it whole will tell
        return None
    return None if _table_format(sheet) else sheet


def read_file(source: Source, recipe: Recipe, hints: Hints) -> Matrix:
    known = _file_format(source)
    if containers.is_container(source):
        raise DataError(
            f"{source.name} is an archive inside a folder or another archive. Give it by itself."
        )
    if known:
        return known.read(source, recipe, hints)
    sheets = open_sheets(source, recipe.encoding, recipe.sheet, "sheet")
    return _read_sheets(source, sheets, recipe, hints)


def _read_sheets(source: Source, sheets: dict[str, Sheet], recipe: Recipe, hints: Hints) -> Matrix:
    """Reads the only sheet, or the only one of several that holds a matrix."""
    if len(sheets) == 1:
        return _read_sheet(next(iter(sheets.values())), hints)
    outcomes: dict[str, Matrix | DataError] = {}
    for title, sheet in sheets.items():
        try:
            if not sheet.is_empty():
                outcomes[title] = _read_sheet(sheet, hints)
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


def _read_sheet(sheet: Sheet, hints: Hints) -> Matrix:
    known = _table_format(sheet)
    if known:
        return known.read(sheet, hints)
    if matrix := mass_spectrometry.read(sheet, hints):
        return matrix
    if block := find_block(sheet, hints):
        return read_block(block, hints)
    if matrix := long_table.read_long(sheet, hints):
        return counts.without_summary_rows(matrix)
    headed = find_header(sheet)
    _require_header(headed)
    matrix = counts.without_summary_rows(read_matrix(headed, hints))
    counted = (
        headed.header[:6] == counts.FEATURECOUNTS_HEADER
        and headed.above
        and "featureCounts" in headed.above[0].cells[0]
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
