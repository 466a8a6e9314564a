"""Does a module's score go with an annotation of the samples, such as stage or age?"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special, stats

from thp_core.analyses.outcomes.survival_columns import follow_up_column, usual_pairs
from thp_core.analyses.outcomes.tested_samples import (
    LEVEL,
    group_of_each_sample,
    score_matrix,
    tested_samples,
    where_tested,
)
from thp_core.data.dataset import DataRecord
from thp_core.inference.group_tests import added_terms_test, indicators, q_values_of
from thp_core.network.network import NetworkRecord
from thp_core.preparing.annotations import Annotation, Holds, informative
from thp_core.support.arrays import Floats, Mask
from thp_core.support.wording import count, some

COLUMNS = {
    "module": int,
    "trait": object,
    "effect": float,
    "p_value": float,
    "q_value": float,
    "samples": int,
}


@dataclass(frozen=True)
class TraitQuestion:
    group: str | None = None
    alpha: float = LEVEL


@dataclass(frozen=True, eq=False)
class TraitsRecord:
    """`effect` is a correlation for a number, and for a category a share of the variance."""

    table: pd.DataFrame  # COLUMNS, clearest first
    not_tested: list[str]  # as the groups determine them, or too few samples have a value
    survival: list[str]  # columns that are left to the test of survival
    where: str
    alpha: float

    @property
    def findings(self) -> pd.DataFrame:
        return self.table[self.table.q_value <= self.alpha]

    @property
    def summary(self) -> str:
        traits = self.table.trait.unique()
        if not len(traits) and self.survival and not self.not_tested:
            return "The sample sheet holds survival, and nothing else to test the modules against."
        if not len(traits):
            return "No annotation of the samples can be tested against the modules."
        if self.findings.empty:
            return f"No module goes clearly with {some(traits, 3)}{self.where}."
        modules = self.findings.module.nunique()
        verb = "goes" if modules == 1 else "go"
        return (
            f"{count(modules, 'module')} {verb} with an annotation{self.where}: "
            f"{some(self.findings.trait.unique(), 4)}."
        )

    @property
    def notices(self) -> list[str]:
        notices = []
        if self.not_tested:
            notices.append(
                "Not tested, as the groups determine them or too few samples have a value: "
                f"{some(self.not_tested, 8)}."
            )
        if self.survival:
            notices.append(
                "Left to the test of survival, which allows for unfinished follow-up: "
                f"{some(self.survival, 8)}."
            )
        return notices


def module_traits(net: NetworkRecord, question: TraitQuestion) -> TraitsRecord:
    return net.modules.once(question, lambda: _tested(net, question.group, question.alpha))


def _tested(net: NetworkRecord, group: str | None, alpha: float) -> TraitsRecord:
    chosen = tested_samples(net.data, group)
    scores, groups = score_matrix(net), group_of_each_sample(net.data)
    survival = _survival_columns(net.data)
    tables, not_tested = [], []
    for name, annotation in informative(net.data).items():
        if name in survival:
            continue
        known = chosen & annotation.values.notna().to_numpy()
        found = _test(scores[known], annotation, known, groups[known])
        if found is None:
            not_tested.append(name)
            continue
        columns = {
            "module": np.arange(1, scores.shape[1] + 1),
            "trait": name,
            "samples": known.sum(),
        }
        tables.append(pd.DataFrame(columns).assign(effect=found[0], p_value=found[1]))

    table = pd.concat(tables) if tables else pd.DataFrame(columns=list(COLUMNS))
    table["q_value"] = q_values_of(table.p_value.to_numpy(float))
    table = table[list(COLUMNS)].astype(COLUMNS)
    table = table.sort_values("p_value", kind="stable", ignore_index=True)
    return TraitsRecord(table, not_tested, survival, where_tested(net.data, group), alpha)


def _survival_columns(data: DataRecord) -> list[str]:
    """A time alone confuses an early death with a short follow-up, and so does an event alone."""
    columns = []
    for time, event in usual_pairs(data):
        columns += [time, event, follow_up_column(data, time)]
    return [name for name in dict.fromkeys(columns) if name]


def _test(
    scores: Floats, annotation: Annotation, known: Mask, groups: np.ndarray
) -> tuple[Floats, Floats] | None:
    """Each module's effect and p-value. None if the annotation adds nothing to the groups."""
    if not known.any():
        return None
    values, base = annotation.values.to_numpy()[known], indicators(groups)
    is_number = annotation.holds is Holds.NUMBERS
    added = (
        _scores_within(values.astype(float)[:, None], groups) if is_number else indicators(values)
    )
    rank = np.linalg.matrix_rank(np.column_stack([base, added]))
    if rank == base.shape[1] or rank >= len(values):
        return None

    # For a number, this F test is the t test of the correlation, on N − k − 1 degrees of freedom.
    ranked = _scores_within(scores, groups)
    explained, p_values = added_terms_test(ranked, base, added)
    if is_number:
        return np.sign(added[:, 0] @ ranked) * np.sqrt(explained), p_values
    return explained, p_values


def _scores_within(x: Floats, groups: np.ndarray) -> Floats:
    """The normal scores of each column, ranked and centred within each group."""
    scores = np.empty(x.shape)
    for group in dict.fromkeys(groups):
        rows = groups == group
        within = special.ndtri((stats.rankdata(x[rows], axis=0) - 0.5) / rows.sum())
        scores[rows] = within - within.mean(axis=0)
    return scores
