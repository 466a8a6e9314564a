"""A block of rows above the values, each with its own title and a cell for every column.

    Sample ID            S1   S2        the block: one row names the columns,
    Lane                  1    2        and the others describe them
    Class       Name                    the titles of the columns beside the values
    Endogenous  TP53    812  640

nCounter sheets, SomaScan's ADAT and Metabolon's tables are laid out so, either way round.
"""

from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import chain, islice, pairwise, zip_longest
from typing import NamedTuple

from thp_core.data.notice import Notice
from thp_core.reading.cells.numbers import looks_numeric
from thp_core.reading.cells.rows import (
    HEAD_ROWS,
    Headed,
    Row,
    Sheet,
    filled_width,
    skipped_lines,
    under_header,
)
from thp_core.reading.matrix import Columns, pick
from thp_core.reading.roles import vocabulary
from thp_core.reading.roles.orientation import Hints
from thp_core.reading.table_layout import GENE_NAME, SAMPLE_NAME
from thp_core.support.errors import DataError
from thp_core.support.wording import some

# A judgement, which spares a plain table a long search. An nCounter block has about ten.
MOST_ROWS_OF_NUMBERS = 20
JUDGED_CELLS = 12  # at the end of a row, to tell whether it holds numbers

_CODE_CLASS = vocabulary.whole("code class")  # nCounter's title for the kind of each probe


class HeaderBlock(NamedTuple):
    headed: Headed  # as a plain table, with one row of the block in its header
    values: list[int]  # the columns under the block
    about: Columns  # the block's other rows, with a cell for each column of the header
    naming: str  # the title of the row that names the columns
    genes_in: str  # "auto" if the titles do not tell


class _NameMerit(NamedTuple):
    """What speaks for a row as the names of the columns, the weightiest first."""

    chosen: bool
    in_label_file: bool
    distinct: bool
    symbols: bool
    fitting_title: bool
    words: bool


def find_block(sheet: Sheet, hints: Hints) -> HeaderBlock | None:
    """None if the sheet has an ordinary header."""
    rows = sheet.rows()
    top: list[Row] = []
    rows_of_numbers = 0
    for row in islice(rows, HEAD_ROWS):
        if _ends_in_numbers(row.cells):
            end = _end_of_values(top[-1].cells) if top else None
            within = [Row(line, cells[:end]) for line, cells in top] if end else top
            start = _start_of_values(within, row.cells[:end])
            if start and (block := _block_above(within, start)):
                titles = [cell.strip() for cell in top[-1].cells]
                side = titles[:start]
                if end:
                    side += [""] * (end - start) + titles[end : filled_width(titles)]
                above = [other for other in top[:-1] if other.line < block[0].line]
                sheet = replace(sheet, notices=sheet.notices + skipped_lines(sheet.name, above))
                return under_block(sheet, side, block, chain([row], rows), hints, start, rows)
            if len(top) > 1:
                _refuse_scattered_titles(sheet.name, top[-1], row.cells)
            rows_of_numbers += bool(row.cells[0].strip())
            if rows_of_numbers > MOST_ROWS_OF_NUMBERS:
                return None
        top.append(row)
    start = filled_width(top[-1].cells) if top else 0
    is_last = len(top) < HEAD_ROWS and start > 1 and _are_side_titles(top[-1].cells[:start])
    if is_last and len(_block_above(top, start)) > 1:
        raise _no_rows(sheet.name)
    return None


def under_block(
    sheet: Sheet,
    side: list[str],
    block: list[Row],
    body: Iterator[Row],
    hints: Hints,
    start: int,
    origin: Iterator[Row],
    *,
    naming: str | None = None,
    beside: Collection[int] = (),
) -> HeaderBlock:
    """Puts the row that names the columns beside the `side` titles, to make a plain header.

    A format may know that row (`naming`), and which further columns hold no values (`beside`).
    """
    end = max(filled_width(cells) for _, cells in block)
    width = max(end, len(side))
    titles = vocabulary.made_distinct([_title(row, start) for row in block])
    about = {
        title: [""] * start + [cell.strip() for cell in (cells + [""] * width)[start:width]]
        for title, (_, cells) in zip(titles, block, strict=True)
    }
    values = [j for j in range(start, end) if j not in beside]
    roles = hints.recipe.roles_among(about)
    merits = {}
    for title in about:
        merits[title] = _merit(title, pick(about[title], values), roles.get(title), hints)
    best = max(merits, key=merits.__getitem__)
    if naming is None or merits[best].chosen:
        naming = best
    header = [title or name for title, name in zip_longest(side, about.pop(naming), fillvalue="")]
    headed = under_header(sheet.name, header, body)
    sentence = f"The columns of {sheet.name} are named by the row {naming}."
    if about:
        sentence += f" The other rows above the values describe them: {some(about, 8)}."
    notices = [*sheet.notices, Notice("header_block", sentence, {"rows": titles})]
    headed = replace(headed, header=header, notices=notices, origin=origin)
    if not headed.head:
        raise _no_rows(sheet.name)
    return HeaderBlock(headed, values, about, naming, _genes_in(side, titles))


def _no_rows(name: str) -> DataError:
    return DataError(f"{name} has no rows of data. Check that the whole file was saved.")


def _refuse_scattered_titles(name: str, titles: Row, below: list[str]) -> None:
    """Read as a plain table, such an nCounter sheet would give its lanes' attributes as genes."""
    if not any(map(_CODE_CLASS.match, titles.cells)):
        return
    untitled = [cell for title, cell in zip_longest(titles.cells, below, fillvalue="") if not title]
    if sum(map(looks_numeric, untitled)) > 1:
        raise DataError(
            f"In {name}, the columns titled in row {titles.line} "
            f"({some(filter(None, titles.cells))}) stand among or after the samples. Move them "
            "before the first sample."
        )


def _ends_in_numbers(cells: list[str]) -> bool:
    width = filled_width(cells)
    return any(map(looks_numeric, cells[max(width - JUDGED_CELLS, 1) : width]))


def _end_of_values(titles: list[str]) -> int | None:
    """Where a row of titles goes on, after leaving most columns empty."""
    titled = [j for j, title in enumerate(titles) if title.strip()]
    for left, right in pairwise(titled):
        if right - left > len(titled):
            return right
    return None


def _start_of_values(top: list[Row], below: list[str]) -> int | None:
    """The first column of values, if the last row of `top` titles only the columns before it."""
    if len(top) < 2:
        return None
    titles = top[-1].cells
    indents = [_indent(cells) for _, cells in top[-3:-1]]
    side = start = filled_width(titles)
    if side + 2 <= filled_width(below):
        if indents[-1] == side and not below[side].strip():
            start += 1  # the block's titles have a column of their own
    elif len(indents) == 2 and indents[0] == indents[1] > _indent(titles):
        side = start = indents[0] + 1  # they stand over the last title, whose row goes on
    elif _may_be_titles(titles[:JUDGED_CELLS]) and (gap := _common_gap(top[:-1])):
        side = start = gap  # they stand before empty cells, and the titles' row goes on
    else:
        return None
    is_titled = len(titles) >= side and bool(titles[side - 1].strip())
    return start if is_titled and _are_side_titles(titles[:side]) else None


def _may_be_titles(cells: list[str]) -> bool:
    """nCounter's collector sheet puts each lane's total beside the titles."""
    return any(map(_CODE_CLASS.match, cells)) or not any(map(looks_numeric, cells))


def _are_side_titles(cells: list[str]) -> bool:
    return not any(map(looks_numeric, cells)) and any(map(_is_known_title, cells))


def _common_gap(rows: list[Row]) -> int | None:
    """Where the last two rows go on after their titles, if both leave cells empty until there."""
    starts = [_indent(cells[1:]) + 1 for _, cells in rows if filled_width(cells) > 1][-2:]
    return starts[0] if len(starts) == 2 and starts[0] == starts[1] > 1 else None


def _block_above(top: list[Row], start: int) -> list[Row]:
    """The rows with at most a title before the values. Headings between them are passed over."""
    block: list[Row] = []
    for row in reversed(top[:-1]):
        if sum(bool(cell.strip()) for cell in row.cells[:start]) > 1:
            adjacent = block and block[0].line == row.line + 1
            if adjacent and filled_width(row.cells) >= filled_width(block[0].cells):
                return []  # an ordinary header, with rows of labels under it
            break
        if filled_width(row.cells) > start:
            block.insert(0, row)
    if not any(filled_width(cells) > start + 1 for _, cells in block):
        return []
    line, titles = top[-1]
    if filled_width(titles) > start:
        shares_title = _indent(block[-1].cells) == start - 1
        title = titles[start - 1] if shares_title else ""
        block.append(Row(line, [""] * (start - 1) + [title, *titles[start:]]))
    return block


def _indent(cells: list[str]) -> int:
    return next((j for j, cell in enumerate(cells) if cell.strip()), 0)


def _title(row: Row, start: int) -> str:
    return "".join(row.cells[:start]).strip() or f"row {row.line}"


def _is_known_title(title: str) -> bool:
    title = title.strip()
    if vocabulary.PLAIN_ID_COLUMN.match(title) or vocabulary.ANALYTE.match(title):
        return bool(title)
    if _CODE_CLASS.match(title):
        return True
    if vocabulary.TOTAL.match(title) or title.lower() in vocabulary.ALSO_GENES:
        return False
    return vocabulary.describes_genes(title) or vocabulary.describes_samples(title)


def _merit(title: str, cells: list[str], role: str | None, hints: Hints) -> _NameMerit:
    names = set(cells) - {""}
    words = not all(map(looks_numeric, names))
    fitting = _names_samples(title) or _names_genes(title)
    # Numbers such as lanes are in a label file by chance.
    listed = sum(map(hints.names_sample, names)) if words or fitting else 0
    distinct = len(names) == len(cells)
    return _NameMerit(
        chosen=role in (GENE_NAME, SAMPLE_NAME),
        in_label_file=2 * listed > len(cells),
        distinct=distinct,
        symbols=distinct and "symbol" in title.lower(),
        fitting_title=fitting,
        words=words,
    )


def _genes_in(side: list[str], block: list[str]) -> str:
    """Whichever titles speak of samples, the genes are on the other side."""
    for names, in_block, in_side in (
        (_names_samples, "rows", "columns"),
        (_names_genes, "columns", "rows"),
    ):
        if any(map(names, block)) != any(map(names, side)):
            return in_block if any(map(names, block)) else in_side
    return "auto"


def _names_samples(title: str) -> bool:
    return bool(vocabulary.SAMPLE_NAME_COLUMN.match(title))


def _names_genes(title: str) -> bool:
    return bool(vocabulary.GENE_NAME_COLUMN.match(title) or vocabulary.ANALYTE.match(title))
