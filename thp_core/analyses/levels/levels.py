"""Which genes differ in level between the groups, among every gene that survived cleaning."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any

import numpy as np
import pandas as pd

from thp_core.analyses.levels.model import Model, model_of
from thp_core.data.dataset import DataRecord, every_gene
from thp_core.data.value_kind import ValueKind, kind_in
from thp_core.inference.group_tests import q_values_of
from thp_core.inference.linear_model import GeneFits, fit_genes
from thp_core.inference.moderation import moderated_test
from thp_core.inference.settings import DifferenceSettings, checked_differences, sides_in_words
from thp_core.knowledge.gene_names import names_of
from thp_core.preparing.units import look_unlogged
from thp_core.support.errors import DataError
from thp_core.support.wording import count, readable, some

REST = "the rest"
COLUMNS = ["gene", "symbol", "log2_change", "higher_in", "p_value", "q_value"]
LIMITS_LEVELS = "limits_levels"  # a kind of notice about the data, which its levels repeat
NOT_FOLDS = {
    ValueKind.Z_SCORES: "in standard deviations",
    ValueKind.CALLS: "a difference in the mean call",
}
SLAB_NUMBERS = 500_000  # 4 MB: the genes are fitted a few at a time, so that none is copied whole


@dataclass(frozen=True, eq=False, repr=False)
class LevelsRecord:
    """A finished comparison: made by `find_levels`, or read from a saved analysis.

    Attributes:
        table: `COLUMNS`, for every cleaned gene. The smallest p-value comes first, ties keep the
            file's order, and untested genes come last. The index is the gene's column in
            `every_gene(data)`. `log2_change` is the first side less the second; with no sides, the
            highest mean less the lowest. `higher_in` is a group, or "the rest".
        sides: What a positive change is higher in, then a negative one. Empty for the F test.
        summary: The answer in one sentence.
        notices: What a reader must know beside the summary. Mostly there is nothing.
        method: How the genes were tested, for the methods paragraph.
        took_logs: Whether log2(x + 1) was tested, as the data's own values are not logs.
    """

    data: DataRecord
    settings: DifferenceSettings
    table: pd.DataFrame
    sides: tuple[str, ...]
    summary: str
    notices: list[str]
    method: str
    took_logs: bool
    memo: dict[str, Any] = field(default_factory=dict, init=False)  # what is derived from it

    @property
    def groups(self) -> tuple[str, ...] | None:
        return self.settings.groups or None

    @property
    def versus_rest(self) -> str | None:
        return self.settings.versus_rest

    @property
    def alpha(self) -> float:
        return self.settings.alpha

    @property
    def differs(self) -> pd.Series:
        """For each row of the table, whether the gene passes."""
        return self.table.q_value <= self.alpha

    def verdict(self, gene: str) -> str:
        """For one gene, to follow "Level:"."""
        row = self.table.loc[every_gene(self.data).index(gene)]
        if np.isnan(row.p_value):
            return "not tested, as its gaps leave too few values."
        verdict = "no clear difference"
        if row.q_value <= self.alpha:
            verdict = f"differs, {'higher' if self.sides else 'highest'} in {row.higher_in}"
        return f"{verdict} (log2 change {row.log2_change:.2f}, q-value {readable(row.q_value)})."


def find_levels(
    data: DataRecord,
    groups: Iterable[str] | None = None,
    versus_rest: str | None = None,
    alpha: float = 0.05,
) -> LevelsRecord:
    settings = checked_levels(data, groups, versus_rest, alpha)
    model, take_logs = model_of(data, settings), _needs_logs(data)
    fits = _fit(every_gene(data), model, take_logs=take_logs)
    if not (fits.df > 0).any():
        raise DataError(
            "The groups, subjects and covariates use up all the samples, and leave none to judge a "
            "difference in level by. Use fewer covariates."
        )
    p_values, _ = moderated_test(fits)

    if sides := _sides(data, settings):
        changes = fits.effects[:, 0]
        higher_in = np.array(sides, dtype=object)[(changes < 0).astype(int)]
    else:
        means = np.pad(-fits.effects, ((0, 0), (1, 0)))  # less that of the first group
        changes = np.ptp(means, axis=1)
        higher_in = np.array(model.groups, dtype=object)[means.argmax(axis=1)]
    higher_in[np.isnan(changes)] = None

    whole = every_gene(data)
    symbols = [symbol or None for symbol in names_of(whole).known.facts["symbol"]]
    columns = (whole.genes, symbols, changes, higher_in, p_values, q_values_of(p_values))
    table = pd.DataFrame(dict(zip(COLUMNS, columns, strict=True)))
    table = table.sort_values("p_value", kind="stable")
    summary = _summary(table, settings, sides, len(data.groups))
    notices = _notices(data, model, table, took_logs=take_logs)
    method = _method(data, model, sides)
    return LevelsRecord(data, settings, table, sides, summary, notices, method, take_logs)


def _summary(
    table: pd.DataFrame, settings: DifferenceSettings, sides: tuple[str, ...], groups: int
) -> str:
    compared = sides_in_words(settings) or " and ".join(sides) or f"the {groups} groups"
    tested = count(int(table.p_value.count()), "gene")
    changes = table.log2_change[table.q_value <= settings.alpha]
    found, where = len(changes), f"between {compared} (FDR {settings.alpha:g})"
    if not found:
        return f"None of {tested} differs clearly in level {where}."
    sentence = f"{found:,} of {tested} {'differs' if found == 1 else 'differ'} in level {where}"
    if not sides:
        return f"{sentence}."
    rising = int((changes > 0).sum())
    return f"{sentence}: {rising:,} higher in {sides[0]}, and {found - rising:,} in {sides[1]}."


def _notices(data: DataRecord, model: Model, table: pd.DataFrame, *, took_logs: bool) -> list[str]:
    notices = []
    if model.confounded:
        notices.append(
            f"Levels are not adjusted for {some(model.confounded)}, which cannot be told apart "
            "from the groups. Any difference may be due to that."
        )
    if took_logs:
        notices.append(
            "The values do not look like logs, so levels are of log2(x + 1), with any negative "
            "x taken as 0."
        )
    if (kind := kind_in(data.notes)) and kind in NOT_FOLDS:
        notices.append(
            f"The values are {kind.words}, so the log2 change is no fold change: it is "
            f"{NOT_FOLDS[kind]}."
        )
    if untested := int(table.p_value.isna().sum()):
        notices.append(f"Gaps leave too few values to test {count(untested, 'gene')}.")
    if switched := _switched_genes(data):
        notices.append(
            "Some genes are flat in one group and higher throughout another: "
            f"{some(switched, 8)}. Flat genes are set aside, so these were not tested."
        )
    return notices + [note.sentence for note in data.notes if note.kind == LIMITS_LEVELS]


def _method(data: DataRecord, model: Model, sides: tuple[str, ...]) -> str:
    terms = ["the groups"]
    if model.subjects:
        terms.append(f"the {count(model.subjects, 'subject')} in several groups")
    terms += model.adjusted
    method = (
        f"Levels were compared by the moderated {'t' if sides else 'F'} test (Smyth, 2004), in a "
        f"linear model of each gene on {some(terms, len(terms))}, with the Benjamini–Hochberg "
        "correction."
    )
    if data.cleaned or data.filled:
        method += (
            " That test covered every gene that survived cleaning, and left out missing values."
        )
    return method


def checked_levels(
    data: DataRecord, groups: Iterable[str] | None, versus_rest: str | None, alpha: float
) -> DifferenceSettings:
    if len(data.groups) < 2:
        raise DataError(
            "Levels are compared between groups, and this data has only one. Load it with two or "
            "more groups."
        )
    return checked_differences(list(data.groups), "calibrated", groups, versus_rest, alpha)


def _sides(data: DataRecord, settings: DifferenceSettings) -> tuple[str, ...]:
    if (one := settings.versus_rest) is not None:
        others = [group for group in data.groups if group != one]
        return one, others[0] if len(others) == 1 else REST
    return tuple(settings.groups or (data.groups if len(data.groups) == 2 else ()))


def _switched_genes(data: DataRecord) -> list[str]:
    """Such as a knocked-out gene. Those of each group take turns, the widest step first."""
    by_group = [note.facts.get("switched", []) for note in data.notes]
    return [gene for turn in zip_longest(*by_group) for gene in turn if gene]


def _needs_logs(data: DataRecord) -> bool:
    for note in data.notes:
        if note.kind == "transformed":
            return bool(note.facts["transform"] == "none")
    if kind := kind_in(data.notes):
        return kind.is_amount
    if any(note.kind == "not_logged" for note in data.notes):
        return True
    return all(look_unlogged(x) for x in every_gene(data).groups.values())


def _fit(whole: DataRecord, model: Model, *, take_logs: bool) -> GeneFits:
    step, slabs = max(1, SLAB_NUMBERS // model.design.columns.size), []
    for start in range(0, len(whole.genes), step):
        parts = [whole.groups[group][:, start : start + step] for group in model.groups]
        values = np.vstack(parts, dtype=float)
        if take_logs:
            values = np.log2(np.maximum(values, 0) + 1)
        slabs.append(fit_genes(model.design, values))
    return GeneFits(*map(np.concatenate, zip(*slabs, strict=True)))
