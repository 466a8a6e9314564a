"""A name for each module: its best gene set, or else its leading genes. A name is a hint."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from thp_core.network.enrichment import LEVEL, corrected_by_list, naming_sets, tested_lists
from thp_core.network.modules import members_of

if TYPE_CHECKING:
    from thp_core.network.clustered import ClusteredGenes

LEADING_GENES = 3


def module_names(net: "ClusteredGenes") -> pd.DataFrame:
    """A row for each module, in order: module, size, name, term, q_value, term_id, genes (best
    connected first).
    """
    labels = net.fit.data.names.labels
    ranked = [
        sorted(genes, key=lambda j: (-net.degrees[j], labels[j]))
        for genes in members_of(net.membership)
    ]
    genes = [[labels[j] for j in members] for members in ranked]
    table = pd.DataFrame(
        {"module": np.arange(1, len(genes) + 1), "size": np.array([*map(len, genes)], dtype=int)}
    )
    best = _best_terms(net).reindex([f"module {m}" for m in table.module]).reset_index(drop=True)
    leading = pd.Series([", ".join(names[:LEADING_GENES]) for names in genes], dtype=object)
    table["name"] = best.term.where(best.term.notna(), leading)
    return table.join(best).assign(genes=[", ".join(names) for names in genes])


def _best_terms(net: "ClusteredGenes") -> pd.DataFrame:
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
