"""Which built-in gene sets are over-represented among the genes that rise, or that fall?"""

import numpy as np
import pandas as pd

from thp_core.analyses.levels.levels import LevelsRecord
from thp_core.data.dataset import every_gene
from thp_core.knowledge.set_collections import COLLECTIONS
from thp_core.modules import enrichment
from thp_core.modules.gene_sets import MIN_GENES
from thp_core.support.caches import once


def level_enrichment(levels: LevelsRecord) -> pd.DataFrame:
    """The sets that pass at an FDR of 5%, best first, with the tested genes as background.

    The columns are those of the modules' enrichment, and `source`. `tested` names the list, as in
    "higher in T".
    """
    return once(levels.memo, "enrichment", lambda: _passing_sets(levels))


def _passing_sets(levels: LevelsRecord) -> pd.DataFrame:
    whole, lists = every_gene(levels.data), {}
    table = levels.table.sort_index()
    for side in levels.sides or whole.groups:
        genes = np.flatnonzero((table.q_value <= levels.alpha) & (table.higher_in == side))
        if len(genes) >= MIN_GENES:
            lists[levels.direction(side)] = genes
    tested = table.p_value.notna().to_numpy()
    collections = enrichment.usable_collections(whole, COLLECTIONS, tested) if lists else []
    return enrichment.in_several(whole, lists, collections)
