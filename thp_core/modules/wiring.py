"""Which modules are wired differently from group to group, and do the networks differ at all?"""

import math
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from thp_core.data.dataset import DataRecord
from thp_core.data.network_part import MIN_SAMPLES
from thp_core.inference.coexpression.correlations import correlations_of, has_ranks, unit_rows
from thp_core.inference.group_tests import q_values_of
from thp_core.inference.scores import row_products
from thp_core.inference.settings import DifferenceSettings
from thp_core.inference.transform import normal_scores, regress_out
from thp_core.modules.partners import partners_of
from thp_core.modules.record import Modules
from thp_core.modules.shuffles import Wiring, shuffle_p_values
from thp_core.support.arrays import Floats, Ints
from thp_core.support.wording import some

SHUFFLES, MOST_SHUFFLES = 1999, 20_000
LEAST_GENES = 5  # of a module that is tested
TIGHTER = 0.05  # in mean correlation; with less between the groups, the pairs are only rearranged
ERROR_OF_LOG_SPREAD = 1.17  # times 1/√n, for the median distance of normal values
CLEARLY_OFF = 2.5  # standard errors
ODD_VARIANCE = 2  # times the usual one of a sample


@dataclass(frozen=True, eq=False, repr=False)
class ModuleWiring:
    """The answer for some modules and one comparison.

    Attributes:
        table: A row for each tested module, clearest first: module, r_<side>..., tightest_in,
            p_value, q_value. Each r is the mean correlation of the module's pairs of partners.
        p_value: For whether the networks differ at all; 1 if no gene has a partner.
        pairs: How many pairs that rests on.
    """

    settings: DifferenceSettings
    table: pd.DataFrame
    p_value: float
    pairs: int
    shuffles: int

    @property
    def sides(self) -> list[str]:
        return [name.removeprefix("r_") for name in self.table if name.startswith("r_")]

    @property
    def differing(self) -> pd.DataFrame:
        return self.table[self.table.q_value <= self.settings.alpha]


def why_no_wiring(data: DataRecord) -> str:
    """Empty if the wiring of these groups can be compared."""
    if len(data.groups) < 2 and len(data.study.groups) < 2:
        return "Wiring is compared between groups, and this data has only one."
    if len(data.groups) < 2 or not has_ranks(data):
        small = [f"{group} has {n}" for group, n in data.study.sizes.items() if n < MIN_SAMPLES]
        return f"Comparing the wiring needs two groups of {MIN_SAMPLES} samples: {some(small, 3)}."
    return ""


def module_wiring(
    modules: Modules, settings: DifferenceSettings, shuffles: int = SHUFFLES
) -> ModuleWiring:
    """`shuffles` is raised, if need be, until one module alone could pass."""
    return modules.once(
        ("wiring", settings, shuffles), lambda: _tested(modules, settings, shuffles)
    )


def values_by_side(data: DataRecord, settings: DifferenceSettings) -> dict[str, Floats]:
    """For each side of the comparison, genes × samples. Dot products of its rows are r."""
    rows, sides, names = _samples(data, settings)
    unit = correlations_of(data).unit
    return {name: unit_rows(unit[:, rows[sides == t]]) for t, name in enumerate(names)}


def _tested(modules: Modules, settings: DifferenceSettings, shuffles: int) -> ModuleWiring:
    data, membership, p = modules.data, modules.membership, len(modules.membership)
    a, b, _ = partners_of(data)
    is_large = np.bincount(membership) >= LEAST_GENES
    is_large[0] = False
    inside = (membership[a] == membership[b]) & is_large[membership[a]]
    a, b = a[inside], b[inside]
    tested, place = np.unique(membership[a], return_inverse=True)

    # The last set is that of the overall test. A pair in two sets is worked out once.
    every = partners_of(data, either_sign=True)
    keys, column = np.unique(np.append(a * p + b, every.a * p + every.b), return_inverse=True)
    row = np.append(place, np.full(len(every.a), len(tested)))
    ones = np.ones(len(row), np.float32)
    sets = sparse.csc_array((ones, (row, column)), shape=(len(tested) + 1, len(keys)))

    rows, sides, names = _samples(data, settings)
    genes, ends = np.unique(np.divmod(keys, p), return_inverse=True)
    strata = data.subject_strata(rows)
    shuffles = max(shuffles, min(math.ceil(len(tested) / settings.alpha), MOST_SHUFFLES))
    first, second = ends.reshape(2, -1)

    def shuffle() -> Floats:
        x = _damped(_ranked_together(data, genes, settings.groups or data.groups))
        return shuffle_p_values(Wiring(x, sides, strata, first, second, sets), shuffles)

    # Another alpha needs no new shuffles, unless it changes their number.
    p_values = modules.once(("shuffled", settings.groups, settings.versus_rest, shuffles), shuffle)

    tightness = []
    for values in values_by_side(data, settings).values():
        tightness.append(np.bincount(place, row_products(values, a, b)) / np.bincount(place))
    table = _table(tested, dict(zip(names, tightness, strict=True)), p_values[:-1])
    return ModuleWiring(settings, table, float(p_values[-1]), len(every.a), shuffles)


def _ranked_together(data: DataRecord, genes: Ints, compared: Collection[str]) -> Floats:
    """Genes × the compared samples: normal scores of the distances from each group's median.

    Ranks within a group depend on each other, and odd samples displace the rest. A shuffle
    breaks that up, so the true labels would stand out even if the groups were wired alike.
    """
    by_group = []
    for group, values in data.groups.items():
        if group not in compared:
            continue
        x = (values[:, genes] - values[:, genes].mean(axis=0)).T
        if group in data.covariates:
            x = regress_out(x, data.covariates[group])
        # Rounded, so that what the regression leaves of tied values is no spread and no order.
        by_group.append((x - np.median(x, axis=1, keepdims=True)).round(9))
    return normal_scores(np.hstack(_evened(by_group)).round(9))


def _evened(by_group: list[Floats]) -> list[Floats]:
    """Brings a group's distances to the gene's common spread, where they are clearly off it.

    Joint ranks would bend a much wider group's correlations. Evening out every gene would add the
    noise of a small group's spread instead.
    """
    sizes = np.array([x.shape[1] for x in by_group])
    spreads = np.ma.log([np.median(np.abs(x), axis=1) for x in by_group])  # masked where 0
    off = (spreads - np.ma.average(spreads, axis=0, weights=sizes)).filled(0)
    errors = ERROR_OF_LOG_SPREAD * np.sqrt(1 / sizes - 1 / sizes.sum())
    off[np.abs(off) < CLEARLY_OFF * errors[:, None]] = 0
    return [x / np.exp(by)[:, None] for x, by in zip(by_group, off, strict=True)]


def _damped(scores: Floats) -> Floats:
    """Divides each odd sample by how far its variance over the genes exceeds the usual one.

    Otherwise a few odd samples that happen to lie in one group pass for a difference in wiring.
    Damping the others too would turn the chance in an evened spread into such a difference.
    """
    if not scores.size:
        return scores
    variances = np.square(scores).mean(axis=0)
    usual = np.median(variances)
    is_odd = variances > ODD_VARIANCE * usual
    return np.asarray(scores / np.where(is_odd, variances / usual, 1))


def _table(tested: Ints, tightness: dict[str, Floats], p_values: Floats) -> pd.DataFrame:
    r = np.array(list(tightness.values()))
    tightest = np.array(list(tightness), dtype=object)[r.argmax(axis=0)]
    tightest[np.ptp(r, axis=0) < TIGHTER] = np.nan
    table = pd.DataFrame({"module": tested} | {f"r_{side}": x for side, x in tightness.items()})
    table = table.assign(tightest_in=tightest, p_value=p_values, q_value=q_values_of(p_values))
    # Many modules share the smallest p-value that the shuffles allow.
    return table.iloc[np.lexsort((-np.ptp(r, axis=0), p_values))].reset_index(drop=True)


def _samples(data: DataRecord, settings: DifferenceSettings) -> tuple[Ints, Ints, list[str]]:
    """The compared samples, as places in `all_samples`; the side of each; and the sides' names."""
    one = settings.versus_rest
    names = list(settings.groups or data.groups)
    side_of = {group: t for t, group in enumerate(names)}
    if one is not None:
        names = [one, "rest" if one != "rest" else "others"]
        side_of = {group: int(group != one) for group in data.groups}
    sides = np.array([side_of.get(group, -1) for group in data.sample_groups])
    return np.flatnonzero(sides >= 0), sides[sides >= 0], names
