"""Long ("tidy") tables, with one row for each gene in each sample, spread into a matrix."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd

from thp_core.data import limits
from thp_core.data.notice import Notice
from thp_core.reading.cells.numbers import looks_numeric
from thp_core.reading.cells.rows import Headed, Sheet, find_header
from thp_core.reading.cells.table import Table, numeric_columns, read_table
from thp_core.reading.corner import SHOWN
from thp_core.reading.matrix import Columns, Matrix, as_text, pick
from thp_core.reading.notices import labels_disagree
from thp_core.reading.roles import measures, vocabulary
from thp_core.reading.roles.orientation import Hints
from thp_core.reading.sample_ids import loose_key
from thp_core.reading.table_layout import (
    GENE_ANNOTATION,
    GENE_NAME,
    IGNORED,
    MEASUREMENT,
    SAMPLE_ANNOTATION,
    SAMPLE_NAME,
    Line,
    RoleGroup,
    TableLayout,
)
from thp_core.support.arrays import Ints
from thp_core.support.errors import DataError, Question
from thp_core.support.titles import title_in
from thp_core.support.wording import count, some

# These limits are judgements. The first two spare a wide table from being read twice.
MOST_COLUMNS, MOST_NUMERIC = 40, 14
LEAST_FILLED = 0.3  # of the matrix; nested columns, such as sample and group, fill less
MOST_REPEATED = 0.1  # of the rows; a few genes may come twice, but not most pairs
_ANALYTE = re.compile(
    r"(metabolite|compound|analyte|assay|lipid|peptide|marker|cytokine|mirna|detector)(name|id)?s?"
)


class _Key(NamedTuple):
    """A column as the names of genes or of samples."""

    column: int
    title: str
    codes: Ints  # for each row, its name's place in `names`
    names: list[str]


def read_long(sheet: Sheet, hints: Hints) -> Matrix | None:
    """None unless two columns cross, so that each pair of their names has one row."""
    headed = find_header(sheet)
    if not 3 <= len(headed.header) <= MOST_COLUMNS:
        return None
    numeric = numeric_columns(headed, hints.recipe.missing)
    numeric = [j for j in numeric if not _names_things(headed, j, hints)]
    numeric = measures.with_spoilt(headed, numeric)
    titles = [headed.header[j] for j in numeric]
    if not 0 < len(numeric) <= min(MOST_NUMERIC, len(headed.header) - 2):
        return None
    if len(numeric) > 4 and not _has_measure(titles, hints):
        return None
    table = read_table(headed, numeric, hints.recipe.decimal, hints.recipe.missing)
    pair = _crossing_pair(table)
    if pair is None:
        return None
    sides = [_side(key, hints) for key in pair]
    offered = [i for i, _ in enumerate(numeric) if _is_measured(table, i, pair)]
    titled = [titles[i] for i in offered]
    genes_by_samples = min(sides) < 0 < max(sides)
    one_value_of_genes = len(offered) == 1 and max(sides) > 0
    # Patients by visits, with a column for each of a few genes, cross too. So do genes by tissues.
    if not offered or not (_has_measure(titled, hints) or genes_by_samples or one_value_of_genes):
        return None
    genes, samples = _genes_and_samples(table.name, pair, sides, hints)
    measure = measures.choose(table.name, titled, hints.recipe.measure)
    table = _with_agreed_labels(table, genes, samples, hints.group)
    matrix = _spread(table, genes, samples, titles.index(measure))
    return matrix.noting(*measures.notices(measure, titled))


def read_named(sheet: Sheet, hints: Hints, *, genes: str, samples: str, measure: str) -> Matrix:
    """For a format that says which of its columns is which."""
    headed = find_header(sheet)
    numeric = [headed.header.index(measure)]
    table = read_table(headed, numeric, hints.recipe.decimal, hints.recipe.missing)
    if not len(table.lines):
        raise DataError(f"{sheet.name} has a header and no rows. Export it again.")
    gene_key, sample_key = (_key(table, table.header.index(title)) for title in (genes, samples))
    return _spread(table, gene_key, sample_key, 0)


def _key(table: Table, j: int) -> _Key:
    codes, names = pd.factorize(np.array(table.text[j], dtype=object))
    return _Key(j, table.header[j], codes, list(names))


def _has_measure(titles: list[str], hints: Hints) -> bool:
    wanted = hints.recipe.measure and title_in(hints.recipe.measure, titles)
    return any(map(measures.is_measure, titles)) or wanted in titles


def _names_things(headed: Headed, j: int, hints: Hints) -> bool:
    title = headed.header[j]
    titled = vocabulary.GENE_NAME_COLUMN.match(title) or vocabulary.SAMPLE_NAME_COLUMN.match(title)
    assigned = hints.recipe.roles_among(headed.header).get(title) in ("gene name", "sample name")
    cells = headed.first_cells(j)
    whole = all(cell.isdigit() or not looks_numeric(cell) for cell in cells)
    return assigned or (whole and bool(titled or measures.key(title).endswith("id")))


def _crossing_pair(table: Table) -> tuple[_Key, _Key] | None:
    rows = len(table.lines)
    keys = [_key(table, j) for j in table.text]
    keys = [key for key in keys if 2 <= len(key.names) <= rows / 2]
    merits = {}
    for a, b in combinations(range(len(keys)), 2):
        first, second = keys[a], keys[b]
        cells_in_matrix = len(first.names) * len(second.names)
        named = sorted(map(_titled, (first, second))) == [-1, 1]
        if cells_in_matrix < (1 - MOST_REPEATED) * rows and not named:
            continue
        filled = len(pd.unique(first.codes * len(second.names) + second.codes))
        if named or filled >= max((1 - MOST_REPEATED) * rows, LEAST_FILLED * cells_in_matrix):
            merits[a, b] = (filled, named, filled / cells_in_matrix)
    if not merits:
        return None
    a, b = max(merits, key=merits.__getitem__)
    return keys[a], keys[b]


def _titled(key: _Key) -> int:
    """1 if the title speaks of genes, -1 if of samples."""
    analytes = _ANALYTE.fullmatch(measures.key(key.title))
    genes = analytes or vocabulary.GENE_NAME_COLUMN.match(key.title)
    return bool(genes) - bool(vocabulary.SAMPLE_NAME_COLUMN.match(key.title))


def _side(key: _Key, hints: Hints) -> int:
    """Above 0 if the evidence speaks for genes, below 0 if for samples.

    The weights rank it: the user's choice, the label file, the title, and the look of the names.
    """
    role = hints.recipe.roles_among([key.title]).get(key.title)
    chosen = (role == "gene name") - (role == "sample name")
    names = key.names[:200]
    labelled = sum(loose_key(name) in hints.labelled for name in names) > len(names) / 2
    gene_ids = vocabulary.share_matching(vocabulary.GENE_ID, names) > 0.5
    sample_ids = vocabulary.share_matching(vocabulary.SAMPLE_ID, names) > 0.5
    return 100 * chosen - 3 * labelled + 2 * _titled(key) + gene_ids - sample_ids


def _genes_and_samples(
    name: str, pair: tuple[_Key, _Key], sides: list[int], hints: Hints
) -> Sequence[_Key]:
    if sides[0] != sides[1]:
        return pair if sides[0] > sides[1] else pair[::-1]
    if hints.genes_in == "auto":
        raise Question(
            f"{name} is a long table. Does its column {pair[0].title} name the genes (answer rows),"
            f" or its column {pair[1].title} (answer columns)?",
            "genes_in",
            ["rows", "columns"],
        )
    return pair if hints.genes_in == "rows" else pair[::-1]


def _first_rows(codes: Ints) -> Ints:
    return np.unique(codes, return_index=True)[1]


def _follows(cells: Sequence[object] | np.ndarray, key: _Key) -> bool:
    """Whether the cells are the same in all rows of each name."""
    if not isinstance(cells, np.ndarray):
        cells = np.array(cells, dtype=object)
    codes, _ = pd.factorize(cells)
    return bool((codes == codes[_first_rows(key.codes)][key.codes]).all())


def _is_measured(table: Table, i: int, pair: tuple[_Key, _Key]) -> bool:
    values = table.numbers[:, i]
    row_numbers = bool(np.isfinite(values).all() and (values[1:] == values[:-1] + 1).all())
    return not row_numbers and not any(_follows(values, key) for key in pair)


def _with_agreed_labels(table: Table, genes: _Key, samples: _Key, group: str | None) -> Table:
    """Where a few samples' rows disagree on their group, only those samples lose their label."""
    for j, cells in table.text.items():
        title = table.header[j]
        holds_groups = title == group or vocabulary.GROUP_COLUMN.match(title)
        if not holds_groups or j in (genes.column, samples.column):
            continue
        disputed = pd.Series(cells).groupby(samples.codes).nunique().to_numpy() > 1
        if 0 < disputed.mean() < 0.5:
            ids = pick(samples.names, np.flatnonzero(disputed))
            agreed = [
                "" if unsure else cell
                for cell, unsure in zip(cells, disputed[samples.codes], strict=True)
            ]
            notices = [*table.notices, labels_disagree(table.name, [title], ids)]
            table = replace(table, text=table.text | {j: agreed}, notices=notices)
    return table


def _describing(table: Table, key: _Key) -> Columns:
    """The other columns that have one value for each of the key's names."""
    rows = _first_rows(key.codes)
    found = {
        j: pick(cells, rows)
        for j, cells in table.text.items()
        if j != key.column and _follows(cells, key)
    }
    for j, values in zip(table.numeric, table.numbers.T, strict=True):
        if j not in table.strays and _follows(values, key):
            found[j] = as_text(values[rows])
    return {table.titles[j]: found[j] for j in sorted(found)}


def _spread(table: Table, genes: _Key, samples: _Key, i: int) -> Matrix:
    column = table.numeric[i]
    table.refuse_text([column])
    for key in (genes, samples):
        if "" in key.names:
            line = table.lines[_first_rows(key.codes)[key.names.index("")]]
            raise DataError(
                f"Row {line} of {table.name} has no {key.title}. Fill it in, or remove such rows."
            )
    # A gene that comes twice in a sample becomes two genes of one name, as it is in a wide table.
    pairs = pd.Series(samples.codes * len(genes.names) + genes.codes)
    turn = pairs.groupby(pairs).cumcount().to_numpy()
    if (turn > 0).mean() > MOST_REPEATED:
        row = int(np.argmax(turn > 0))
        raise DataError(
            f"{table.name} is a long table with several rows for the same {genes.title} and "
            f"{samples.title}, as in row {table.lines[row]} ({genes.names[genes.codes[row]]}, "
            f"{samples.names[samples.codes[row]]}). Average technical replicates first, or give "
            "each its own sample name."
        )
    places, found = pd.factorize(turn * len(genes.names) + genes.codes)
    limits.require_within(table.name, len(samples.names) * len(found), limits.MAX_CELLS, "values")
    values = np.full((len(samples.names), len(found)), np.nan)
    values[samples.codes, places] = table.numbers[:, i]

    which = found % len(genes.names)
    sample_info = _describing(table, samples)
    gene_info = {title: pick(cells, which) for title, cells in _describing(table, genes).items()}
    gene_info = {title: cells for title, cells in gene_info.items() if title not in sample_info}
    sentence = (
        f"Read {count(len(values), 'sample')} and {count(len(found), 'gene')} from {table.name}, a "
        f"long table: {samples.title} names the samples, {genes.title} names the genes, and "
        f"{table.header[column]} has the values."
    )
    facts: dict[str, object] = {
        "file": table.name,
        "genes_in": "rows",
        "reason": "it is a long table",
        "name_columns": [genes.title, samples.title],
    }
    notices = [*table.notices, Notice("table_read", sentence, facts)]
    if absent := values.size - len(table.lines):
        sentence = (
            f"{count(absent, 'pair')} of a gene and a sample had no row, and count as missing, not "
            "as zero."
        )
        notices.append(Notice("pairs_absent", sentence, {"count": absent}))
    used = {genes.title, samples.title, table.header[column], *sample_info, *gene_info}
    if unused := [title for title in table.header if title and title not in used]:
        notices.append(
            Notice("columns_unused", f"These columns were not used: {some(unused, 12)}.")
        )
    roles = {
        **dict.fromkeys(unused, (IGNORED, "it is not the chosen measure")),
        **dict.fromkeys(gene_info, (GENE_ANNOTATION, "it is the same in all rows of a gene")),
        **dict.fromkeys(sample_info, (SAMPLE_ANNOTATION, "it is the same in all rows of a sample")),
        genes.title: (GENE_NAME, f"it crosses with {samples.title}"),
        samples.title: (SAMPLE_NAME, f"it crosses with {genes.title}"),
    }
    names, layout = pick(genes.names, which), _corner(table, roles)
    return Matrix(values, samples.names, names, sample_info, gene_info, notices, layout=layout)


def _corner(table: Table, roles: dict[str, tuple[str, str]]) -> TableLayout:
    """The first rows. `roles` has the role, and its reason, of all but the measured column."""
    shown = min(SHOWN, len(table.lines))
    texts = {j: cells[:shown] for j, cells in table.text.items()}
    texts |= {j: as_text(table.numbers[:shown, i]) for i, j in enumerate(table.numeric)}
    places = [j for j in sorted(texts) if table.header[j]]
    columns = [
        Line(table.header[j], *roles.get(table.header[j], (MEASUREMENT, ""))) for j in places
    ]
    rows = [Line("", MEASUREMENT, "")] * shown
    cells = [[texts[j][row] for j in places] for row in range(shown)]
    alike: dict[tuple[str, str], list[str]] = {}
    for title, role in roles.items():
        alike.setdefault(role, []).append(title)
    findings = [RoleGroup("column", *role, titles) for role, titles in reversed(alike.items())]
    return TableLayout(table.name, findings, columns, rows, cells, is_long=True)
