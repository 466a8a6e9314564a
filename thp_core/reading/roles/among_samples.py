"""With genes in rows: which columns of numbers are samples, and which describe the genes."""

from collections.abc import Callable
from itertools import chain, compress
from typing import NamedTuple

import numpy as np

from thp_core.reading.cells.table import Table
from thp_core.reading.roles import derived_columns, families, number_traits, titles, vocabulary
from thp_core.reading.roles.explanations import HOLDS_TEXT
from thp_core.reading.roles.number_traits import NumberTraits
from thp_core.reading.roles.orientation import Hints
from thp_core.reading.roles.verdicts import (
    BY_TITLE,
    CHOSEN,
    MEASURED,
    RoleQuestion,
    TableRoles,
    Verdict,
    with_role,
)
from thp_core.reading.table_layout import GENE_ANNOTATION, IGNORED, MEASUREMENT, STATISTIC, SUMMARY
from thp_core.support.wording import some

NOT_IN_SHEET = "the label file does not name it"
MOST_SUSPECTS = 60  # bounds the time spent on looking for means among the columns
MOST_COMPARED = 200  # and for copies; a wider table's titles must tell
_UNDECIDED = Verdict(MEASUREMENT, "still in question", doubted=True)


class _Evidence(NamedTuple):
    title: str
    signs: list[str]  # how its cells differ from the samples'
    in_series: bool
    outsider: str  # how its title differs from the samples', if it does
    beside_statistics: bool


def assign_columns(table: Table, assigned: TableRoles, hints: Hints) -> Verdict | None:
    """Fills in `assigned.columns`, the surest evidence first.

    Returns the verdict on the measure, if any.
    """
    rows = range(len(table.lines))
    genes = [i for i in rows[number_traits.evenly(len(rows))] if i not in assigned.rows]
    judged = table.numbers[genes or [0]]
    traits = NumberTraits.of(judged)
    place = {j: i for i, j in enumerate(table.numeric)}

    cells = {}
    for j in table.numeric:
        if verdict := _by_known_title(table.header[j], hints.names_sample):
            assigned.columns.setdefault(j, verdict)
        else:
            cells[j] = np.clip(judged[:, place[j]], -1e100, 1e100)  # squares must not overflow
    on_measure = None
    if not hints.by_format:
        copies = derived_columns.copies(cells) if len(cells) <= MOST_COMPARED else []
        sets = _sets_of_copies(table, cells, copies)
        _assign_summaries(table, assigned, cells, sets)
        on_measure = _assign_measures(table, assigned, hints, traits, place, copies)
        if not assigned.measures:  # the titles of any copies name none
            for j in chain(*sets[1:]):
                assigned.columns.setdefault(j, Verdict(SUMMARY, "each is a sample's rescaled copy"))
    position = Verdict(GENE_ANNOTATION, "its values are large whole numbers")
    for i in number_traits.positions_among_fractions(traits):
        j = table.numeric[i]
        if j not in assigned.sample_names and not hints.names_sample(table.header[j]):
            assigned.columns.setdefault(j, position)
    if not hints.by_format and not assigned.sample_names:
        _assign_strangers(table, assigned, hints, traits, place)
    return on_measure


def _by_known_title(title: str, in_sheet: Callable[[str], bool]) -> Verdict | None:
    if vocabulary.TOTAL.match(title):
        return Verdict(SUMMARY, BY_TITLE)
    of_contrast = titles.names_contrast(title) and titles.has_statistic_word(title)
    if of_contrast or vocabulary.STATISTIC.match(title):
        return None if in_sheet(title) else Verdict(STATISTIC, BY_TITLE)
    return Verdict(GENE_ANNOTATION, BY_TITLE) if vocabulary.describes_genes(title) else None


def _sets_of_copies(
    table: Table, cells: derived_columns.Cells, copies: list[list[int]]
) -> list[tuple[int, ...]]:
    """Returns sets with one column for each sample, the set that is not normalised first."""
    ordered = [sorted(same, key=lambda j: len(table.header[j])) for same in copies]
    sets = zip(*ordered, strict=False)
    return sorted(sets, key=lambda own: derived_columns.rawness(cells, own), reverse=True)


def _assign_summaries(
    table: Table, assigned: TableRoles, cells: derived_columns.Cells, sets: list[tuple[int, ...]]
) -> None:
    """Sets aside the columns that are the mean, sum or median of some others."""
    suspects = list(cells)
    if len(suspects) > MOST_SUSPECTS:
        numbered = titles.in_series([table.header[j] for j in cells])
        suspects = [j for j, in_series in zip(cells, numbered, strict=True) if not in_series]
    if len(suspects) > MOST_SUSPECTS:
        return
    copied = set().union(*sets)
    for own in sets or [()]:  # one at a time, as a sample and its copy would share their weight
        pool = {j: column for j, column in cells.items() if j in own or j not in copied}
        for j, (how, members) in derived_columns.summaries(pool, suspects).items():
            listed = some(table.header[member] for member in members)
            assigned.columns.setdefault(j, Verdict(SUMMARY, f"it is the {how} of {listed}"))


def _assign_measures(
    table: Table,
    assigned: TableRoles,
    hints: Hints,
    traits: NumberTraits,
    place: dict[int, int],
    copies: list[list[int]],
) -> Verdict | None:
    free = {}
    for j, title in enumerate(table.header):
        verdict = assigned.columns.get(j, MEASURED)
        if verdict.role == SUMMARY and verdict.why != CHOSEN:
            continue  # a column whose role was chosen still completes its family
        if j != assigned.id_column and not _by_known_title(title, hints.names_sample):
            free[j] = title
    found = families.find_families(free, traits, place, hints.names_sample, copies)
    if found is None:
        return None
    assigned.measures = families.measures_in(found, place)
    measure, why = families.choose_measure(table.name, found, place, hints.recipe.measure)
    assigned.measure = measure
    if measure == families.EVERY_COLUMN:
        for tag in assigned.measures:
            for j in found.columns[tag].values():
                assigned.columns.setdefault(j, Verdict(MEASUREMENT, why))
        return None
    for tag, family in found.columns.items():
        for sample, j in family.items():
            if tag == measure:
                assigned.sample_names[j] = table.header[j] if tag in found.named else sample
                if role := hints.recipe.roles_among(family).get(sample):
                    assigned.columns.setdefault(j, Verdict(role, CHOSEN))
            else:
                assigned.columns.setdefault(j, Verdict(IGNORED, f"another measure: {tag}"))
    in_no_family = Verdict(GENE_ANNOTATION, f"it is not one of the {measure} columns")
    for j in place.keys() - assigned.sample_names.keys():
        assigned.columns.setdefault(j, in_no_family)
    return Verdict(MEASUREMENT, why)


def _assign_strangers(
    table: Table, assigned: TableRoles, hints: Hints, traits: NumberTraits, place: dict[int, int]
) -> None:
    """Columns whose title is on no list are compared with those that are surely samples."""
    free = [j for j in table.numeric if j not in assigned.columns]
    header = {j: table.header[j] for j in free}
    named = {j for j in free if hints.names_sample(header[j])}
    if len(free) < 3 or len(named) == len(free):  # of two columns, neither is the odd one
        return
    if any(map(titles.has_statistic_word, header.values())):
        header = families.without_shared_amount(header)
    series = set(compress(free, titles.in_series([header[j] for j in free])))
    worded = {j for j in free if j not in named and titles.has_statistic_word(header[j])}
    usual, outsider = _surely_samples(free, named, series, worded)
    strangers = set(free) - usual

    usual_places = [place[j] for j in sorted(usual)]
    all_signs = number_traits.unlike_samples(traits, usual_places)
    has_statistics = bool(worded or with_role(assigned.columns, STATISTIC))
    # Among samples called A, B and C, the title B is not limma's statistic.
    letters = [j for j in usual if len(header[j]) <= 2 and header[j].isalpha()]
    lettered = 2 * len(letters) > len(usual)

    for j in free:
        if j in named:
            continue
        signs = all_signs[place[j]]
        if j in strangers and signs and table.strays.get(j, {}).keys() - assigned.rows.keys():
            assigned.columns[j] = Verdict(GENE_ANNOTATION, HOLDS_TEXT)  # such as 1, 2 and X
            continue
        evidence = _Evidence(
            title=header[j],
            signs=signs,
            in_series=j in series,
            outsider=outsider if j in strangers else "",
            beside_statistics=has_statistics and (bool(signs) or not lettered),
        )
        if verdict := _weigh(evidence):
            assigned.columns[j] = verdict

    for j in free:
        if assigned.columns.get(j) == _UNDECIDED:
            title = assigned.column_titles[j]
            unlike = number_traits.in_words(all_signs[place[j]])
            cause = f"In {table.name}, is the column {title} a sample? Unlike the others, {unlike}."
            raise RoleQuestion(cause, title, [MEASUREMENT, GENE_ANNOTATION])


def _surely_samples(
    free: list[int], named: set[int], series: set[int], worded: set[int]
) -> tuple[set[int], str]:
    """Returns the columns to compare with, and what sets the titles of the others apart.

    `named` are in the label file, `series` are numbered alike, and `worded` sound like statistics.
    """
    numbered = series - worded
    possible = len(free) - len(worded)
    if len(named) >= 3 and 2 * len(named) > possible:
        return named | numbered, NOT_IN_SHEET
    if 2 * len(numbered) > possible:
        return named | numbered, "its title is unlike those of the samples"
    return (set(free) - worded) or set(free), ""


def _weigh(evidence: _Evidence) -> Verdict | None:
    """Two kinds of evidence set a column aside.

    One kind alone is a question, or a doubt if it is slight.
    """
    title, signs = evidence.title, evidence.signs
    if titles.has_statistic_word(title) and (signs or not evidence.in_series):
        return Verdict(STATISTIC, BY_TITLE)
    may_be_statistic = titles.SHORT_STATISTIC.fullmatch(title) or titles.names_contrast(title)
    if may_be_statistic and evidence.beside_statistics:
        return Verdict(STATISTIC, "by the title, beside other statistics")

    by_cells = number_traits.in_words(signs)
    if evidence.in_series:
        return Verdict(MEASUREMENT, by_cells, doubted=True) if len(signs) > 1 else None
    weight = len(signs)
    if evidence.outsider == NOT_IN_SHEET:
        weight += 2  # the user's own list of samples says more than the look of a title
    elif evidence.outsider:
        weight += 1
    if signs and evidence.outsider and weight > 2:
        return Verdict(GENE_ANNOTATION, f"{evidence.outsider}, and {by_cells}")
    if signs and weight > 1:
        return _UNDECIDED
    if signs or evidence.outsider:
        return Verdict(MEASUREMENT, evidence.outsider or by_cells, doubted=True)
    return None
