"""The roles that the user gave. They win over all evidence."""

from collections.abc import Collection
from difflib import get_close_matches

from thp_core.data.recipe import Recipe
from thp_core.reading.cells.table import Table
from thp_core.reading.matrix import Matrix
from thp_core.reading.roles.verdicts import CHOSEN, TableRoles, Verdict
from thp_core.reading.table_layout import (
    AMONG_GENES,
    AMONG_SAMPLES,
    GENE_ANNOTATION,
    GENE_NAME,
    MEASUREMENT,
    SAMPLE_ANNOTATION,
    SAMPLE_NAME,
)
from thp_core.support.errors import DataError
from thp_core.support.wording import some

_DESCRIBING = (GENE_ANNOTATION, SAMPLE_ANNOTATION)


def name_column(titles: list[str], recipe: Recipe) -> int | None:
    """The column that the user chose to name the rows."""
    roles = recipe.roles_among(titles)
    found = [j for j, title in enumerate(titles) if roles.get(title) in (GENE_NAME, SAMPLE_NAME)]
    if len(found) > 1:
        raise DataError(
            "Only one column can name the rows, but the roles give "
            f"{some(titles[j] for j in found)}. Make the others annotations."
        )
    return found[0] if found else None


def ignored_above(name: str, titles: Collection[str], recipe: Recipe) -> list[str]:
    """The rows of a block above the values that the user left out."""
    roles = {title: role for title, role in recipe.roles_among(titles).items() if title in titles}
    for title, role in roles.items():
        if role == MEASUREMENT:
            raise DataError(
                f"The row {title} stands above the values of {name}, so it can only name or "
                "describe the columns, or be ignored. To analyse it, move it among the values."
            )
    return [title for title, role in roles.items() if role not in _DESCRIBING]


def assign_chosen(table: Table, assigned: TableRoles, recipe: Recipe) -> None:
    if not recipe.roles:
        return
    roles = recipe.roles_among({*assigned.column_titles, *assigned.row_titles})
    side_of_genes = "row" if assigned.genes_in == "rows" else "column"
    for side, titles, verdicts in assigned.sides():
        possible = AMONG_GENES if side == side_of_genes else AMONG_SAMPLES
        for place, title in enumerate(titles):
            if title not in roles:
                continue
            if roles[title] not in possible:
                raise DataError(
                    f"{table.name} has its genes in {assigned.genes_in}, so the {side} {title} "
                    f"cannot have the role {roles[title]}. Choose one of: {', '.join(possible)}. "
                    "Or turn the table round (genes_in)."
                )
            if side == "column" and roles[title] == MEASUREMENT and place in table.text:
                raise DataError(
                    f"The column {title} of {table.name} holds text ({some(table.text[place], 2)}),"
                    " so it cannot be a measurement. Give it another role."
                )
            verdicts[place] = Verdict(roles[title], CHOSEN)


def require_known(recipe: Recipe, matrix: Matrix) -> None:
    """A role or a measure that fits no file would otherwise do nothing, unnoticed."""
    layout = matrix.layout
    if recipe.measure is not None and layout and not (layout.measures or layout.by_format):
        raise DataError(
            f"{layout.file} has one measure for each sample, so {recipe.measure!r} cannot be "
            "chosen. Leave the measure out, or set columns aside by their roles."
        )
    # A long table says in its notice which of its columns gave the names.
    used = [title for notice in matrix.notices for title in notice.facts.get("name_columns", ())]
    roles = recipe.roles_among(used).items()
    if all(title in used and role in (GENE_NAME, SAMPLE_NAME) for title, role in roles):
        return
    if layout is None or not layout.changeable:
        raise DataError(
            "In this kind of file the format says what each row and column is. Leave the roles out."
        )
    titles = {*layout.column_titles, *layout.row_titles, *layout.short_names}
    for title in recipe.roles_among(titles):
        if title not in titles:
            searched = layout.column_titles[:2000] + layout.row_titles[:2000]  # difflib is slow
            if near := get_close_matches(title, searched, 3):
                hint = f"Did you mean {some(map(repr, near))}?"
            else:
                hint = f"The columns are {some(layout.column_titles)}."
            raise DataError(
                f"A role is given for {title!r}, but no row or column of the data has that title. "
                f"{hint}"
            )
