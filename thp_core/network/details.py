"""One link or one gene, up close."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from thp_core.data.dataset import Dataset
from thp_core.inference.hypotheses import hypothesis_for
from thp_core.inference.pairs import score_pairs
from thp_core.inference.scores import fisher_interval
from thp_core.network.tables import edge_table
from thp_core.support.errors import DataError

if TYPE_CHECKING:
    from thp_core.network.linked import LinkedGenes


@dataclass(frozen=True, eq=False)
class Link:
    """In `samples`, the adjusted values have the other genes' influence taken out.

    Their correlation is r.
    """

    gene_a: str
    gene_b: str
    p_value: float
    q_value: float | None  # None if the pair is not an edge
    groups: pd.DataFrame  # group, samples, z, r, r_low, r_high
    samples: pd.DataFrame  # group, sample, raw_a, raw_b, adjusted_a, adjusted_b
    data: Dataset


def link(net: "LinkedGenes", gene_a: str, gene_b: str) -> Link:
    data, residuals = net.fit.data, net.fit.residuals
    a, b = data.index(gene_a), data.index(gene_b)
    if a == b:
        raise DataError(f"A link joins two different genes, and both of these are {gene_a}.")
    first, second = np.array([a]), np.array([b])
    scored = score_pairs(residuals, hypothesis_for(net.settings, residuals.n), first, second)
    r = scored.r[:, 0]
    low, high = fisher_interval(r, residuals.n)
    groups = {
        "group": list(data.groups),
        "samples": list(data.sizes.values()),
        "z": scored.z[:, 0],
        "r": r,
    }

    ab, ba = (
        residuals.standardised(first, second)[:, 0],
        residuals.standardised(second, first)[:, 0],
    )
    samples = []
    for t, (group, x) in enumerate(data.groups.items()):
        e, scale = residuals.unit[t], residuals.sd[t] * np.sqrt(len(x))
        adjusted = {
            "adjusted_a": scale[a] * (e[a] + ab[t] * e[b]),
            "adjusted_b": scale[b] * (e[b] + ba[t] * e[a]),
        }
        raw = {"raw_a": x[:, a], "raw_b": x[:, b]}
        samples.append(
            pd.DataFrame({"group": group, "sample": data.sample_names(group), **raw, **adjusted})
        )

    q_value = net.selection.q_value[net.linked.rows_of(a, b)]
    return Link(
        gene_a,
        gene_b,
        float(scored.p_value[0]),
        float(q_value[0]) if q_value.size else None,
        pd.DataFrame({**groups, "r_low": low, "r_high": high}),
        pd.concat(samples, ignore_index=True),
        data,
    )


def neighbours(net: "LinkedGenes", gene: str) -> pd.DataFrame:
    j = net.fit.data.index(gene)
    table = edge_table(net, np.flatnonzero((net.linked.a == j) | (net.linked.b == j)))
    gene_a, gene_b = table.pop("gene_a"), table.pop("gene_b")
    table.insert(0, "neighbour", gene_b.where(gene_a == gene, gene_a))
    return table
