"""What can be asked of the genes' levels, and the checks of such a question."""

from collections.abc import Iterable
from dataclasses import dataclass, fields
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from thp_core.data.dataset import DataRecord
from thp_core.data.notice import factor_levels
from thp_core.inference.settings import checked_alpha, known_groups
from thp_core.preparing import annotations, made_groups, subjects
from thp_core.preparing.reference import reference_among, reference_of
from thp_core.reading.cells.annotation_cells import read_labels, read_numbers
from thp_core.support.arrays import Floats
from thp_core.support.errors import DataError
from thp_core.support.titles import title_in
from thp_core.support.wording import some

REST = "the rest"


@dataclass(frozen=True)
class LevelQuestion:
    """The arguments of `Dataset.levels`, which describes them."""

    groups: tuple[str, ...] | None = None
    versus_rest: str | None = None
    interaction: bool = False
    trait: str | None = None
    alpha: float = 0.05

    def arguments(self) -> dict[str, Any]:
        """As plain values, which `checked_question` takes back."""
        given = {field.name: getattr(self, field.name) for field in fields(self)}
        return given | {"groups": self.groups and list(self.groups)}


class Factor(NamedTuple):
    """One of two columns that the groups were made from."""

    name: str
    levels: list[str]  # the reference first
    of_group: dict[str, str]  # each group's level


def checked_question(
    data: DataRecord,
    groups: Iterable[str] | None = None,
    versus_rest: str | None = None,
    alpha: float = 0.05,
    *,
    interaction: bool = False,
    trait: str | None = None,
) -> LevelQuestion:
    """Checks the arguments as a user gave them, against the whole study."""
    data, alpha = data.study, checked_alpha(alpha)
    asked = [versus_rest is not None, bool(interaction), trait is not None or groups is not None]
    if sum(asked) > 1:
        raise DataError(
            "Ask one question at a time: give groups, versus_rest, interaction or trait, not both "
            "of any two. Only a trait can be narrowed to some groups."
        )
    if trait is None and len(data.groups) < 2:
        raise DataError(
            "Levels are compared between groups, and this data has only one. Load it with two or "
            "more groups, or ask for the slope on a number of the sample sheet (trait)."
        )
    chosen = None
    if groups is not None:
        chosen = _chosen_groups(data, groups, least=2 if trait is None else 1)
    if versus_rest is not None:
        (versus_rest,) = known_groups([versus_rest], list(data.groups))
    if interaction:
        crossed_factors(data)
    if trait is not None:
        trait = title_in(str(trait), data.annotations)
        trait_values(data, trait)
    return LevelQuestion(chosen, versus_rest, bool(interaction), trait, alpha)


def _chosen_groups(data: DataRecord, groups: Iterable[str], least: int) -> tuple[str, ...]:
    chosen = known_groups(groups, list(data.groups))
    if len(set(chosen)) < max(len(chosen), least):
        raise DataError(
            f"Give two different groups or more to compare, not {some(chosen) or 'none'}; or leave "
            "groups out for all."
        )
    return chosen


def sides_of(data: DataRecord, question: LevelQuestion) -> tuple[str, ...]:
    """What a positive change is higher in, and then a negative one. Empty for an F test."""
    if question.trait is not None:
        return f"high {question.trait}", f"low {question.trait}"
    if question.interaction:
        first, second = crossed_factors(data)
        is_two_by_two = len(first.levels) == len(second.levels) == 2
        return tuple(reversed(first.levels)) if is_two_by_two else ()
    if question.versus_rest is not None:
        others = [group for group in data.groups if group != question.versus_rest]
        return question.versus_rest, others[0] if len(others) == 1 else REST
    groups = question.groups or reference_last(data, data.groups)
    return groups if len(groups) == 2 else ()


def reference_last(data: DataRecord, groups: Iterable[str]) -> tuple[str, ...]:
    """So that of two groups, the change is measured from the reference."""
    reference = reference_of(data)
    return tuple(sorted(groups, key=lambda group: group == reference))


def crossed_factors(data: DataRecord) -> tuple[Factor, Factor]:
    """The two columns behind the groups. Every combination of their levels must be a group."""
    names = made_groups.sources(annotations.group_column(data.notes), data.annotations)
    if len(names) != 2:
        raise DataError(
            "An interaction needs groups that are made of two columns. Load the data with both, "
            'as in "strain + minute" (group).'
        )
    first, second = (_factor(data, name) for name in names)
    cells = {(first.of_group[group], second.of_group[group]) for group in data.groups}
    lacking = [" with ".join(c) for c in product(first.levels, second.levels) if c not in cells]
    if lacking or min(len(first.levels), len(second.levels)) < 2:
        raise DataError(
            f"An interaction needs two levels or more of {first.name} and of {second.name}, and "
            f"two samples of every combination. Lacking: {some(lacking) or 'a second level'}. "
            "Leave out the groups of the incomplete level (leave_out)."
        )
    return first, second


def _factor(data: DataRecord, name: str) -> Factor:
    labels = read_labels(data.annotations[name])
    of_group = dict(zip(data.sample_groups, labels, strict=True))
    if len(set(zip(data.sample_groups, labels, strict=True))) > len(of_group):
        raise DataError(
            f"Merged groups mix the levels of {name}, so there is no interaction to test. Load the "
            "data without merging."
        )
    levels = list(dict.fromkeys(of_group.values()))
    reference = of_group.get(reference_of(data) or "")
    reference = reference or reference_among(levels, factor_levels(data.notes).get(name, []))
    if reference is None and len(levels) == 2:
        reference = levels[1]  # the first less the second, as for groups
    return Factor(name, sorted(levels, key=lambda level: level != reference), of_group)


def trait_values(data: DataRecord, name: str) -> Floats:
    """A column of the sheet as numbers, group after group, with NaN where a sample has none."""
    if name == annotations.group_column(data.notes) and name not in data.annotations:
        raise DataError(
            f"The groups are made of {name}, so genes have no slope on it within them. Load the "
            "data with another column as the groups (group), or with none (one_group)."
        )
    annotations.require_column(data, name)
    _require_unblended(data, name)
    numbers = read_numbers(data.annotations[name], name, as_trait=True)
    if numbers is None or numbers.clash:
        holds = f"mixes units ({numbers.clash})" if numbers else "does not hold numbers"
        raise DataError(
            f"The column {name} {holds}, so genes can have no slope on it. To compare its "
            "categories, load the data with it as the groups (group)."
        )
    return np.asarray(numbers.values, float)


def _require_unblended(data: DataRecord, name: str) -> None:
    blended = subjects.blended_columns(data.notes)
    if name not in blended:
        return
    way_out = "Keep one sample of each subject in a group (drop_samples)."
    if blended[name]:
        way_out = f"Load the data with the groups {blended[name]!r} (group), and compare those."
    raise DataError(
        f"A subject's samples were merged although they differ in {name}, so genes can have no "
        f"slope on it. {way_out}"
    )
