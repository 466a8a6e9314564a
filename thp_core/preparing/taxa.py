"""Tables that list taxa at every rank, so that each clade is the sum of those under it."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from thp_core.reading.matrix import Matrix
from thp_core.reading.notices import change
from thp_core.reading.roles import vocabulary

_STEP = re.compile(r"\s*[|;]\s*")
_RANK = re.compile(r"([dkpcofgst])__")
RANKS = {
    "d": "domain",
    "k": "kingdom",
    "p": "phylum",
    "c": "class",
    "o": "order",
    "f": "family",
    "g": "genus",
    "s": "species",
    "t": "strain",
}


def are_nested(names: Sequence[str]) -> bool:
    """Whether most names are lineages whose parent is listed too."""
    if vocabulary.share_matching(_STEP, names) <= 0.5:
        return False
    lineages = {tuple(_STEP.split(name)) for name in names}
    children = [lineage for lineage in lineages if lineage[:-1] in lineages]
    # Two steps with no rank at the root may be a pathway and its part, as in HUMAnN's tables.
    are_taxa = any(len(child) > 2 or _RANK.match(child[0]) for child in children)
    return are_taxa and len(children) > len(lineages) / 2


def keep_one_rank(matrix: Matrix, listed: Sequence[str]) -> Matrix:
    """The rank of the user's list; or else species; or else the rank with the most taxa."""
    ranks = [_rank(name) for name in matrix.genes]
    wanted = set(listed)
    asked = [rank for name, rank in zip(matrix.genes, ranks, strict=True) if name in wanted]
    if not asked and "species" in ranks:
        chosen = "species"
    else:
        chosen = Counter(asked or ranks).most_common(1)[0][0]
    kept = np.flatnonzero(np.array(ranks) == chosen)
    if len(kept) == len(ranks):
        return matrix
    clause = f"kept the {len(kept):,} taxa of one rank ({chosen}), of {len(ranks):,} at all ranks"
    why = "A clade is the sum of those under it. For another rank, list its taxa (genes)."
    return matrix.with_genes(kept).noting(change("one_rank_kept", clause, advice=why, rank=chosen))


def _rank(name: str) -> str:
    lineage = _STEP.split(name)
    prefix = _RANK.match(lineage[-1])
    return RANKS[prefix[1]] if prefix else f"level {len(lineage)}"
