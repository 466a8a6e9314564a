"""One model of all the samples: their groups, their subjects, and what covariates it can bear."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from thp_core.data.dataset import DataRecord
from thp_core.inference.linear_model import Design
from thp_core.inference.settings import DifferenceSettings
from thp_core.support.arrays import Floats, Ints
from thp_core.support.errors import DataError


@dataclass(frozen=True, eq=False)
class Model:
    design: Design
    groups: list[str]  # whose samples it holds
    subjects: int  # those that have a term
    adjusted: list[str]  # covariates
    confounded: list[str]  # covariates that had to be left out


def model_of(data: DataRecord, settings: DifferenceSettings) -> Model:
    groups = list(data.groups)
    design = _design(data, groups, settings)
    if not design.is_testable and settings.groups:
        # Subjects tie one side to a third group. The two share none, so they can stand alone.
        groups = [group for group in groups if group in settings.groups]
        design = _design(data, groups, settings)
    if not design.is_testable:
        raise DataError(
            "Some of these groups share their subjects and others share none, so one test of "
            "levels cannot cover them all. Compare two groups at a time."
        )

    rows = np.repeat([group in groups for group in data.groups], list(data.sizes.values()))
    adjusted, confounded = [], []
    for name, columns in data.pooled_covariates.items():
        wider = replace(design, columns=np.hstack([design.columns, _standardised(columns[rows])]))
        if wider.is_testable:
            design = wider
            adjusted.append(name)
        else:
            confounded.append(name)
    return Model(design, groups, len(_shared_subjects(data, groups)), adjusted, confounded)


def _design(data: DataRecord, groups: list[str], settings: DifferenceSettings) -> Design:
    indicators = np.repeat(np.eye(len(groups)), [data.sizes[group] for group in groups], axis=0)
    return Design(indicators, _strata(data, groups), _contrasts(groups, settings))


def _contrasts(groups: list[str], settings: DifferenceSettings) -> Floats:
    """With no sides chosen, the first group less each of the others."""
    unit = dict(zip(groups, np.eye(len(groups)), strict=True))
    if settings.groups:
        first, second = settings.groups
        return np.array([unit[first] - unit[second]])
    if settings.versus_rest is not None:
        one = unit.pop(settings.versus_rest)
        return np.array([one - np.mean(list(unit.values()), axis=0)])
    return np.array([unit[groups[0]] - unit[group] for group in groups[1:]])


def _strata(data: DataRecord, groups: list[str]) -> Ints:
    """A stratum for each subject that is in several groups, and stratum 0 for the other samples."""
    number = {subject: i for i, subject in enumerate(_shared_subjects(data, groups), 1)}
    if not number:
        return np.zeros(sum(data.sizes[group] for group in groups), int)
    return np.array([number.get(name, 0) for group in groups for name in data.subjects[group]])


def _shared_subjects(data: DataRecord, groups: list[str]) -> list[str]:
    times = Counter(subject for group in groups for subject in data.subjects.get(group, []))
    return [subject for subject in times if times[subject] > 1]


def _standardised(columns: Floats) -> Floats:
    varied = columns[:, np.ptp(columns, axis=0) > 0]
    standardised: Floats = (varied - varied.mean(axis=0)) / varied.std(axis=0)
    return standardised
