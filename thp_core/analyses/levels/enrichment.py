"""Which built-in gene sets are over-represented among the genes that rise, or that fall?"""

import numpy as np
import pandas as pd

from thp_core.analyses.levels.levels import LevelsRecord
from thp_core.data.dataset import every_gene
from thp_core.network import enrichment
from thp_core.network.gene_sets import MIN_GENES, built_in


def level_enrichment(levels: LevelsRecord) -> pd.DataFrame:
    """The sets that pass at an FDR of 5%, best first, with the tested genes as background.

    The columns are those of the modules' enrichment. `tested` names the list, as in "higher in T".
    """
    if "enrichment" not in levels.memo:
        levels.memo["enrichment"] = _passing_sets(levels)
    return levels.memo["enrichment"]


def _passing_sets(levels: LevelsRecord) -> pd.DataFrame:
    whole, lists = every_gene(levels.data), {}
    for side in levels.sides or levels.model.groups:
        genes = np.flatnonzero(levels.differs & (levels.higher_in == side))
        if len(genes) >= MIN_GENES:
            lists[f"{'higher' if levels.sides else 'highest'} in {side}"] = genes
    sets = built_in(whole, among=np.isfinite(levels.p_values)) if lists else None
    return enrichment.of_lists(whole, lists, sets, enrichment.LEVEL)
