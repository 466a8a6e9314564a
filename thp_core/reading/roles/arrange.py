"""Turns a table into a Matrix: gives each row and column its role, and puts the samples in rows."""

from dataclasses import replace

from thp_core.data.notice import Notice
from thp_core.reading.cells.rows import Headed
from thp_core.reading.cells.table import Table, numeric_columns, read_table
from thp_core.reading.matrix import Columns, Matrix
from thp_core.reading.roles import (
    among_genes,
    among_samples,
    column_types,
    explanations,
    name_columns,
    refusals,
    user_choices,
)
from thp_core.reading.roles.assembling import assemble
from thp_core.reading.roles.orientation import Hints, orient, text_rows
from thp_core.reading.roles.refusals import NotAMatrix
from thp_core.reading.roles.verdicts import Casting, Verdict, Verdicts, set_aside, with_role
from thp_core.reading.table_layout import (
    GENE_ANNOTATION,
    GENE_NAME,
    MEASUREMENT,
    SAMPLE_ANNOTATION,
    SAMPLE_NAME,
    STATISTIC,
    attach,
)
from thp_core.support.errors import DataError
from thp_core.support.wording import count

__all__ = ["NotAMatrix", "read_matrix", "to_matrix"]


def read_matrix(headed: Headed, decimal: str, hints: Hints) -> Matrix:
    """For a table of no named format, which may not hold expression values at all."""
    roles = dict(hints.recipe.roles)
    numeric = [
        j
        for j in numeric_columns(headed, hints.recipe.missing)
        if roles.get(headed.header[j]) == MEASUREMENT
        or not name_columns.holds_ids(headed, j, hints)
    ]
    headed, bands = name_columns.with_bands(headed, numeric)
    table = column_types.settle_columns(read_table(headed, numeric, decimal, hints.recipe.missing))
    passed_over = {j for j in table.text if table.header[j] in roles}
    id_column = name_columns.id_column(
        replace(table, text={j: c for j, c in table.text.items() if j not in passed_over})
    )
    return _arrange(table, id_column, hints, bands, surely_expression=MEASUREMENT in roles.values())


def to_matrix(table: Table, id_column: int | None, hints: Hints) -> Matrix:
    """Returns the measurements, with the other rows and columns as annotations, and the `layout`
    that says why.
    """
    return _arrange(table, id_column, hints, {}, surely_expression=True)


def _arrange(
    table: Table, id_column: int | None, hints: Hints, bands: Columns, *, surely_expression: bool
) -> Matrix:
    titles = [title or f"column {j + 1}" for j, title in enumerate(table.header)]
    if (wanted := user_choices.name_column(titles, hints.recipe)) is not None:
        table, id_column = (
            column_types.with_text_columns(table, {wanted}.intersection(table.numeric)),
            wanted,
        )
    if id_column not in table.text:
        id_column = None
    ids = [""] * len(table.lines) if id_column is None else table.text[id_column]
    casting = Casting(id_column, titles, name_columns.row_titles(table, ids))
    try:
        try:
            casting.genes_in, reason = orient(table, ids, hints)
            measure_notices = _cast(table, casting, hints)
        finally:  # that it is no matrix at all comes before any question about it
            if not surely_expression and not casting.measures:
                refusals.require_expression(table)
        matrix = assemble(table, casting, bands)
        statistics = [titles[j] for j in with_role(casting.columns, STATISTIC)]
        if statistics and len(matrix.samples) < 3 and not surely_expression:
            raise refusals.only_results(table.name, statistics)
        _require_measurements(table.name, matrix)
        refusals.refuse_correlations(table.name, matrix)
    except DataError as error:
        attach(error, explanations.lay_out(table, casting, hints))
        raise

    notices = [*table.notices, _read_notice(table.name, matrix, reason), *measure_notices]
    notices += explanations.role_notices(casting)
    if "header" in matrix.sample_info and "header" not in titles:
        notices.append(
            Notice(
                "header_labels",
                "The header describes the samples, and is kept as the column header.",
            )
        )
    unnamed_rows = sum(not name and i not in casting.rows for i, name in enumerate(ids))
    if unnamed := unnamed_rows + sum(not table.header[j] for j in table.numeric):
        sentence = (
            f"{unnamed:,} rows or columns have no name, and are called by their place in the file."
        )
        notices.append(Notice("unnamed", sentence))
    return replace(matrix, notices=notices, layout=explanations.lay_out(table, casting, hints))


def _cast(table: Table, casting: Casting, hints: Hints) -> list[Notice]:
    """The first verdict on a line stands.

    Returns the notice about the measure, if there are several.
    """
    in_rows = casting.genes_in == "rows"
    user_choices.cast_chosen(table, casting, hints.recipe)
    if casting.id_column is not None:
        casting.columns.setdefault(
            casting.id_column, Verdict(GENE_NAME if in_rows else SAMPLE_NAME, "it names the rows")
        )
    try:
        return (
            _cast_genes_in_rows(table, casting, hints)
            if in_rows
            else _cast_genes_in_columns(table, casting, hints)
        )
    finally:
        worded = Verdict(GENE_ANNOTATION if in_rows else SAMPLE_ANNOTATION, explanations.HOLDS_TEXT)
        _add(casting.columns, dict.fromkeys(table.text, worded))


def _cast_genes_in_rows(table: Table, casting: Casting, hints: Hints) -> list[Notice]:
    _add(
        casting.rows,
        dict.fromkeys(text_rows(table), Verdict(SAMPLE_ANNOTATION, explanations.HOLDS_TEXT)),
    )
    _add(
        casting.rows,
        among_genes.summaries(
            _open(casting.row_titles, casting.rows), of_reads=not hints.by_format
        ),
    )
    on_measure = among_samples.cast_columns(table, casting, hints)
    others = set_aside(casting.columns)
    samples = [i for i, j in enumerate(table.numeric) if j not in others]
    lines = _open(casting.row_titles, casting.rows)
    found = among_genes.annotations(
        lines, table.numbers.T, samples, anywhere=False, titles_only=hints.by_format
    )
    _add(casting.rows, found)
    return [explanations.measure_notice(table.name, casting, on_measure.why)] if on_measure else []


def _cast_genes_in_columns(table: Table, casting: Casting, hints: Hints) -> list[Notice]:
    _add(
        casting.rows, among_genes.summaries(_open(casting.row_titles, casting.rows), of_reads=False)
    )
    others = set_aside(casting.rows)
    samples = [i for i in range(len(table.lines)) if i not in others]
    lines = {
        i: casting.column_titles[j] for i, j in enumerate(table.numeric) if j not in casting.columns
    }
    found = among_genes.summaries(lines, of_reads=not hints.by_format)
    lines = {i: title for i, title in lines.items() if i not in found}
    found |= among_genes.annotations(
        lines, table.numbers, samples, anywhere=True, titles_only=hints.by_format
    )
    _add(casting.columns, {table.numeric[i]: verdict for i, verdict in found.items()})
    return []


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


def _read_notice(name: str, matrix: Matrix, reason: str) -> Notice:
    sizes = f"{count(len(matrix.samples), 'sample')} and {count(len(matrix.genes), 'gene')}"
    return Notice(
        "table_read",
        f"Read {sizes} from {name}, with genes in {matrix.genes_in} ({reason}).",
        {"file": name, "genes_in": matrix.genes_in, "reason": reason},
    )
