"""Joins label files to the samples, by id."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

from thp_core.data.notice import Notice
from thp_core.reading.cells.numbers import looks_numeric
from thp_core.reading.formats import cls
from thp_core.reading.labels.disagreement import merged_column
from thp_core.reading.labels.tables import ID_LINES, LabelFile, TextTable, UnusableSheet
from thp_core.reading.matrix import Columns, Matrix
from thp_core.reading.notices import unmatched
from thp_core.reading.roles import vocabulary
from thp_core.reading.sample_ids import NEAR_WAYS, PATIENT, Match, Merit, is_tcga_normal, match_ids
from thp_core.support.wording import count, shorten, some

CLASS_COLUMN = "class"
# By title in lower case: a column's title among the samples' columns, and the file that gave it.
_Origins = dict[str, tuple[str, str]]


@dataclass(frozen=True)
class _Join:
    table: TextTable
    key: int  # the label table's column of ids
    through: str | None  # the samples' column that it matches; None for their own names
    match: Match


def join_labels(matrix: Matrix, files: list[LabelFile]) -> Matrix:
    """Joins the best match first, so that other files can join through it in any order."""
    if files:
        matrix = replace(matrix, group_columns=())
    origins: _Origins = {}
    waiting = [file for file in files if file.in_order is None]
    for file in files:
        if file.in_order is not None:
            matrix = _join_in_order(matrix, file.name, file.in_order, origins)
    while waiting:
        joins = [_best_join(matrix, file) for file in waiting]
        merits = [join.match.merit if join else Merit(0, 0) for join in joins]
        best = merits.index(max(merits))
        join = joins[best]
        if join is None:
            raise _no_match(matrix, waiting[best])
        matrix = _apply(matrix, join, waiting[best].name, origins)
        del waiting[best]
    return matrix


def _join_in_order(matrix: Matrix, name: str, classes: cls.Classes, origins: _Origins) -> Matrix:
    labels = classes.labels
    if len(labels) != len(matrix.samples):
        raise UnusableSheet(
            f"{name} has {count(len(labels), 'label')} for {count(len(matrix.samples), 'sample')}. "
            "A CLS file goes by order, so give the one that was made for this matrix.",
            name,
        )
    notice = Notice(
        "labels_in_order",
        f"{name} has no ids, so its {len(labels):,} labels were taken in the order of the samples.",
        {"file": name},
    )
    matrix = _with_columns(matrix, {CLASS_COLUMN: labels}, name, origins)
    return matrix.noting(notice, *classes.notices)


def _best_join(matrix: Matrix, file: LabelFile) -> _Join | None:
    """A freer reading is tried only while most samples have no match."""
    best = None
    for across, near in ((False, False), (True, False), (False, True), (True, True)):
        joins: list[_Join] = [best] if best else []
        for table in file.tables:
            is_wide = 2 * len(table.header) > min(len(table.rows), len(matrix.samples))
            if not across:
                joins += _joins(matrix, table, across=False, near=near)
            elif is_wide:
                joins += _joins(matrix, table.transposed(), across=True, near=near)
        best = max(joins, key=_rank, default=None)
        if best and 2 * best.match.merit.matched > len(matrix.samples):
            break
    if best is None or not (best.match.how or best.match.ambiguous):
        return None
    return _completed(matrix, best)


def _joins(matrix: Matrix, table: TextTable, *, across: bool, near: bool) -> Iterator[_Join]:
    own = {name: cells for name, cells in matrix.sample_info.items() if _can_be_ids(name, cells)}
    for j, title in enumerate(table.header[:ID_LINES] if across else table.header):
        ids = table.column(j)
        distinct = len(set(ids))
        # Few values that come three times each are labels. An id may repeat, once for each lane.
        if 3 * distinct <= len(ids) - ids.count("") and 2 * distinct <= len(matrix.samples):
            continue
        # Row numbers would join by order in disguise.
        if _counts_rows(ids) and (not title or ((near or across) and not _is_id_title(title))):
            continue
        contents = [0] * len(ids)  # the rows of one id are joined later
        for through, samples in [(None, matrix.samples), *own.items()]:
            match = match_ids(samples, ids, contents, near=near)
            yield _Join(table, j, through, match)
            is_complete = (match.merit.matched if near else match.merit.exactly) == len(samples)
            are_plain_ids = distinct == len(ids) and _is_id_title(title) and not _counts_rows(ids)
            if is_complete and are_plain_ids:
                return  # a long sheet takes seconds to try in full


def _rank(join: _Join) -> tuple[Merit, bool, bool, bool]:
    ids = join.table.column(join.key) if join.match.how else []
    used = {ids[row] for row in join.match.rows if row is not None}
    one_row_each = sum(name in used for name in ids) == len(used)
    return join.match.merit, one_row_each, not _counts_rows(ids), bool(join.match.ambiguous)


def _is_id_title(title: str) -> bool:
    return bool(vocabulary.SAMPLE_NAME_COLUMN.match(title)) or title.casefold() in ("id", "name")


def _counts_rows(ids: list[str]) -> bool:
    if not ids or ids[0] not in ("0", "1"):
        return False
    return ids == [str(int(ids[0]) + i) for i in range(len(ids))]


def _can_be_ids(name: str, cells: list[str]) -> bool:
    if vocabulary.SAMPLE_NAME_COLUMN.match(name):
        return True
    return 3 * len(set(cells)) > len(cells) and not any(looks_numeric(cell) for cell in cells[:20])


def _completed(matrix: Matrix, join: _Join) -> _Join:
    """Matches the chosen column in every way.

    If what was taken for the header names a sample, there is no header.
    """
    samples = matrix.samples if join.through is None else matrix.sample_info[join.through]
    titled = _is_id_title(join.table.header[join.key])
    near = titled or not _counts_rows(join.table.column(join.key))

    def matched(table: TextTable) -> _Join:
        table = table.one_row_each(join.key)
        match = match_ids(samples, table.column(join.key), table.rows, near=near)
        return replace(join, table=table, match=match)

    with_header = matched(join.table)
    without = matched(_without_header(join.table))
    # The title "sample" is a whole word of sample_7, but no id.
    if titled and without.match.merit.exactly == with_header.match.merit.exactly:
        return with_header
    return without if without.match.merit > with_header.match.merit else with_header


def _without_header(table: TextTable) -> TextTable:
    header = [""] * len(table.header)
    if len(header) == 2:
        header[1] = table.title
    numbered = Notice("no_header", f"{table.name} has no header, so its columns go by number.")
    notices = [] if any(header) else [*table.notices, numbered]
    return TextTable(table.name, header, [tuple(table.header), *table.rows], notices)


def _apply(matrix: Matrix, join: _Join, file: str, origins: _Origins) -> Matrix:
    table, match = join.table, join.match
    titles = vocabulary.made_distinct(
        [title or f"column {j + 1}" for j, title in enumerate(table.header)]
    )
    columns = {
        title: ["" if row is None else table.rows[row][j] for row in match.rows]
        for j, title in enumerate(titles)
        if j != join.key
    }
    untitled = set(titles) - set(table.header)
    notices = _join_notices(matrix.samples, join, titles[join.key])
    return _with_columns(matrix, columns, file, origins, untitled).noting(*table.notices, *notices)


def _join_notices(samples: list[str], join: _Join, id_column: str) -> list[Notice]:
    match, file, ids = join.match, join.table.name, join.table.column(join.key)
    ways = "; ".join(f"{number:,} {way}" for way, number in match.how.items())
    sentence = (
        f"Matched {match.merit.matched:,} of {len(samples):,} samples to the column {id_column} of "
        f"{file}"
    )
    if join.through:
        sentence += f", through {join.through}"
    sentence += f" ({ways})." if ways else "."
    facts = {"file": file, "column": id_column, "matched": match.merit.matched}
    notices = [Notice("labels_matched", sentence, facts)]
    rows = list(zip(samples, match.rows, strict=True))
    for way in NEAR_WAYS:
        if pairs := match.examples.get(way):
            shown = ", ".join(f"{shorten(sample)} with {shorten(name)}" for sample, name in pairs)
            sentence = f"Names that differ were paired {way}, such as {shown}."
            paired = {"way": way, "pairs": [list(pair) for pair in pairs]}
            notices.append(Notice("ids_paired", sentence, paired))
    notices += unmatched(file, samples, match.rows)
    if match.ambiguous:
        sentence = f"these ids have no unique match in {file}: {some(match.ambiguous)}."
        notices.append(Notice("ids_ambiguous", sentence, {"ids": match.ambiguous}, warning=True))
    used = {ids[row] for row in match.rows if row is not None}
    if unused := [name for name in dict.fromkeys(ids) if name and name not in used]:
        sentence = f"{count(len(unused), 'id')} in {file} matched no sample: {some(unused, 3)}."
        notices.append(Notice("ids_unused", sentence, {"count": len(unused)}))
    by_patient = [sample for sample, row in rows if row is not None and len(ids[row]) == PATIENT]
    if normal := list(filter(is_tcga_normal, by_patient)):
        sentence = (
            f"these samples are normal tissue, but got their patient's labels: {some(normal)}."
        )
        notices.append(Notice("normal_tissue", sentence, {"samples": normal}, warning=True))
    return notices


def _with_columns(
    matrix: Matrix, columns: Columns, file: str, origins: _Origins, untitled: Collection[str] = ()
) -> Matrix:
    """A column that an earlier label file has too is merged with it. Adds to `origins`."""
    info, earlier = dict(matrix.sample_info), dict(origins)
    added = []
    for title, cells in columns.items():
        if title not in untitled and title.casefold() in earlier:
            name, other = earlier[title.casefold()]
            info[name] = merged_column(title, matrix.samples, (other, file), (info[name], cells))
            continue
        name = title if info.get(title, cells) == cells else f"{title} ({file})"
        info[name] = cells
        added.append(name)
        origins[title.casefold()] = (name, file)
    return replace(matrix, sample_info=info, group_columns=(*matrix.group_columns, *added))


def _no_match(matrix: Matrix, file: LabelFile) -> UnusableSheet:
    rows = next((table.rows for table in file.tables if table.rows), [])
    return UnusableSheet(
        f"No id in {file.name} matches a sample. The samples are called {some(matrix.samples, 3)}; "
        f"the first column of {file.name} has {some((row[0] for row in rows), 3) or 'no rows'}. "
        "Give a label file with a column of these sample names. If they are gene names, change "
        "which way round the matrix is read (genes_in).",
        file.name,
    )
