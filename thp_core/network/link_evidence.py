"""One pair of genes, up close."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from thp_core.data.dataset import DataRecord
from thp_core.inference.intervals import partial_correlations
from thp_core.network.network import NetworkRecord
from thp_core.support.errors import DataError


@dataclass(frozen=True, eq=False)
class LinkRecord:
    """In `samples`, the adjusted values have the other genes' influence taken out.

    Their correlation is r.
    """

    gene_a: str
    gene_b: str
    p_value: float
    q_value: float | None  # None if the pair is not an edge
    groups: pd.DataFrame  # group, samples, z, r, r_low, r_high, estimate
    samples: pd.DataFrame  # group, sample, raw_a, raw_b, adjusted_a, adjusted_b
    data: DataRecord


def link_evidence(net: NetworkRecord, gene_a: str, gene_b: str) -> LinkRecord:
    data, residuals = net.data, net.fit.residuals
    a, b = data.index(gene_a), data.index(gene_b)
    if a == b:
        raise DataError(f"A link joins two different genes, and both of these are {gene_a}.")
    first, second = np.array([a]), np.array([b])
    scored = net.kind.score(net.fit, net.settings, first, second)
    r = scored.r[:, 0]
    estimate, low, high = (column[:, 0] for column in partial_correlations(net.fit, scored))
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
    return LinkRecord(
        gene_a,
        gene_b,
        float(scored.p_value[0]),
        float(q_value[0]) if q_value.size else None,
        pd.DataFrame({**groups, "r_low": low, "r_high": high, "estimate": estimate}),
        pd.concat(samples, ignore_index=True),
        data,
    )
