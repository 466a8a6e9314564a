"""With genes in rows: which columns of numbers are samples, and which describe the genes."""

from collections.abc import Callable
from typing import NamedTuple

from thp_core.reading.cells.table import Table
from thp_core.reading.roles import families, number_traits, titles, vocabulary
from thp_core.reading.roles.number_traits import Traits
from thp_core.reading.roles.orientation import Hints
from thp_core.reading.roles.verdicts import BY_TITLE, CHOSEN, Casting, RoleQuestion, Verdict
from thp_core.reading.table_layout import GENE_ANNOTATION, IGNORED, MEASUREMENT, STATISTIC, SUMMARY

NOT_IN_SHEET = "the label file does not name it"
_UNDECIDED = Verdict(MEASUREMENT, "still in question", doubted=True)


class _Evidence(NamedTuple):
    title: str
    signs: list[str]  # how its cells differ from the samples'
    in_series: bool
    outsider: str  # how its title differs from the samples', if it does
    beside_statistics: bool


def cast_columns(table: Table, casting: Casting, hints: Hints) -> Verdict | None:
    """Fills in `casting.columns`, the surest evidence first.

    Returns the verdict on the measure, if any.
    """
    genes = [
        i
        for i in range(len(table.lines))[number_traits.evenly(len(table.lines))]
        if i not in casting.rows
    ]
    traits = Traits.of(table.numbers[genes or [0]])
    place = {j: i for i, j in enumerate(table.numeric)}
    for j in table.numeric:
        if j not in casting.columns and (
            verdict := _by_known_title(table.header[j], hints.names_sample)
        ):
            casting.columns[j] = verdict
    on_measure = None if hints.by_format else _cast_measures(table, casting, hints, traits, place)
    for i in number_traits.positions_among_fractions(traits):
        j = table.numeric[i]
        if j not in casting.sample_names and not hints.names_sample(table.header[j]):
            casting.columns.setdefault(
                j, Verdict(GENE_ANNOTATION, "its values are large whole numbers")
            )
    if not hints.by_format and not casting.sample_names:
        _cast_strangers(table, casting, hints, traits, place)
    return on_measure


def _by_known_title(title: str, in_sheet: Callable[[str], bool]) -> Verdict | None:
    if vocabulary.TOTAL.match(title):
        return Verdict(SUMMARY, BY_TITLE)
    if vocabulary.STATISTIC.match(title) or (
        titles.names_contrast(title) and titles.has_statistic_word(title)
    ):
        return None if in_sheet(title) else Verdict(STATISTIC, BY_TITLE)
    return Verdict(GENE_ANNOTATION, BY_TITLE) if vocabulary.describes_genes(title) else None


def _cast_measures(
    table: Table, casting: Casting, hints: Hints, traits: Traits, place: dict[int, int]
) -> Verdict | None:
    # A column whose role was chosen still completes its family.
    free = {
        j: title
        for j, title in enumerate(table.header)
        if j != casting.id_column and not _by_known_title(title, hints.names_sample)
    }
    found = families.find_families(free, traits, place, hints.names_sample)
    if found is None:
        return None
    casting.measures = families.measures_in(found, place)
    measure, why = families.choose_measure(table.name, found, place, hints.recipe.measure)
    casting.measure = measure
    if measure == families.EVERY_COLUMN:
        for j in (j for tag in casting.measures for j in found.columns[tag].values()):
            casting.columns.setdefault(j, Verdict(MEASUREMENT, why))
        return None
    for tag, family in found.columns.items():
        for sample, j in family.items():
            if tag == measure:
                casting.sample_names[j] = table.header[j] if tag in found.named else sample
                if role := dict(hints.recipe.roles).get(sample):
                    casting.columns.setdefault(j, Verdict(role, CHOSEN))
            else:
                casting.columns.setdefault(j, Verdict(IGNORED, f"another measure: {tag}"))
    for j in place.keys() - casting.sample_names.keys():
        casting.columns.setdefault(
            j, Verdict(GENE_ANNOTATION, f"it is not one of the {measure} columns")
        )
    return Verdict(MEASUREMENT, why)


def _cast_strangers(
    table: Table, casting: Casting, hints: Hints, traits: Traits, place: dict[int, int]
) -> None:
    """Columns whose title is on no list are compared with those that are surely samples."""
    free = [j for j in table.numeric if j not in casting.columns]
    named = {j for j in free if hints.names_sample(table.header[j])}
    series = {
        j
        for j, fits in zip(free, titles.in_series([table.header[j] for j in free]), strict=True)
        if fits
    }
    worded = {j for j in free if j not in named and titles.has_statistic_word(table.header[j])}
    if len(free) < 3 or len(named) == len(free):
        return
    if len(named) >= 3 and 2 * len(named) > len(free) - len(worded):
        usual, outsider = named | (series - worded), NOT_IN_SHEET
    elif 2 * len(series - worded) > len(free) - len(worded):
        usual, outsider = named | (series - worded), "its title is unlike those of the samples"
    else:
        usual, outsider = set(free) - worded or set(free), ""
    signs = number_traits.unlike_samples(traits, [place[j] for j in sorted(usual)])
    samples = traits.cells[:, [place[j] for j in sorted(usual)]]
    tested = bool(worded) or any(verdict.role == STATISTIC for verdict in casting.columns.values())
    lettered = (
        sum(len(table.header[j]) <= 2 and table.header[j].isalpha() for j in usual) > len(usual) / 2
    )
    strangers = set(free) - usual
    for j in (j for j in free if j not in named):
        beside_statistics = tested and not (lettered and not signs[place[j]])
        evidence = _Evidence(
            table.header[j],
            signs[place[j]],
            j in series,
            outsider if j in strangers else "",
            beside_statistics,
        )
        how = (
            j in strangers
            and len(strangers) < 50
            and number_traits.computed_from(traits.cells[:, place[j]], samples)
        )
        verdict = Verdict(SUMMARY, f"it is the {how} of the samples") if how else _weigh(evidence)
        if verdict:
            casting.columns[j] = verdict
    if undecided := [j for j in free if casting.columns.get(j) == _UNDECIDED]:
        asked = undecided[0]
        title, unlike = casting.column_titles[asked], number_traits.in_words(signs[place[asked]])
        cause = f"In {table.name}, is the column {title} a sample? Unlike the others, {unlike}."
        raise RoleQuestion(cause, title, [MEASUREMENT, GENE_ANNOTATION])


def _weigh(evidence: _Evidence) -> Verdict | None:
    """Two kinds of evidence set a column aside.

    One kind alone is a question, or a doubt if it is slight.
    """
    title, signs = evidence.title, evidence.signs
    if titles.has_statistic_word(title) and (signs or not evidence.in_series):
        return Verdict(STATISTIC, BY_TITLE)
    if evidence.beside_statistics and (
        titles.SHORT_STATISTIC.fullmatch(title) or titles.names_contrast(title)
    ):
        return Verdict(STATISTIC, "by the title, beside other statistics")
    if evidence.in_series:
        return (
            Verdict(MEASUREMENT, number_traits.in_words(signs), doubted=True)
            if len(signs) > 1
            else None
        )
    by_sheet = evidence.outsider == NOT_IN_SHEET
    weight = len(signs) + bool(evidence.outsider) + by_sheet
    if signs and evidence.outsider and weight > 2:
        return Verdict(GENE_ANNOTATION, f"{evidence.outsider}, and {number_traits.in_words(signs)}")
    if signs and weight > 1:
        return _UNDECIDED
    if signs or evidence.outsider:
        return Verdict(
            MEASUREMENT, evidence.outsider or number_traits.in_words(signs), doubted=True
        )
    return None
