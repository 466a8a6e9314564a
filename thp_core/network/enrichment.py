"""Which gene sets are over-represented in the modules and the hubs?

One-sided hypergeometric tests.
"""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import pandas as pd
from scipy import special

from thp_core.data.dataset import DataRecord
from thp_core.inference.pairs import q_values
from thp_core.knowledge.set_collections import CELL_TYPES, GO, HALLMARK
from thp_core.network.gene_sets import MIN_GENES, GeneSets, OwnSets, built_in, incidence
from thp_core.network.modules import members_of, membership_of
from thp_core.network.network import NetworkRecord
from thp_core.network.tables import is_top_hub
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
HUBS = "hubs"
USUAL_COLLECTIONS = (CELL_TYPES, HALLMARK, GO)  # that name modules; ties go to the earlier


def tested_lists(net: NetworkRecord) -> dict[str, Ints]:
    lists = {f"module {m}": genes for m, genes in enumerate(members_of(membership_of(net)), 1)}
    lists[HUBS] = np.flatnonzero(is_top_hub(net.degrees))
    return {name: genes for name, genes in lists.items() if len(genes) >= MIN_GENES}


def in_collection(net: NetworkRecord, collection: str = GO, level: float = 1) -> pd.DataFrame:
    """The overlaps of three or more genes whose q-value is at most `level`.

    Each list is corrected on its own.
    """
    return of_lists(net.data, tested_lists(net), built_in(net.data, collection=collection), level)


def of_lists(
    data: DataRecord, lists: Mapping[str, Ints], sets: GeneSets | None, level: float
) -> pd.DataFrame:
    if sets is None or not lists:
        return pd.DataFrame(columns=[*COLUMNS, "term_id"])
    found = corrected_by_list(lists, sets)
    found = found[found.q_value <= level]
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


def of_module(net: NetworkRecord, module: int) -> pd.DataFrame:
    """The sets that stand out in one module, of those that may name it."""
    lists = {"": np.flatnonzero(membership_of(net) == module)}
    return in_several(net.data, lists, naming_sets(net))


def naming_sets(net: NetworkRecord) -> list[GeneSets]:
    chosen = net.choices.naming_sets
    if isinstance(chosen, OwnSets):
        return [chosen.among(len(net.degrees))]
    return usable_collections(net.data, [chosen] if chosen else USUAL_COLLECTIONS)


def usable_collections(
    data: DataRecord, collections: Iterable[str], among: Mask | None = None
) -> list[GeneSets]:
    found = (built_in(data, among, collection) for collection in collections)
    return [sets for sets in found if sets is not None]


def in_own_sets(net: NetworkRecord, own: OwnSets) -> pd.DataFrame:
    """All analysed genes are the background, and FDR is controlled over all tests, also those with
    no overlap.
    """
    sets, lists = own.among(len(net.degrees)), tested_lists(net)
    if not lists:
        return pd.DataFrame(columns=COLUMNS)
    found = _overlaps(lists, sets, least=1)
    found["q_value"] = q_values(found.p_value.to_numpy(), len(lists) * len(sets.titles))
    return _described(net.data, found, lists, sets).sort_values(
        ["p_value", "tested", "gene_set"], ignore_index=True
    )


def corrected_by_list(lists: Mapping[str, Ints], sets: GeneSets) -> pd.DataFrame:
    """Benjamini–Hochberg over all the sets, for each list.

    Best first, and among ties the smaller set.
    """
    found = _overlaps(lists, sets, least=MIN_GENES)
    ratio = found.p_value * len(sets.titles) / (found.groupby("tested").cumcount() + 1)
    found["q_value"] = ratio[::-1].groupby(found.tested).cummin().clip(upper=1)
    return found


def _overlaps(lists: Mapping[str, Ints], sets: GeneSets, least: int) -> pd.DataFrame:
    items = [np.setdiff1d(sets.item[genes], -1) for genes in lists.values()]
    background = sets.members.shape[0]
    counts = (incidence(items, background) @ sets.members).tocoo()
    enough = counts.data >= least
    which, column, overlap = counts.row[enough], counts.col[enough], counts.data[enough]
    drawn = np.array([len(some) for some in items])[which]
    marked = sets.members.sum(axis=0)[column]
    p_value = upper_tail(overlap, drawn, marked, background)
    columns = {
        "set": column,
        "overlap": overlap,
        "tested_size": drawn,
        "set_size": marked,
        "p_value": p_value,
    }
    table = pd.DataFrame({"tested": np.array(list(lists), dtype=object)[which], **columns})
    best_first = np.lexsort((which, column, sets.whole_sizes[column], p_value))
    return table.iloc[best_first].reset_index(drop=True)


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
    data: DataRecord, found: pd.DataFrame, lists: Mapping[str, Ints], sets: GeneSets
) -> pd.DataFrame:
    names, shared = np.array(data.genes, dtype=object), np.empty(len(found), dtype=object)
    for tested, rows in found.groupby("tested").indices.items():
        genes = lists[tested][sets.item[lists[tested]] >= 0]
        genes = genes[np.argsort(names[genes])]
        inside = sets.members[sets.item[genes]][:, found.set.to_numpy()[rows]].toarray() > 0
        shared[rows] = [", ".join(names[genes[column]]) for column in inside.T]
    return found.assign(gene_set=sets.titles[found.set], genes=shared)[COLUMNS].reset_index(
        drop=True
    )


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
