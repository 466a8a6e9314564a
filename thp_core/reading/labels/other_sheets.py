"""Finds the sample sheet in the workbook that holds the matrix."""

from collections.abc import Iterator
from dataclasses import replace

from thp_core.data.notice import Notice
from thp_core.data.recipe import Recipe
from thp_core.reading.cells.rows import Sheet, find_header
from thp_core.reading.files import containers
from thp_core.reading.formats import excel
from thp_core.reading.labels.joining import join_labels
from thp_core.reading.labels.tables import LabelFile, read_text_table
from thp_core.reading.matrix import Matrix
from thp_core.support.errors import DataError
from thp_core.support.wording import some


def joined_to_each(matrix: Matrix, recipe: Recipe) -> Iterator[Matrix]:
    """The matrix with the labels of each other sheet that names most of its samples."""
    chosen = [note.facts["sheet"] for note in matrix.notices if note.kind == "sheet_chosen"]
    data_sheet = chosen[0] if chosen else recipe.sheet
    if data_sheet is None or len(recipe.files) != 1 or recipe.files[0].accession:
        return
    if containers.is_container(recipe.files[0]) or not excel.is_workbook(recipe.files[0]):
        return
    sheets = excel.sheets(recipe.files[0])
    others = [title for title in sheets if title != data_sheet]
    bare = replace(matrix, notices=[n for n in matrix.notices if n.kind != "sheet_chosen"])
    for title in others:
        if recipe.label_sheet not in (None, title):
            continue
        try:
            if _is_about_genes(sheets[title], matrix):
                continue
            table = read_text_table(sheets[title])
            joined = join_labels(bare, [LabelFile(table.name, [table])])
        except DataError:
            continue
        matched = [n.facts["matched"] for n in joined.notices if n.kind == "labels_matched"]
        if 2 * matched[-1] > len(matrix.samples):
            sentence = f"The values come from sheet {data_sheet}, and the labels from sheet {title}"
            unread = [other for other in others if other != title]
            sentence += f"; not read: {some(unread)}." if unread else "."
            facts = {"sheet": data_sheet, "label_sheet": title}
            yield joined.noting(Notice("sheet_chosen", sentence, facts))


def _is_about_genes(sheet: Sheet, matrix: Matrix) -> bool:
    """Such as the same values in another unit."""
    table, genes = find_header(sheet), set(matrix.genes) - set(matrix.samples)
    lines = (table.header, table.first_cells(0))
    return any(2 * len(genes.intersection(names)) > len(names) for names in lines)
