"""R's RDS and RData files: chooses among the objects in one.

`r_parser` parses the file. An object that keeps values and labels together (`r_classes`) is read
by `r_experiments`. Any other matrix or data frame (`r_tables`) is a sheet, as in a workbook.
"""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

from thp_core.data.notice import Notice
from thp_core.data.recipe import Recipe
from thp_core.data.source import Source
from thp_core.reading.cells.rows import Sheet
from thp_core.reading.cells.stored_rows import StoredTable
from thp_core.reading.files.damage import is_damage
from thp_core.reading.formats import r_classes, r_objects, r_tables
from thp_core.reading.formats.r_experiments import nested_notices, read_experiment
from thp_core.reading.formats.r_objects import classes, entries, kind
from thp_core.reading.matrix import Matrix
from thp_core.reading.notices import factors_read, unmatched
from thp_core.reading.roles.orientation import Hints
from thp_core.reading.sample_ids import Match, loose_key, match_ids
from thp_core.support.errors import DataError, Question
from thp_core.support.wording import some

_START = re.compile(rb"RD[XAB][23]\r?\n|X\n\0\0\0[\2\3]|B\n[\2\3]\0\0\0|A\r?\n[23]\r?\n\d{6}")
_EXPORTS = {  # by class: the expressions for its values and its labels
    "Seurat": ('as.matrix(GetAssayData(x, layer = "counts"))', "x[[]]"),
    "SingleCellExperiment": ("as.matrix(assay(x))", "colData(x)"),
    "DESeqDataSet": ("counts(x)", "colData(x)"),
    "SummarizedExperiment": ("assay(x)", "colData(x)"),
    "ExpressionSet": ("exprs(x)", "pData(x)"),
}


@dataclass
class _Contents:
    """What a file holds, by titles such as study$counts."""

    experiments: dict[str, r_classes.Experiment] = field(default_factory=dict)
    tables: dict[str, StoredTable] = field(default_factory=dict)
    frames: dict[str, r_tables.Frame] = field(default_factory=dict)  # those tables that are frames

    def add(self, title: str, item: Any) -> None:
        if experiment := r_classes.experiment(item):
            self.experiments[title] = experiment
        if frame := r_tables.frame(title, item):
            self.add_frame(title, frame)
        elif table := r_tables.matrix_table(title, item):
            self.tables[title] = table
        elif kind(item) == "VEC":
            for name, part in entries(item).items():
                self.add(f"{title}${name}", part)

    def add_frame(self, title: str, frame: r_tables.Frame) -> None:
        if frame.height and frame.columns:
            self.frames[title], self.tables[title] = frame, frame.as_table()

    def sheets(self, file: str) -> dict[str, Sheet]:
        found = {}
        for title, table in self.tables.items():
            name = f"{file} (object {title})" if len(self.tables) > 1 else file
            notices = nested_notices(name, self.frames[title]) if title in self.frames else []
            found[title] = Sheet(name, table.rows, notices)
        return found


def is_r_data(source: Source) -> bool:
    return bool(_START.match(source.start(20)))


def sheets(source: Source) -> dict[str, Sheet]:
    """For a file of labels, where an experiment stands for its table of samples."""
    with _refusing_damage(source):
        contents = _contents(source)
        for title, experiment in contents.experiments.items():
            if frame := r_tables.frame(title, experiment.sample_table):
                contents.add_frame(title, frame)
    if not contents.tables:
        raise DataError(f"{source.name} holds no table of labels. Give another file.")
    found = contents.sheets(source.name)
    for title, frame in contents.frames.items():
        found[title].notices.extend(factors_read(found[title].name, frame.factors))
    return found


def read_r_data(
    source: Source,
    recipe: Recipe,
    hints: Hints,
    read_sheets: Callable[[dict[str, Sheet], Recipe, Hints], Matrix],
) -> Matrix:
    with _refusing_damage(source):
        contents = _contents(source)
        if title := _chosen_experiment(source.name, contents, recipe.sheet):
            matrix = read_experiment(source.name, contents.experiments[title], recipe.measure)
            return matrix.noting(*_others_not_read(title, contents))
    found = contents.sheets(source.name)
    sample_sheets = _sample_sheets(contents)
    others = [title for title in found if title not in sample_sheets]
    wanted = [recipe.sheet] if recipe.sheet else others or list(found)
    if not hints.labelled:
        hints = replace(hints, labelled=_sample_keys(contents, wanted, sample_sheets))
    matrix = read_sheets({title: found[title] for title in wanted}, recipe, hints)
    for title in wanted:
        if title in contents.frames:  # with the samples in rows, it has their labels too
            factors = contents.frames[title].factors_among(matrix.sample_info)
            matrix = matrix.noting(*factors_read(source.name, factors))
    return matrix if recipe.labels else _with_sample_sheets(matrix, source.name, contents)


def _contents(source: Source) -> _Contents:
    from thp_core.reading.formats.r_parser import read_objects  # rdata is slow to import

    objects, contents = read_objects(source), _Contents()
    for title, item in objects.items():
        contents.add(title, item)
    if not contents.tables and not contents.experiments:
        held = [name for item in objects.values() for name in classes(item)]
        raise _export_instead(source.name, held) or DataError(
            f"{source.name} is an R data file with no data frame, and no matrix with row and column"
            f" names (it has {some(held or objects)}). In R, save the values with their names: "
            'write.csv(x, "values.csv").'
        )
    return contents


def _chosen_experiment(file: str, contents: _Contents, wanted: str | None) -> str | None:
    """None if a plain table is to be read."""
    if wanted in contents.experiments:
        return wanted
    if wanted in contents.tables:
        return None
    if wanted is not None:
        raise Question(f"{file} has no object {wanted!r}.", "sheet", _choices(contents))
    if len(contents.experiments) > 1:
        cause = f"{file} has several objects with values. Which one holds the data?"
        raise Question(cause, "sheet", _choices(contents))
    return next(iter(contents.experiments), None)


def _choices(contents: _Contents) -> list[str]:
    insides = tuple(f"{title}$" for title in contents.experiments)
    tables = [title for title in contents.tables if not title.startswith(insides)]
    return [*contents.experiments, *tables]


def _others_not_read(title: str, contents: _Contents) -> list[Notice]:
    others = [other for other in _choices(contents) if other != title]
    if not others:
        return []
    sentence = f"Read the object {title}. The sheet option chooses another: {some(others, 8)}."
    return [Notice("sheet_chosen", sentence, {"sheet": title})]


def _sample_sheets(contents: _Contents) -> dict[str, set[str]]:
    """The data frames whose rows are another table's columns, with the loose keys of their ids.

    They are no values, however many numbers they hold.
    """
    if len(contents.tables) == 1:
        return {}
    headers = {
        title: set(map(loose_key, table.header[1:])) for title, table in contents.tables.items()
    }
    found = {}
    for title in contents.frames:
        words = _columns_of_words(contents.tables[title])
        if len(words) < 2:  # the ids, and a label
            continue
        for ids in words:
            if any(_names_most(ids, headers[other]) for other in headers if other != title):
                found[title] = ids
    return found


def _sample_keys(
    contents: _Contents, wanted: list[str], sample_sheets: dict[str, set[str]]
) -> set[str]:
    """Evidence for which way round the values lie.

    There is none if their rows are described too, as either table may then be about the genes.
    """
    if not sample_sheets:
        return set()
    described = [
        ids
        for title in contents.frames
        if title != wanted[0]
        for ids in _columns_of_words(contents.tables[title])
    ]
    for rows in _columns_of_words(contents.tables[wanted[0]])[:1]:
        if any(_names_most(ids, rows) for ids in described):
            return set()
    return set().union(*sample_sheets.values())


def _columns_of_words(table: StoredTable) -> list[set[str]]:
    return [set(map(loose_key, part[:, 0])) for part in table.parts if part.dtype == object]


def _names_most(ids: set[str], names: set[str]) -> bool:
    """Whether most of `names` are among `ids`."""
    return 2 * len(ids & names) > len(names)


def _with_sample_sheets(matrix: Matrix, file: str, contents: _Contents) -> Matrix:
    """Adds the columns of each data frame that names most of the samples."""
    genes = set(matrix.genes)
    for title, frame in contents.frames.items():
        if 2 * len(genes.intersection(name for name, _ in frame.columns)) > len(frame.columns):
            continue  # values, with the samples in rows
        if frame.height >= len(genes) and set(matrix.samples) <= set(contents.tables[title].header):
            continue  # values, with the samples in columns
        columns = frame.as_text(file)
        keys = {"row names": frame.names()} if kind(frame.row_names) == "STR" else {}
        matches = {}
        for key, ids in (keys | columns).items():
            matches[key] = match_ids(matrix.samples, ids, range(len(ids)), near=False)
        key = max(matches, key=lambda key: matches[key].merit)
        if 2 * matches[key].merit.matched <= len(matrix.samples):
            continue
        rows, info = matches[key].rows, dict(matrix.sample_info)
        columns.pop(key, None)
        for name, cells in columns.items():
            labels = ["" if row is None else cells[row] for row in rows]
            info[name if info.get(name, labels) == labels else f"{name} ({title})"] = labels
        notices = _sheet_notices(matrix.samples, f"{title} in {file}", key, matches[key])
        notices += factors_read(file, frame.factors_among(columns))
        matrix = replace(matrix, sample_info=info).noting(*notices, *nested_notices(title, frame))
    return matrix


def _sheet_notices(samples: list[str], sheet: str, key: str, match: Match) -> list[Notice]:
    matched = match.merit.matched
    sentence = (
        f"The labels come from the object {sheet}: {matched:,} of {len(samples):,} samples were "
        f"matched by its {key} ({some(match.how)})."
    )
    facts = {"file": sheet, "column": key, "matched": matched}
    return [Notice("labels_matched", sentence, facts), *unmatched(sheet, samples, match.rows)]


@contextmanager
def _refusing_damage(source: Source) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        if not is_damage(error, "rdata", r_objects.__name__):
            raise
        raise _export_instead(source.name, _classes_named_in(source)) or DataError(
            f"{source.name} is an R data file that is damaged, or holds an object that only R can"
            ' open. In R, save the matrix alone: write.csv(x, "values.csv").'
        ) from None


def _classes_named_in(source: Source) -> list[str]:
    found, carried = [], b""
    for chunk in source.chunks():
        text = carried + chunk
        found += [name for name in _EXPORTS if name.encode() in text]
        carried = text[-max(map(len, _EXPORTS)) :]
    return found


def _export_instead(name: str, held: list[str]) -> DataError | None:
    for known, (values, labels) in _EXPORTS.items():
        if any(found.endswith(known) for found in held):
            return DataError(
                f"{name} holds an R object of the class {known}, but is damaged or has a part that "
                f'only R can open. There, export its values with write.csv({values}, "values.csv") '
                f'and its labels with write.csv({labels}, "labels.csv").'
            )
    return None
