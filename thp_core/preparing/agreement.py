"""Whether samples that share a label are more alike than chance makes them, as a subject's are."""

from collections import Counter
from itertools import permutations, product
from math import factorial, prod

import numpy as np

from thp_core.support.arrays import Floats, Ints

AS_HIGH_SHARE = 0.01  # of the other assignments, at most
SHUFFLES, MOST_LISTED = 999, 15_000  # up to the latter, every assignment is tried
# These bound the time. Shared values show long before.
MOST_GENES, MOST_SAMPLES = 2_000, 400
HIGHEST_LOG = 50
FEWEST_GENES_FOR_DEPTH = 200


def values_agree(values: Floats, labels: list[str], groups: list[str]) -> bool:
    """Compares the labels with other assignments of them within the groups.

    `values` is (samples, genes), as read. An empty label is shared with no other sample.
    """
    sizes = Counter(filter(None, labels))
    shared_first = sorted(range(len(labels)), key=lambda i: (sizes[labels[i]] < 2, labels[i]))
    rows = np.array(shared_first[:MOST_SAMPLES])
    label, group = np.array(labels)[rows], np.array(groups)[rows]
    members: list[Ints] = [np.flatnonzero(group == name) for name in np.unique(group)]

    scores = _standardised(_highest_genes(values, rows), members)
    products = scores @ scores.T
    is_shared = (label[:, None] == label) & (label != "")
    first, second = np.nonzero(np.triu(is_shared, 1))
    observed = products[first, second].sum()

    others = as_high = 0
    orders = _orders(members)
    for some in np.array_split(orders, 1 + len(orders) * len(first) // 1_000_000):
        pairs = some[:, first], some[:, second]
        is_other = ~is_shared[pairs].all(axis=1)
        others += int(is_other.sum())
        as_high += int((products[pairs].sum(axis=1)[is_other] >= observed - 1e-9).sum())
    return others > 0 and as_high <= AS_HIGH_SHARE * others


def _highest_genes(values: Floats, rows: Ints) -> Floats:
    """On a log scale, with NaN for gaps."""
    totals = values.sum(axis=0, where=np.isfinite(values))
    chosen = values[np.ix_(rows, np.argsort(-totals, kind="stable")[:MOST_GENES])].astype(float)
    if (chosen > HIGHEST_LOG).any() and not (chosen < 0).any():
        return np.log2(chosen + 1)
    return chosen


def _standardised(values: Floats, members: list[Ints]) -> Floats:
    """Each gene within each group, with zero for gaps."""
    scores = np.zeros_like(values)
    for rows in members:
        known = np.ma.masked_invalid(values[rows])
        centred = known - known.mean(axis=0)
        if values.shape[1] >= FEWEST_GENES_FOR_DEPTH:  # or depth would drown what a subject shares
            centred -= centred.mean(axis=1, keepdims=True)
        spread = np.ma.masked_less(centred.std(axis=0), 1e-9)
        scores[rows] = np.ma.filled(centred / spread, 0)
    return scores


def _orders(members: list[Ints]) -> Ints:
    """(assignments, samples): orders of the samples that keep each in its group."""
    places = np.concatenate(members)
    if prod(factorial(len(rows)) for rows in members) <= MOST_LISTED:
        every = product(*(permutations(rows.tolist()) for rows in members))
        orders = np.array([sum(order, ()) for order in every])
    else:
        random = np.random.default_rng(0)
        copies = [np.tile(rows, (SHUFFLES, 1)) for rows in members]
        orders = np.hstack([random.permuted(rows, axis=1) for rows in copies])
    return orders[:, np.argsort(places)]
