"""Shuffles, subsamples and halves of a data set. A subject's samples always move together."""

from collections.abc import Mapping

import numpy as np

from thp_core.data.dataset import DataRecord
from thp_core.inference.pairing import is_paired
from thp_core.preparing.covariates import independent_columns
from thp_core.support.arrays import Floats, Ints

Rows = Mapping[str, Ints]  # by group


def strata(data: DataRecord) -> list[Rows]:
    """The subjects that occur in the same groups, each such set as aligned rows of those groups.

    Without pairs, each group is a stratum.
    """
    if not is_paired(data):
        return [{group: np.arange(n)} for group, n in data.sizes.items()]
    by_groups: dict[tuple[str, ...], list[dict[str, int]]] = {}
    for places in _places_of_subjects(data):
        by_groups.setdefault(tuple(places), []).append(places)
    found: list[Rows] = []
    for groups, subjects in by_groups.items():
        found.append({group: np.array([places[group] for places in subjects]) for group in groups})
    return found


def shuffled_genes(
    groups: Mapping[str, Floats], layers: list[Rows], random: np.random.Generator
) -> dict[str, Floats]:
    """Each gene is shuffled within each of the `strata`, by one order for all of its groups."""
    shuffled = {group: np.empty_like(x) for group, x in groups.items()}
    p = next(iter(groups.values())).shape[1]
    for stratum in layers:
        size = len(next(iter(stratum.values())))
        order = random.permuted(np.repeat(np.arange(size)[:, None], p, axis=1), axis=0)
        for group, rows in stratum.items():
            shuffled[group][rows] = np.take_along_axis(groups[group][rows], order, axis=0)
    return shuffled


def subsample(
    data: DataRecord, sizes: Mapping[str, int], random: np.random.Generator
) -> DataRecord:
    """Random samples, without replacement: as many as `sizes` says, or more to keep pairs whole."""
    if not is_paired(data):
        rows = {group: random.permutation(n)[: sizes[group]] for group, n in data.sizes.items()}
        return subset(data, rows)
    kept = {group: np.ones(n, bool) for group, n in data.sizes.items()}
    subjects = _places_of_subjects(data)
    for i in random.permutation(len(subjects)):
        if all(kept[group].sum() > sizes[group] for group in subjects[i]):
            for group, row in subjects[i].items():
                kept[group][row] = False
    return subset(data, {group: np.flatnonzero(mask) for group, mask in kept.items()})


def alternate_halves(data: DataRecord) -> list[DataRecord]:
    """Every other subject of each stratum, and the rest."""
    in_second = {group: np.zeros(n, bool) for group, n in data.sizes.items()}
    lead = dict.fromkeys(data.groups, 0)  # of the first half, so that odd strata even out
    for stratum in strata(data):
        starts_second = sum(lead[group] for group in stratum) > 0
        for group, rows in stratum.items():
            in_second[group][rows[int(not starts_second) :: 2]] = True
            lead[group] += len(rows) - 2 * int(in_second[group][rows].sum())
    first = {group: np.flatnonzero(~mask) for group, mask in in_second.items()}
    second = {group: np.flatnonzero(mask) for group, mask in in_second.items()}
    return [subset(data, first), subset(data, second)]


def subset(data: DataRecord, rows: Rows) -> DataRecord:
    """Some of each group's samples, with what a fit needs of them."""
    designs = {
        group: independent_columns(design[rows[group]]) for group, design in data.covariates.items()
    }
    places = np.concatenate([data.rows_of(group)[rows[group]] for group in data.groups])
    return DataRecord(
        data.genes,
        {group: x[rows[group]] for group, x in data.groups.items()},
        covariates={group: design for group, design in designs.items() if design.size},
        subjects={group: [names[i] for i in rows[group]] for group, names in data.subjects.items()},
        samples={group: [names[i] for i in rows[group]] for group, names in data.samples.items()},
        reads=data.reads and data.reads.of(places),
        title=data.title,
        file_ids=data.file_ids,
        look_up_names=data.look_up_names,
        symbols=data.symbols,
        species=data.species,
    )


def _places_of_subjects(data: DataRecord) -> list[dict[str, int]]:
    """For each subject, its row in each group that it occurs in."""
    places: dict[str, dict[str, int]] = {}
    for group in data.groups:
        for row, subject in enumerate(data.subjects[group]):
            places.setdefault(subject, {})[group] = row
    return list(places.values())
