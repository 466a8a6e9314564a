"""Decides whether a table has its genes in rows or in columns."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from thp_core.data.recipe import Recipe
from thp_core.knowledge.identify import as_human_or_mouse
from thp_core.reading.cells.table import Table
from thp_core.reading.roles import vocabulary
from thp_core.reading.roles.titles import in_series
from thp_core.reading.roles.verdicts import CHOSEN
from thp_core.reading.sample_ids import loose_key
from thp_core.reading.table_layout import GENE_NAME, IGNORED, SAMPLE_NAME
from thp_core.support.errors import Question
from thp_core.support.titles import title_in

# A judgement: one side must lead by half of its names, as a few samples may be named like genes.
CLEAR_LEAD = 0.5
MOST_LABELS = 100  # a judgement: a column with more distinct values is not one of groups
_GROUP_LABELS = "that is where the group labels are"
_LABEL_LIKE = "a column looks like group labels"


@dataclass(frozen=True)
class Hints:
    genes_in: str = "auto"
    group: str | None = None
    labelled: Collection[str] = frozenset()  # the loose keys of all cells in the label files
    reason: str = CHOSEN  # for a `genes_in` that is given
    # For the user's roles, measure and codes for a gap.
    recipe: Recipe = field(default_factory=Recipe)

    @classmethod
    def of(cls, recipe: Recipe, labelled: Collection[str]) -> "Hints":
        return cls(recipe.genes_in, recipe.group, labelled, recipe=recipe)

    @property
    def by_format(self) -> bool:
        """Whether a named format has already said where the samples are."""
        return self.reason != CHOSEN

    def names_sample(self, title: str) -> bool:
        return bool(self.labelled and title) and loose_key(title) in self.labelled


class Orientation(NamedTuple):
    genes_in: str  # "rows" or "columns"
    reason: str


class _Clue(NamedTuple):
    for_rows: bool
    for_columns: bool
    reason: str


def orient(table: Table, ids: list[str], hints: Hints) -> Orientation:
    """The surest evidence is tried first."""
    if hints.genes_in != "auto":
        return Orientation(hints.genes_in, hints.reason)
    roles = hints.recipe.roles_among(table.header)
    header = [table.header[j] for j in table.numeric]
    text = {}
    for j, cells in table.text.items():
        if roles.get(table.header[j]) != IGNORED:
            text[table.header[j]] = cells
    corner = next((title for title, cells in text.items() if cells is ids), "")

    if found := _first_decisive(_sure_clues(table, ids, corner, hints)):
        return found

    suggestive = _suggestive_clues(table, ids, corner, text)
    votes = [clue.for_rows for clue in suggestive if clue.for_rows != clue.for_columns]
    agreed = len(votes) > 1 and len(set(votes)) == 1
    if not agreed:
        other_text = [cells for cells in text.values() if cells is not ids]
        if found := _by_gene_table(header, ids, other_text):
            return found

    found = _first_decisive(suggestive)
    if found is None:
        longer_side = "rows" if len(ids) >= len(header) else "columns"
        return Orientation(longer_side, "there are usually more genes than samples")
    by_labels_alone = found.reason == _LABEL_LIKE and len(votes) == 1
    if by_labels_alone and _named_like_genes_by_samples(ids, header):
        raise Question(
            f"In {table.name}, a column of text looks like the groups of samples in rows, but it is"
            " the columns that are numbered like samples. Are the genes in rows or in columns?",
            "genes_in",
            ["rows", "columns"],
        )
    return found


def _sure_clues(table: Table, ids: list[str], corner: str, hints: Hints) -> list[_Clue]:
    roles = hints.recipe.roles_among(table.titles)
    chosen = {roles.get(title) for title in table.titles}
    header = [table.header[j] for j in table.numeric]

    def labelled(names: list[str]) -> int:
        if not hints.labelled:
            return 0
        return len({loose_key(name) for name in names}.intersection(hints.labelled))

    def typical(genes: list[str], samples: list[str]) -> float:
        like_genes = vocabulary.share_matching(vocabulary.GENE_ID, genes)
        like_samples = vocabulary.share_matching(vocabulary.SAMPLE_ID, samples)
        return like_genes + like_samples

    in_header, in_rows = labelled(header), labelled(ids)
    group = hints.group and title_in(hints.group, [*ids, *table.header])
    by_ids = typical(ids, header) - typical(header, ids)
    names_genes = bool(vocabulary.GENE_NAME_COLUMN.match(corner))
    return [
        _Clue(
            for_rows=GENE_NAME in chosen,
            for_columns=SAMPLE_NAME in chosen,
            reason="by the role that was chosen for the names",
        ),
        # The margin keeps a chance match or two from deciding.
        _Clue(
            for_rows=in_header > 2 * in_rows + 2,
            for_columns=in_rows > 2 * in_header + 2,
            reason="the label file names the samples",
        ),
        _Clue(group in ids, group in table.header, _GROUP_LABELS),
        _Clue(by_ids > CLEAR_LEAD, by_ids < -CLEAR_LEAD, "the ids are of a known kind"),
        _Clue(names_genes, False, f"the first column is headed {corner}"),
    ]


def _suggestive_clues(
    table: Table, ids: list[str], corner: str, text: dict[str, list[str]]
) -> list[_Clue]:
    def names_groups(title: str) -> bool:
        return bool(vocabulary.GROUP_COLUMN.match(title)) and title.lower() != "type"

    def only_of_genes(title: str) -> bool:
        if not vocabulary.describes_genes(title):
            return False
        return not (vocabulary.describes_samples(title) or vocabulary.TOTAL.match(title))

    has_gene_column = any(map(only_of_genes, table.header))
    # Xena heads its column of genes "sample", so that word counts only in a short table.
    names_samples = bool(vocabulary.SAMPLE_NAME_COLUMN.match(corner)) and len(ids) < 1000
    return [
        _Clue(_has_label_row(table, ids), any(map(names_groups, text)), _GROUP_LABELS),
        _Clue(has_gene_column, False, "there are columns that describe genes"),
        _Clue(False, any(map(is_label_like, text.values())), _LABEL_LIKE),
        _Clue(False, names_samples, f"the first column is headed {corner}"),
    ]


def _first_decisive(clues: list[_Clue]) -> Orientation | None:
    for clue in clues:
        if clue.for_rows != clue.for_columns:
            return Orientation("rows" if clue.for_rows else "columns", clue.reason)
    return None


def _by_gene_table(
    header: list[str], ids: list[str], others: list[list[str]]
) -> Orientation | None:
    """Loading the table takes a moment, so it is asked last."""
    # Symbols may stand beside probe ids. A short or repetitive column may name knockouts instead.
    varied = [cells for cells in others[:3] if 4 * len(set(cells)) > len(cells) > 100]
    down = max(map(recognised, [ids, *varied]))
    across = recognised(header)
    reason = "the built-in gene table knows those names"
    return _first_decisive([_Clue(down > across + CLEAR_LEAD, across > down + CLEAR_LEAD, reason)])


def recognised(titles: list[str]) -> float:
    """The share that the built-in gene table knows.

    Plain numbers do not count, as samples have them too.
    """
    some = titles[:: max(len(titles) // 200, 1)]
    words = [title for title in some if title and not title.isdigit()]
    return sum(map(bool, as_human_or_mouse(words).facts["symbol"])) / len(some) if words else 0.0


def _named_like_genes_by_samples(ids: list[str], header: list[str]) -> bool:
    return (
        len(ids) > 2 * len(header)
        and all(in_series(header))
        and all(ids)
        and not any(in_series(ids[:500]))
    )


def is_label_like(cells: list[str], least: int = 2) -> bool:
    """Whether a few values repeat, as group labels do."""
    filled = [cell for cell in cells if cell]
    return least <= len(set(filled)) <= min(len(filled) // 2, MOST_LABELS)


def text_rows(table: Table) -> list[int]:
    """The rows that hold text in most numeric columns."""
    words = Counter(row for rows in table.strays.values() for row in rows)
    return sorted(row for row, number in words.items() if 2 * number > len(table.numeric))


def starts_with_units(table: Table) -> bool:
    """Whether the first row has one word, or none, in place of its numbers, and no name."""
    title = "".join(cells[0] for cells in table.text.values())
    if not vocabulary.UNITS_TITLE.match(title) or not np.isnan(table.numbers[0]).all():
        return False
    return len({rows[0] for rows in table.strays.values() if 0 in rows}) <= 1


def _has_label_row(table: Table, ids: list[str]) -> bool:
    worded = set(text_rows(table))
    if starts_with_units(table):
        worded.discard(0)
    return bool(worded) or any(vocabulary.GROUP_COLUMN.match(name) for name in ids[:3])
