"""A name for each module: its best gene set, or else its leading genes. A name is a hint."""

import numpy as np
import pandas as pd

from thp_core.network.enrichment import LEVEL, corrected_by_list, naming_sets, tested_lists
from thp_core.network.modules import members_of, membership_of
from thp_core.network.network import NetworkRecord
from thp_core.support.arrays import Ints

LEADING_GENES = 3


def module_names(net: NetworkRecord) -> pd.DataFrame:
    """A row for each module, in order: module, size, name, term, q_value, term_id, genes."""
    return net.once(("names", net.choices.naming_sets), lambda: _named(net))


def _named(net: NetworkRecord) -> pd.DataFrame:
    genes = [_best_connected_first(net, members) for members in members_of(membership_of(net))]
    sizes = np.array([len(labels) for labels in genes], dtype=int)
    table = pd.DataFrame({"module": np.arange(1, len(genes) + 1), "size": sizes})
    best = _best_terms(net).reindex([f"module {m}" for m in table.module]).reset_index(drop=True)
    leading = pd.Series([", ".join(labels[:LEADING_GENES]) for labels in genes], dtype=object)
    table["name"] = best.term.where(best.term.notna(), leading)
    return table.join(best).assign(genes=[", ".join(labels) for labels in genes])


def _best_connected_first(net: NetworkRecord, genes: Ints) -> list[str]:
    labels = net.names.labels
    return [labels[j] for j in sorted(genes, key=lambda j: (-net.degrees[j], labels[j]))]


def _best_terms(net: NetworkRecord) -> pd.DataFrame:
    sets, lists = naming_sets(net), tested_lists(net)
    if sets is None or not lists:
        return pd.DataFrame({"term": [], "q_value": [], "term_id": []}).astype(
            {"term": object, "term_id": object}
        )
    found = corrected_by_list(lists, sets)
    best = found[found.q_value <= LEVEL].drop_duplicates("tested")
    columns = {
        "term": sets.titles[best.set],
        "q_value": best.q_value.to_numpy(),
        "term_id": sets.ids[best.set],
    }
    return pd.DataFrame(columns, best.tested).astype({"term": object, "term_id": object})
