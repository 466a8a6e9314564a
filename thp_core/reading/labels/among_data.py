"""Finds the sample sheets among files that were all given as data."""

from dataclasses import replace

from thp_core.data.notice import Notice
from thp_core.data.recipe import Recipe
from thp_core.data.source import Source
from thp_core.reading.files.containers import is_container
from thp_core.reading.formats.detect import read_file
from thp_core.reading.matrix import Matrix
from thp_core.reading.roles.orientation import CLEAR_LEAD, Hints, is_label_like, recognised
from thp_core.reading.roles.refusals import NotAMatrix
from thp_core.support.errors import DataError
from thp_core.support.monitor import checkpoint

LARGEST_SHEET = 5_000_000  # bytes
MOST_NUMBER_COLUMNS = 10  # a judgement: a table with more is a panel of measurements
TAKEN = "labels_among_data"  # a kind of notice


def sheets_among(files: tuple[Source, ...], encoding: str | None) -> tuple[Source, ...]:
    """Returns the files that may be sample sheets; none if that would leave no data."""
    if len(files) < 2:
        return ()
    sheets = tuple(file for file in files if _may_be_sheet(file, Recipe(encoding=encoding)))
    return sheets if len(sheets) < len(files) else ()


def _may_be_sheet(file: Source, recipe: Recipe) -> bool:
    checkpoint()
    try:
        if is_container(file) or len(file.start(LARGEST_SHEET)) == LARGEST_SHEET:
            return False
        table = read_file(file, recipe, Hints())
    except DataError as error:
        return isinstance(error, NotAMatrix)
    # A sheet with a few measurements of the samples can also be read as a tiny matrix.
    has_labels = any(map(is_label_like, table.sample_info.values()))
    is_narrow = len(table.genes) <= MOST_NUMBER_COLUMNS
    return has_labels and is_narrow and recognised(table.genes) < CLEAR_LEAD


def as_labels(recipe: Recipe, sheets: tuple[Source, ...]) -> Recipe:
    """Moves these data files to the label files, unless one of their name is there already."""
    given = {file.name for file in recipe.labels}
    files = tuple(file for file in recipe.files if file not in sheets)
    added = tuple(file for file in sheets if file.name not in given)
    return replace(recipe, files=files, labels=recipe.labels + added)


def notice(sheet: Source) -> Notice:
    sentence = f"{sheet.name} came with the data and names its samples, so it is the label file."
    return Notice(TAKEN, sentence, {"file": sheet.name})


def taken(recipe: Recipe, matrix: Matrix) -> tuple[Source, ...]:
    """Returns the recipe's data files that served as labels when `matrix` was read."""
    names = {note.facts["file"] for note in matrix.notices if note.kind == TAKEN}
    return tuple(file for file in recipe.files if file.name in names)
