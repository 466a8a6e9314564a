"""A question about levels, and its answer, in words."""

import pandas as pd

from thp_core.analyses.levels.model import Model
from thp_core.analyses.levels.question import LevelQuestion, crossed_factors, sides_of
from thp_core.analyses.levels.values import READS_IN_A_SAMPLE, LevelValues
from thp_core.data.dataset import DataRecord
from thp_core.data.value_kind import ValueKind, kind_in
from thp_core.support.wording import count, shorten, some

LIMITS_LEVELS = "limits_levels"  # a kind of notice about the data, which its levels repeat
NOT_FOLDS = {
    ValueKind.Z_SCORES: "in standard deviations",
    ValueKind.CALLS: "a difference in the mean call",
}


def question_title(data: DataRecord, question: LevelQuestion) -> str:
    """As an entry in a list of questions."""
    if question.trait is not None:
        return f"Which genes follow {question.trait}{_within(question)}?"
    if question.interaction:
        first, second = crossed_factors(data)
        return f"Does the effect of {second.name} depend on {first.name}?"
    sides = sides_of(data, question)
    if sides:
        return " against ".join(sides)
    return some(question.groups) if question.groups else f"All {len(data.groups)} groups"


def change_title(data: DataRecord, question: LevelQuestion, sides: tuple[str, ...]) -> str:
    """What `log2_change` is, for an axis."""
    if question.trait is not None:
        return f"log2 change for one unit of {shorten(question.trait, 30)}"
    if question.interaction and sides:
        return f"log2 change, {_difference_of_differences(data)}"
    if question.interaction:
        return "log2 range of the departures from parallel profiles"
    if not sides:
        return "log2 change, highest group less lowest"
    return f"log2 change, {shorten(sides[0], 24)} against {shorten(sides[1], 24)}"


def direction(question: LevelQuestion, sides: tuple[str, ...], higher_in: str) -> str:
    """What a value of the column `higher_in` says about a gene."""
    if question.trait is not None:
        return f"{'rising' if higher_in == sides[0] else 'falling'} with {question.trait}"
    if question.interaction:
        return f"{'with a higher change' if sides else 'furthest above parallel'} in {higher_in}"
    return f"{'higher' if sides else 'highest'} in {higher_in}"


def summary(data: DataRecord, question: LevelQuestion, table: pd.DataFrame) -> str:
    """The answer in words."""
    return data.qualified(_answer(data, question, table))


def _answer(data: DataRecord, question: LevelQuestion, table: pd.DataFrame) -> str:
    sides, passing = sides_of(data, question), table[table.q_value <= question.alpha]
    tested = count(int(table.p_value.count()), "gene")
    found, rate = len(passing), f"(FDR {question.alpha:g})"
    ending = "s" if found == 1 else ""
    rising = int((passing.higher_in == sides[0]).sum()) if sides else 0

    if question.interaction:
        first, second = crossed_factors(data)
        effect = f"effect of {second.name} depends on {first.name}"
        sentence = f"The {effect} in {found:,} of {tested} {rate}"
        if not found:
            sentence = f"In none of {tested} is it clear that the {effect} {rate}"
        spelt_out = f": the change is {_difference_of_differences(data)}" if sides else ""
        return f"{sentence}{spelt_out}."

    if question.trait is not None:
        trait = f"{question.trait}{_within(question)} {rate}"
        if not found:
            return f"None of {tested} clearly follows {trait}."
        split = f"{rising:,} rising with it, and {found - rising:,} falling"
        return f"{found:,} of {tested} follow{ending} {trait}: {split}."

    compared = " and ".join(sides) or f"the {len(question.groups or data.groups)} groups"
    if not sides and question.groups:
        compared += f" {some(question.groups)}"
    if not found:
        return f"None of {tested} differs clearly in level between {compared} {rate}."
    sentence = f"{found:,} of {tested} differ{ending} in level between {compared} {rate}"
    if not sides:
        return f"{sentence}."
    return f"{sentence}: {rising:,} higher in {sides[0]}, and {found - rising:,} in {sides[1]}."


def _within(question: LevelQuestion) -> str:
    return f" in {some(question.groups)}" if question.groups else ""


def _difference_of_differences(data: DataRecord) -> str:
    first, second = crossed_factors(data)
    (a0, a1), (b0, b1) = first.levels, second.levels
    return f"({b1} less {b0}) in {a1}, less the same in {a0}"


def notices(
    data: DataRecord, question: LevelQuestion, model: Model, table: pd.DataFrame
) -> list[str]:
    """What qualifies the answer."""
    told, values = [], LevelValues.of(data)
    if model.confounded:
        told.append(
            f"Levels are not adjusted for {some(model.confounded)}, which cannot be told apart "
            f"from {question.trait or 'the groups'}. Any difference may be due to that."
        )
    if not (values.reads or values.are_logs):
        told.append(
            "The values do not look like logs, so levels are of log2(x + 1), with any negative "
            "x taken as 0."
        )
    kind = kind_in(data.notes)
    if kind in NOT_FOLDS:
        told.append(
            f"The values are {kind.words}, so the log2 change is no fold change: it is "
            f"{NOT_FOLDS[kind]}."
        )
    unknown = sum(data.sizes[group] for group in question.groups or data.groups) - len(model.rows)
    if question.trait is not None and unknown:
        told.append(f"Left out {count(unknown, 'sample')} with no value for {question.trait}.")

    absent = int((table.absent_in.notna() & (table.q_value <= question.alpha)).sum())
    if absent:
        told.append(
            f"Of those that pass, {absent:,} {'is' if absent == 1 else 'are'} absent from a side, "
            "and so without a fold change."
        )
    too_low = int(table["mean"].isna().sum())
    if too_low:
        why = "with too few reads" if values.reads else "undetected or constant"
        told.append(f"Not tested: {count(too_low, 'gene')} {why}.")
    too_sparse = int(table.p_value.isna().sum()) - too_low
    if too_sparse:
        told.append(f"Gaps leave too few values to test {count(too_sparse, 'gene')}.")
    return told + [note.sentence for note in data.notes if note.kind == LIMITS_LEVELS]


def method(data: DataRecord, question: LevelQuestion, model: Model, table: pd.DataFrame) -> str:
    """How the genes were tested, for the methods paragraph."""
    terms = ["the groups"] if len(model.groups) > 1 else []
    if question.trait is not None:
        terms.insert(0, question.trait)
    if model.subjects:
        terms.append(f"the {count(model.subjects, 'subject')} in several groups")
    terms += model.adjusted
    test = "t" if sides_of(data, question) else "F"
    sentences = [
        f"Levels were compared by the moderated {test} test (Smyth, 2004), in a linear model of "
        f"each gene on {some(terms, len(terms))}, with the Benjamini–Hochberg correction."
    ]
    if data.are_single_cells:
        sentences.append("Genes were tested if a tenth of the cells of some group had a read.")
    elif data.reads:
        sentences.append(
            f"Genes were tested if they had {READS_IN_A_SAMPLE} reads, at the median depth, in "
            "about as many samples as the smallest group has."
        )
    if data.reads:
        sentences.append(
            "Their log2 counts per million got precision weights from the trend of variance on "
            "mean (Law et al., 2014)."
        )
    elif data.whole:
        sentences.append("That test covered every gene of the data, and left out missing values.")
    if table.absent_in.notna().any():
        sentences.append(
            "Where a side had no value at all, the p-value was the chance of so many gaps, from a "
            "logistic curve of missingness on level. No value was imputed."
        )
    return " ".join(sentences)
