"""Turns a table into a Matrix: gives each row and column its role, and puts the samples in rows."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from thp_core.data.notice import Notice
from thp_core.reading.cells.rows import Headed
from thp_core.reading.cells.table import Table, numeric_columns, read_table
from thp_core.reading.matrix import Columns, Matrix, as_text, pick
from thp_core.reading.notices import table_read
from thp_core.reading.roles import (
    among_genes,
    among_samples,
    explanations,
    measures,
    name_columns,
    refusals,
    user_choices,
    vocabulary,
)
from thp_core.reading.roles.header_block import HeaderBlock
from thp_core.reading.roles.orientation import (
    Hints,
    is_label_like,
    orient,
    starts_with_units,
    text_rows,
)
from thp_core.reading.roles.refusals import NotAMatrix
from thp_core.reading.roles.verdicts import (
    BY_TITLE,
    TableRoles,
    Verdict,
    Verdicts,
    set_aside,
    with_role,
)
from thp_core.reading.table_layout import (
    GENE_ANNOTATION,
    GENE_NAME,
    IGNORED,
    MEASUREMENT,
    SAMPLE_ANNOTATION,
    SAMPLE_NAME,
    STATISTIC,
    attach,
)
from thp_core.support.errors import DataError
from thp_core.support.wording import count


def read_matrix(headed: Headed, hints: Hints) -> Matrix:
    """For a table of no named format, which may not hold expression values at all."""
    roles = hints.recipe.roles_among(headed.header)
    numeric = [
        j
        for j in numeric_columns(headed, hints.recipe.missing)
        if roles.get(headed.header[j]) == MEASUREMENT
        or not name_columns.holds_ids(headed, j, hints)
    ]
    headed, bands = name_columns.with_bands(headed, numeric)
    table = _with_true_column_types(
        read_table(headed, numeric, hints.recipe.decimal, hints.recipe.missing)
    )
    id_column = name_columns.id_column(table, hints)
    return _arrange(table, id_column, hints, bands, surely_expression=MEASUREMENT in roles.values())


def read_block(block: HeaderBlock, hints: Hints) -> Matrix:
    """For a table under a block of rows. The columns beside that block describe the rows."""
    recipe, header = hints.recipe, block.headed.header
    roles = recipe.roles_among(header)
    chosen = [j for j, title in enumerate(header) if roles.get(title) == MEASUREMENT]
    numeric = sorted({*block.values, *chosen})
    table = read_table(block.headed, numeric, recipe.decimal, recipe.missing)
    table = _with_true_column_types(table)
    if hints.genes_in == "auto" and block.genes_in != "auto":
        hints = replace(hints, genes_in=block.genes_in, reason="by the titles around the values")
    if hints.by_format:
        measures.refuse_choice(table.name, recipe.measure)
    id_column = name_columns.id_column(table, hints, of_samples=hints.genes_in == "columns")
    return _arrange(table, id_column, hints, {}, surely_expression=True, block=block)


def to_matrix(table: Table, id_column: int | None, hints: Hints) -> Matrix:
    """Returns the measurements, with the other rows and columns as annotations."""
    return _arrange(table, id_column, hints, {}, surely_expression=True)


def _arrange(
    table: Table,
    id_column: int | None,
    hints: Hints,
    bands: Columns,
    *,
    surely_expression: bool,
    block: HeaderBlock | None = None,
) -> Matrix:
    titles = table.titles
    if (wanted := user_choices.name_column(titles, hints.recipe)) is not None:
        table = _with_text_columns(table, {wanted}.intersection(table.numeric))
        id_column = wanted
    if id_column not in table.text:
        id_column = None
    ids = [""] * len(table.lines) if id_column is None else table.text[id_column]
    assigned = TableRoles(id_column, titles, name_columns.row_titles(table, ids))
    if block:
        assigned.above, assigned.named_by = block.about, block.naming
        assigned.ignored_above = user_choices.ignored_above(table.name, block.about, hints.recipe)
    try:
        try:
            assigned.genes_in, reason = orient(table, ids, hints)
            measure_notices = _assign(table, assigned, hints)
        finally:  # that it is no matrix at all comes before any question about it
            if not surely_expression and not assigned.measures:
                refusals.require_expression(table)
        matrix = _assemble(table, assigned, bands)
        statistics = [titles[j] for j in with_role(assigned.columns, STATISTIC)]
        if statistics and len(matrix.samples) < 3 and not surely_expression:
            raise refusals.only_results(table.name, statistics)
        _require_measurements(table.name, matrix)
        refusals.refuse_correlations(table.name, matrix)
    except DataError as error:
        attach(error, explanations.lay_out(table, assigned, hints))
        raise

    read = table_read(table.name, matrix.values.shape, reason, matrix.genes_in)
    notices = [*table.notices, read, *measure_notices]
    notices += explanations.role_notices(assigned)
    if "header" in matrix.sample_info and "header" not in titles:
        sentence = "The header describes the samples, and is kept as the column header."
        notices.append(Notice("header_labels", sentence))
    unnamed_rows = sum(not name and i not in assigned.rows for i, name in enumerate(ids))
    if unnamed := unnamed_rows + sum(not table.header[j] for j in table.numeric):
        sentence = (
            f"{unnamed:,} rows or columns have no name, and are called by their place in the file."
        )
        notices.append(Notice("unnamed", sentence))
    return replace(matrix, notices=notices, layout=explanations.lay_out(table, assigned, hints))


def _assign(table: Table, assigned: TableRoles, hints: Hints) -> list[Notice]:
    """Gives each line its role. The first verdict on a line stands.

    Returns the notice about the measure, if there are several.
    """
    in_rows = assigned.genes_in == "rows"
    user_choices.assign_chosen(table, assigned, hints.recipe)
    if assigned.id_column is not None:
        naming = Verdict(GENE_NAME if in_rows else SAMPLE_NAME, "it names the rows")
        assigned.columns.setdefault(assigned.id_column, naming)
    if not hints.by_format and starts_with_units(table):
        role = IGNORED if in_rows else GENE_ANNOTATION  # of samples, it would pass for a group
        assigned.rows.setdefault(0, Verdict(role, explanations.HOLDS_UNITS))
    try:
        if in_rows:
            return _assign_genes_in_rows(table, assigned, hints)
        _assign_genes_in_columns(table, assigned, hints)
        return []
    finally:  # also before a question, which shows the roles so far
        worded = Verdict(GENE_ANNOTATION if in_rows else SAMPLE_ANNOTATION, explanations.HOLDS_TEXT)
        _add(assigned.columns, dict.fromkeys(table.text, worded))


def _assign_genes_in_rows(table: Table, assigned: TableRoles, hints: Hints) -> list[Notice]:
    worded = Verdict(SAMPLE_ANNOTATION, explanations.HOLDS_TEXT)
    _add(assigned.rows, dict.fromkeys(text_rows(table), worded))
    lines = _open(assigned.row_titles, assigned.rows)
    _add(assigned.rows, among_genes.summaries(lines, of_reads=not hints.by_format))

    on_measure = among_samples.assign_columns(table, assigned, hints)
    others = set_aside(assigned.columns)
    samples = [i for i, j in enumerate(table.numeric) if j not in others]

    lines = _open(assigned.row_titles, assigned.rows)
    found = among_genes.annotations(
        lines, table.numbers.T, samples, anywhere=False, titles_only=hints.by_format
    )
    _add(assigned.rows, found)
    return [explanations.measure_notice(table.name, assigned, on_measure.why)] if on_measure else []


def _assign_genes_in_columns(table: Table, assigned: TableRoles, hints: Hints) -> None:
    rows = _open(assigned.row_titles, assigned.rows)
    _add(assigned.rows, among_genes.summaries(rows, of_reads=False))
    about_assays = [i for i, title in rows.items() if vocabulary.ABOUT_ASSAYS.match(title)]
    _add(assigned.rows, dict.fromkeys(about_assays, Verdict(GENE_ANNOTATION, BY_TITLE)))
    others = set_aside(assigned.rows)
    samples = [i for i in range(len(table.lines)) if i not in others]

    lines = {}
    for i, j in enumerate(table.numeric):
        if j not in assigned.columns:
            lines[i] = assigned.column_titles[j]
    found = among_genes.summaries(lines, of_reads=not hints.by_format)
    lines = {i: title for i, title in lines.items() if i not in found}
    found |= among_genes.annotations(
        lines, table.numbers, samples, anywhere=True, titles_only=hints.by_format
    )
    if not hints.by_format:
        for i, verdict in among_genes.beside_the_series(lines, table.numbers, samples).items():
            if i not in found or found[i].doubted:
                found[i] = verdict
    _add(assigned.columns, {table.numeric[i]: verdict for i, verdict in found.items()})


def _open(titles: list[str], verdicts: Verdicts) -> dict[int, str]:
    return {place: title for place, title in enumerate(titles) if place not in verdicts}


def _add(verdicts: Verdicts, further: Verdicts) -> None:
    for place, verdict in further.items():
        verdicts.setdefault(place, verdict)


def _require_measurements(name: str, matrix: Matrix) -> None:
    if not matrix.values.size:
        raise NotAMatrix(
            f"No {'gene' if matrix.samples else 'sample'} is left in {name}: all its numbers were "
            "taken for annotations, statistics or summaries. Give a table of expression values, "
            "or correct the roles."
        )


def _assemble(table: Table, assigned: TableRoles, bands: Columns) -> Matrix:
    """Builds the Matrix from a table whose rows and columns all have their roles."""
    other_rows, other_columns = set_aside(assigned.rows), set_aside(assigned.columns)
    place = {j: i for i, j in enumerate(table.numeric)}
    rows = [i for i in range(len(table.lines)) if i not in other_rows]
    columns = [j for j in table.numeric if j not in other_columns]
    table.refuse_text(columns, but_in=other_rows)

    def down(j: int) -> list[str]:
        return pick(table.text[j] if j in table.text else _column_text(table, place[j]), rows)

    def across(i: int) -> list[str]:
        cells = _row_text(table, i)
        return [cells[j] for j in columns]

    whole = len(rows) == len(table.lines) and len(columns) == len(table.numeric)
    numbers = table.numbers if whole else table.numbers[np.ix_(rows, [place[j] for j in columns])]
    row_names = pick(assigned.row_titles, rows)
    column_names = [assigned.sample_names.get(j, assigned.column_titles[j]) for j in columns]
    about_rows = _annotations(assigned.column_titles, assigned.columns, down)
    about_columns = _annotations(assigned.row_titles, assigned.rows, across)
    for title, cells in assigned.above.items():
        if title not in assigned.ignored_above:
            about_columns.setdefault(title, pick(cells, columns))
    for title, band in bands.items():
        if len(set(cells := pick(band, columns))) > 1:
            about_columns.setdefault(title, cells)
    if naming := with_role(assigned.rows, GENE_NAME, SAMPLE_NAME):
        about_columns["header"], column_names = column_names, across(naming[0])
    if assigned.genes_in == "columns":
        return Matrix(
            numbers, row_names, column_names, about_rows, about_columns, genes_in="columns"
        )

    # The header holds labels.
    if is_label_like(column_names) and 3 * len(set(column_names)) <= len(column_names):
        rows_of_text = other_rows.intersection(table.strays.get(columns[0], ()))
        worded = pick(assigned.row_titles, rows_of_text)
        distinct = (
            title for title, cells in about_columns.items() if len(set(cells)) == len(cells)
        )
        ids = next((title for title in distinct if title in worded), None)
        about_columns["header"] = column_names
        column_names = about_columns.pop(ids) if ids else [f"column {j + 1}" for j in columns]
    return Matrix(numbers.T, column_names, row_names, about_columns, about_rows)


def _annotations(
    titles: list[str], verdicts: Verdicts, cells: Callable[[int], list[str]]
) -> Columns:
    places = with_role(verdicts, GENE_ANNOTATION, SAMPLE_ANNOTATION, STATISTIC)
    distinct = vocabulary.made_distinct(pick(titles, places))
    return {title: cells(place) for title, place in zip(distinct, places, strict=True)}


def _with_true_column_types(table: Table) -> Table:
    """Drops empty columns, and moves those that looked numeric at first but are mostly text."""
    observed = (~np.isnan(table.numbers)).sum(axis=0)
    label_rows = set(text_rows(table))
    wordy, empty = set(), set()
    for j, numbers in zip(table.numeric, observed, strict=True):
        words = table.strays.get(j, {}).keys() - label_rows
        if len(words) > numbers:
            wordy.add(j)
        elif not numbers and not table.header[j]:
            empty.add(j)
    table = _with_text_columns(table, wordy | empty)
    notices = list(table.notices)
    if empty:
        sentence = f"Skipped {count(len(empty), 'empty column')} in {table.name}."
        notices.append(Notice("empty_columns", sentence))
    text = {j: cells for j, cells in table.text.items() if j not in empty}
    return replace(table, text=text, notices=notices)


def _with_text_columns(table: Table, columns: set[int]) -> Table:
    if not columns:
        return table
    moved = {j: _column_text(table, i) for i, j in enumerate(table.numeric) if j in columns}
    kept = [i for i, j in enumerate(table.numeric) if j not in columns]
    return replace(
        table,
        text=dict(sorted((table.text | moved).items())),
        numeric=[table.numeric[i] for i in kept],
        numbers=table.numbers[:, kept],
        strays={j: rows for j, rows in table.strays.items() if j not in columns},
    )


def _column_text(table: Table, i: int) -> list[str]:
    """The cells of the `i`th column of numbers."""
    strays = table.strays.get(table.numeric[i], {})
    return [strays.get(row, cell) for row, cell in enumerate(as_text(table.numbers[:, i]))]


def _row_text(table: Table, row: int) -> dict[int, str]:
    """The cells of a row in the columns of numbers, by their position in the header."""
    cells = zip(table.numeric, as_text(table.numbers[row]), strict=True)
    return {j: table.strays.get(j, {}).get(row, cell) for j, cell in cells}
