"""Finds the columns that were computed from others: a group's mean, or a normalised copy.

Only the numbers are looked at. A column is known by its position in the header.
"""

from collections.abc import Collection

import numpy as np

from thp_core.reading.roles.number_traits import FEWEST_CELLS
from thp_core.support.arrays import Floats

FEWEST_RANKS = 20  # fewer values can stand in one order in two real samples
FEWEST_COPIED = 4  # samples; fewer sets in one order may be groups of very close replicates
ROWS_PER_WEIGHT = 5  # with fewer, free weights could fit a real sample
LEAST_WEIGHT = 0.02  # of the greatest; less is left by rounding
MOST_DECIMALS = 6
LAST_DIGITS = 1e-3  # the relative error of numbers written with four significant digits

Cells = dict[int, Floats]  # for each column, its numbers in the same rows


def copies(cells: Cells) -> list[list[int]]:
    """Returns the columns of each sample, if most columns repeat another on a new scale.

    Dividing by a size factor, taking logs and rounding all keep the order of the genes, which no
    two real samples share.
    """
    by_sample: list[list[int]] = []
    for j, column in cells.items():
        for same in by_sample:
            if _in_one_order(cells[same[0]], column):
                same.append(j)
                break
        else:
            by_sample.append([j])
    repeated = [same for same in by_sample if len(same) > 1]
    if len(repeated) < FEWEST_COPIED or 2 * sum(map(len, repeated)) <= len(cells):
        return []
    if all(np.array_equal(cells[same[0]], cells[same[1]], equal_nan=True) for same in repeated):
        return []  # pasted twice, which is for the user to mend
    return repeated


def rawness(cells: Cells, columns: Collection[int]) -> tuple[bool, float]:
    """Greatest for the set that is not normalised: whole numbers, whose totals differ most."""
    values = np.nan_to_num(np.column_stack([cells[j] for j in columns]))
    totals = abs(values).sum(axis=0)
    return _last_place(values) == 1, float(totals.std() / totals.mean())


def summaries(cells: Cells, suspects: Collection[int]) -> dict[int, tuple[str, list[int]]]:
    """Returns, for each suspect that sums up other columns, how it does so and which they are."""
    found: dict[int, tuple[str, list[int]]] = {}
    columns = [j for j, column in cells.items() if np.isfinite(column).mean() > 0.5]
    if len(columns) < 3:
        return found
    values = np.column_stack([cells[j] for j in columns])
    values = values[np.isfinite(values).all(axis=1) & values.any(axis=1)]
    if len(values) < FEWEST_CELLS:
        return found

    searching = True
    while searching:  # a mean of all samples is plain only once the groups' means are gone
        searching = False
        for i, j in enumerate(columns):
            if j in found or j not in suspects:
                continue
            others = [k for k, other in enumerate(columns) if other != j and other not in found]
            if len(others) < 2:
                continue
            likely = [others[k] for k in _likely_members(values[:, i], values[:, others])]
            for size in range(len(likely), 1, -1):
                members = sorted(likely[:size])
                how = _computed_from(values[:, i], values[:, members])
                if how:
                    found[j] = how, [columns[k] for k in members]
                    searching = True
                    break
    return found


def _in_one_order(first: Floats, second: Floats) -> bool:
    seen = np.isfinite(first) & np.isfinite(second)
    first, second = first[seen], second[seen]
    ordered = second[np.lexsort((second, first))]
    if (ordered[1:] < ordered[:-1]).any():
        return False
    return min(len(set(first)), len(set(second))) >= FEWEST_RANKS


def _likely_members(column: Floats, others: Floats) -> list[int]:
    """The columns that weigh in a fit of `column` with no negative weight, the heaviest first.

    A mean has such a fit. A replicate has none: it is a multiple of the mean less the others.
    """
    if (column < others.min(axis=1) - _last_place(column)).any():
        return []  # no summary lies below all columns; this spares most tables the fit
    from scipy.optimize import nnls  # slow to import

    size = abs(column) + abs(column).mean()  # so that a few large genes do not decide
    if not size.all():
        return []
    try:
        weights, _ = nnls(others / size[:, None], column / size)
    except RuntimeError:  # it did not settle, as an exact fit would
        return []
    return [int(k) for k in np.argsort(-weights) if weights[k] > LEAST_WEIGHT * weights.max()]


def _computed_from(column: Floats, members: Floats) -> str | None:
    """Whether the column is some kind of mean of the members, or their sum, up to rounding."""
    size = members.shape[1]
    # Each way: its values, and the sum of the members' weights in them.
    ways = {
        "mean": (members.mean(axis=1), 1.0),
        "sum": (members.sum(axis=1), float(size)),
        "median": (np.median(members, axis=1), 1.0),
    }
    weights = np.linalg.lstsq(members, column, rcond=None)[0]
    if len(column) >= ROWS_PER_WEIGHT * size and weights.min() > LEAST_WEIGHT * weights.max():
        ways["weighted mean"] = (members @ weights, weights.sum())  # normalised, beside raw values

    own_rounding, their_rounding = _last_place(column), _last_place(members)
    for how, (values, weight) in ways.items():
        slack = (own_rounding + weight * their_rounding) / 2 + LAST_DIGITS * abs(column)
        if (abs(values - column) > slack).any():
            continue
        # Low counts agree by chance, so only rows where a real sample would miss are evidence.
        telling = weight * _noise(members) > 2 * slack
        if telling.sum() >= FEWEST_CELLS + min(size, FEWEST_CELLS):
            return how
    return None


def _noise(members: Floats) -> Floats:
    """Each row's spread, once depth is taken out as a factor or, as from logs, as a shift."""
    levels = np.maximum(abs(members).mean(axis=0), np.finfo(float).tiny)
    scaled = members / levels * levels.mean()
    shifted = members - members.mean(axis=0)
    return np.asarray(np.minimum(scaled.std(axis=1), shifted.std(axis=1)))


def _last_place(values: Floats) -> float:
    """The unit that the values were rounded to, such as 1 or 0.01."""
    for decimals in range(MOST_DECIMALS):
        if np.allclose(values, values.round(decimals), rtol=1e-12, atol=0):
            return 10.0**-decimals
    return 10.0**-MOST_DECIMALS
