"""Which gene sets are over-represented in the modules and the hubs?

One-sided hypergeometric tests.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from thp_core.data.dataset import DataRecord
from thp_core.inference.pairs import q_values
from thp_core.knowledge.set_collections import CELL_TYPES, GO, HALLMARK
from thp_core.modules.gene_sets import MIN_GENES, GeneSets, OwnSets, built_in, incidence
from thp_core.modules.record import Modules
from thp_core.support.arrays import Floats, Ints, Mask

LEVEL = 0.05  # the usual false discovery rate
SAME_GENES = 0.7  # a term that shares this much of its genes with a better one repeats it
COLUMNS = [
    "tested",
    "gene_set",
    "overlap",
    "tested_size",
    "set_size",
    "p_value",
    "q_value",
    "genes",
]
USUAL_COLLECTIONS = (CELL_TYPES, HALLMARK, GO)  # that name modules; ties go to the earlier


class Overlaps(NamedTuple):
    """A row for a list and a set that share genes. Best first, and among ties the smaller set."""

    tested: Ints  # the list, by its place
    set: Ints
    overlap: Ints
    tested_size: Ints
    set_size: Ints
    p_value: Floats
    q_value: Floats

    def take(self, rows: Ints | Mask) -> "Overlaps":
        return Overlaps._make(column[rows] for column in self)


def tested_modules(modules: Modules) -> dict[int, Ints]:
    """The genes of each module that is large enough for a test."""
    numbered = enumerate(modules.members, 1)
    return {module: genes for module, genes in numbered if len(genes) >= MIN_GENES}


def of_lists(
    data: DataRecord, lists: Mapping[str, Ints], sets: GeneSets | None, level: float
) -> pd.DataFrame:
    if sets is None or not lists:
        return pd.DataFrame(columns=[*COLUMNS, "term_id"])
    found = corrected_by_list(lists.values(), sets)
    found = found.take(found.q_value <= level)
    return _described(data, found, lists, sets).assign(term_id=sets.ids[found.set])


def in_several(
    data: DataRecord, lists: Mapping[str, Ints], collections: Sequence[GeneSets]
) -> pd.DataFrame:
    """The sets that pass, best first, with their `source`. Each collection is corrected alone."""
    parts = [of_lists(data, lists, sets, LEVEL).assign(source=sets.source) for sets in collections]
    parts = [part for part in parts if len(part)]
    if not parts:
        return pd.DataFrame(columns=[*COLUMNS, "term_id", "source"])
    return pd.concat(parts).sort_values("q_value", kind="stable", ignore_index=True)


def of_module(modules: Modules, module: int) -> pd.DataFrame:
    """The sets that stand out in one module, of those that may name it."""
    lists = {"": np.flatnonzero(modules.membership == module)}
    return in_several(modules.data, lists, naming_sets(modules))


def naming_sets(modules: Modules) -> list[GeneSets]:
    chosen = modules.naming_sets
    if isinstance(chosen, OwnSets):
        return [chosen.among(len(modules.membership))]
    return usable_collections(modules.data, [chosen] if chosen else USUAL_COLLECTIONS)


def usable_collections(
    data: DataRecord, collections: Iterable[str], among: Mask | None = None
) -> list[GeneSets]:
    found = (built_in(data, among, collection) for collection in collections)
    return [sets for sets in found if sets is not None]


def corrected_by_list(lists: Iterable[Ints], sets: GeneSets) -> Overlaps:
    """Benjamini–Hochberg over all the sets, for each list."""
    # The user's own sets are few and chosen, so their smallest overlaps are listed too.
    found = _overlaps(lists, sets, least=MIN_GENES if sets.collection else 1)
    for rows in _rows_by_list(found).values():
        found.q_value[rows] = q_values(found.p_value[rows], len(sets.titles))
    return found


def _rows_by_list(found: Overlaps) -> dict[int, Ints]:
    order = np.argsort(found.tested, kind="stable")
    tested, starts = np.unique(found.tested[order], return_index=True)
    return dict(zip(tested.tolist(), np.split(order, starts)[1:], strict=True))


def _overlaps(lists: Iterable[Ints], sets: GeneSets, least: int) -> Overlaps:
    """The q-values are left for the caller to fill in."""
    background = sets.members.shape[0]
    items = incidence((sets.item[genes] for genes in lists), background)
    counts = (items @ sets.members).tocoo()
    enough = counts.data >= least
    which, column, overlap = counts.row[enough], counts.col[enough], counts.data[enough]
    drawn = items.sum(axis=1)[which]
    marked = sets.members.sum(axis=0)[column]
    p_value = upper_tail(overlap, drawn, marked, background)
    found = Overlaps(which, column, overlap, drawn, marked, p_value, np.full(len(which), np.nan))
    return found.take(np.lexsort((which, column, sets.whole_sizes[column], p_value)))


def upper_tail(overlap: Ints, drawn: Ints, marked: Ints, total: int) -> Floats:
    """The hypergeometric P(X ≥ overlap).

    SciPy's takes seconds for the thousands of tests of one network.
    """
    log_factorial = special.gammaln(np.arange(total + 1) + 1.0)

    def log_choose(n: Ints | int, k: Ints) -> Floats:
        return np.asarray(log_factorial[n] - log_factorial[k] - log_factorial[n - k])

    terms = np.minimum(drawn, marked) - overlap + 1
    test = np.repeat(np.arange(len(overlap)), terms)
    x = overlap[test] + np.arange(len(test)) - np.repeat(np.cumsum(terms) - terms, terms)
    n, m = drawn[test], marked[test]
    chances = np.exp(log_choose(m, x) + log_choose(total - m, n - x) - log_choose(total, n))
    return np.bincount(test, chances, minlength=len(overlap)).astype(float).clip(0, 1)


def _described(
    data: DataRecord, found: Overlaps, lists: Mapping[str, Ints], sets: GeneSets
) -> pd.DataFrame:
    names, titles = np.array(data.genes, dtype=object), np.array(list(lists), dtype=object)
    shared = np.empty(len(found.set), dtype=object)
    for tested, rows in _rows_by_list(found).items():
        genes = lists[titles[tested]]
        genes = genes[sets.item[genes] >= 0]
        genes = genes[np.argsort(names[genes])]
        inside = sets.members[sets.item[genes]][:, found.set[rows]].toarray() > 0
        shared[rows] = [", ".join(names[genes[column]]) for column in inside.T]
    words = {"tested": titles[found.tested], "gene_set": sets.titles[found.set], "genes": shared}
    return pd.DataFrame(found._asdict() | words)[COLUMNS]


def folded(terms: pd.DataFrame) -> pd.DataFrame:
    """Of terms that rest on much the same genes, keep the best.

    The column `similar` lists the others.
    """
    kept: dict[int, set[str]] = {}
    similar: dict[int, list[str]] = {}
    for row, (title, listed) in enumerate(zip(terms.gene_set, terms.genes, strict=True)):
        genes = set(listed.split(", "))
        twins = (i for i, better in kept.items() if len(genes & better) >= SAME_GENES * len(genes))
        if (twin := next(twins, None)) is None:
            kept[row], similar[row] = genes, []
        else:
            similar[twin].append(title)
    return terms.iloc[list(kept)].assign(similar=["; ".join(titles) for titles in similar.values()])
