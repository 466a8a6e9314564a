"""The built-in collections of gene sets: cell types, Hallmark, the Gene Ontology and Reactome."""

from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from thp_core.knowledge.ontology import Ontology, ontology
from thp_core.knowledge.store import CREDITS, table


class Collection(NamedTuple):
    title: str  # as the column `source` has it
    credit: str


CELL_TYPES, HALLMARK, GO, REACTOME = "cell-types", "hallmark", "go", "reactome"
COLLECTIONS = {
    CELL_TYPES: Collection(
        "cell types",
        "cell types derived from MSigDB's collection C8 (v2023.2; CC BY 4.0; model-labelled)",
    ),
    HALLMARK: Collection(
        "Hallmark", "MSigDB's Hallmark sets (v2023.2; Liberzon et al. 2015; CC BY 4.0; renamed)"
    ),
    GO: Collection("Gene Ontology", CREDITS["ontology"]),
    REACTOME: Collection("Reactome", "Reactome (2022; Gillespie et al. 2022; CC0)"),
}


@cache
def sets_of(collection: str) -> Ontology:
    """Every collection comes in the shape of the Gene Ontology: human genes × sets."""
    if collection == GO:
        return ontology()
    sets, human = table(collection.replace("-", "_")), table("human")
    symbols = [listed.split() for listed in sets.genes]
    sizes = np.array([len(some) for some in symbols])
    rows = pd.Index(human.symbol).get_indexer([symbol for some in symbols for symbol in some])
    layout = (np.ones(len(rows), np.int32), rows, np.append(0, sizes.cumsum()))
    members = sparse.csc_array(layout, shape=(len(human), len(sets))).tocsr()
    ids = np.array([set_id or None for set_id in sets.id], dtype=object)
    return Ontology(ids, sets.term.to_numpy(), members, sizes)
