"""One linear model of the samples: their groups, subjects and covariates, and what is tested."""

from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
from scipy import linalg

from thp_core.analyses.levels.question import (
    LevelQuestion,
    crossed_factors,
    sides_of,
    trait_values,
)
from thp_core.data.dataset import DataRecord
from thp_core.inference.group_tests import indicators
from thp_core.inference.linear_model import Design
from thp_core.support.arrays import Floats, Ints
from thp_core.support.errors import DataError
from thp_core.support.wording import some


@dataclass(frozen=True, eq=False)
class Model:
    """The first columns of the design are the indicators of `groups`.

    Attributes:
        rows: The samples that it holds, as places in `data.all_samples`.
        subjects: How many have a term of their own.
        smallest_group: Its size; with a trait, the samples' worth behind the least certain value.
        adjusted: The covariates in the model.
        confounded: Those that had to be left out, as they cannot be told from what is tested.
    """

    design: Design
    groups: list[str]
    rows: Ints
    subjects: int
    smallest_group: float
    adjusted: tuple[str, ...] = ()
    confounded: tuple[str, ...] = ()

    @property
    def indicators(self) -> Floats:
        """(samples, groups)."""
        return self.design.columns[:, : len(self.groups)]


def model_of(data: DataRecord, question: LevelQuestion) -> Model:
    """Raises `DataError` if the study cannot answer the question."""
    if question.trait is None:
        model = _of_groups(data, question)
    else:
        model = _of_trait(data, question.trait, question.groups or tuple(data.groups))
    for name, columns in data.pooled_covariates.items():
        if name != question.trait:
            model = _adjusted(model, name, columns[model.rows])
    if model.design.complete.df[0] < 1:
        raise DataError(
            "The groups, subjects and covariates use up all the samples, and leave none to judge a "
            "difference in level by. Use fewer covariates."
        )
    return model


def _of_groups(data: DataRecord, question: LevelQuestion) -> Model:
    model = _comparing(data, list(data.groups), question)
    if not model.design.is_testable and question.groups:
        # Subjects tie one of these groups to a further one. Without that, they can stand alone.
        model = _comparing(data, [g for g in data.groups if g in question.groups], question)
    if not model.design.is_testable:
        pairs = [f"{first} with {second}" for first, second in combinations(data.groups, 2)]
        raise DataError(
            "Some of these groups share their subjects and others share none, so one test of "
            f"levels cannot cover them all. Compare two groups at a time (--compare): "
            f"{some(pairs, 6)}.{_interaction_hint(data)}"
        )
    return model


def _interaction_hint(data: DataRecord) -> str:
    try:
        crossed_factors(data)
    except DataError:
        return ""
    return " The interaction can be tested too (--interaction)."


def _comparing(data: DataRecord, groups: list[str], question: LevelQuestion) -> Model:
    rows = np.flatnonzero([group in groups for group in data.sample_groups])
    return _with_groups(data, groups, rows, _contrasts(data, groups, question))


def _with_groups(data: DataRecord, groups: list[str], rows: Ints, contrasts: Floats) -> Model:
    labels = np.array(data.sample_groups, dtype=object)[rows]
    columns, strata = indicators(labels), data.subject_strata(rows)
    smallest = columns.sum(axis=0).min()
    return Model(Design(columns, strata, contrasts), groups, rows, int(strata.max()), smallest)


def _contrasts(data: DataRecord, groups: list[str], question: LevelQuestion) -> Floats:
    """(contrasts, groups)."""
    unit = dict(zip(groups, np.eye(len(groups)), strict=True))
    if question.interaction:
        first, second = crossed_factors(data)
        cell = {(first.of_group[group], second.of_group[group]): unit[group] for group in groups}
        (a0, *others_a), (b0, *others_b) = first.levels, second.levels
        differences = []
        for a in others_a:
            for b in others_b:
                differences.append((cell[a, b] - cell[a, b0]) - (cell[a0, b] - cell[a0, b0]))
        return np.array(differences)
    if question.versus_rest is not None:
        one = unit.pop(question.versus_rest)
        return np.array([one - np.mean(list(unit.values()), axis=0)])
    leading, *others = sides_of(data, question) or question.groups or groups
    return np.array([unit[leading] - unit[group] for group in others])


def _of_trait(data: DataRecord, name: str, chosen: tuple[str, ...]) -> Model:
    values = trait_values(data, name)
    rows = np.flatnonzero(~np.isnan(values) & [group in chosen for group in data.sample_groups])
    trait = values[rows]
    if len(np.unique(trait)) < 2:
        raise DataError(f"{name} does not vary among these samples. Choose another trait.")
    groups = list(dict.fromkeys(np.array(data.sample_groups, dtype=object)[rows]))
    model = _with_groups(data, groups, rows, np.zeros((0, len(groups))))

    strata = model.design.strata
    repeated = strata > 0
    subject_values = set(zip(strata[repeated], trait[repeated], strict=True))
    if model.subjects and len(subject_values) == model.subjects:
        raise DataError(
            f"{name} is the same in all samples of a subject, who must not count twice. Test it "
            f"in one group (groups, or --levels-of): {some(groups)}."
        )
    contrast = np.zeros((1, len(groups) + 1))
    contrast[0, -1] = 1 / trait.std()  # the slope for one unit, as the column is standardised
    design = Design(np.hstack([model.indicators, _standardised(trait[:, None])]), strata, contrast)
    if not design.is_testable:
        raise DataError(
            f"The groups determine {name}, so genes have no slope on it within them. Load the data "
            "with another column as the groups (group), or with none (one_group)."
        )
    # As in edgeR: a gene that is on only at the highest dose is worth a test.
    leverages = np.square(linalg.orth(design.columns)).sum(axis=1)
    return replace(model, design=design, smallest_group=1 / leverages.max())


def _adjusted(model: Model, name: str, columns: Floats) -> Model:
    added, design = _standardised(columns), model.design
    contrasts = np.pad(design.contrasts, ((0, 0), (0, added.shape[1])))
    wider = Design(np.hstack([design.columns, added]), design.strata, contrasts)
    if wider.is_testable:
        return replace(model, design=wider, adjusted=(*model.adjusted, name))
    return replace(model, confounded=(*model.confounded, name))


def _standardised(columns: Floats) -> Floats:
    varied = columns[:, np.ptp(columns, axis=0) > 0]
    standardised: Floats = (varied - varied.mean(axis=0)) / varied.std(axis=0)
    return standardised
