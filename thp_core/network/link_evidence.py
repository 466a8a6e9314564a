"""One pair of genes, up close."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from thp_core.data.dataset import DataRecord
from thp_core.network.network import NetworkRecord
from thp_core.support.errors import DataError


@dataclass(frozen=True, eq=False)
class LinkRecord:
    """In `samples`, the correlation of the adjusted values is r."""

    gene_a: str
    gene_b: str
    p_value: float
    q_value: float | None  # None if the pair is not an edge
    groups: pd.DataFrame  # group, samples, z, r, r_low, r_high, estimate
    samples: pd.DataFrame  # group, sample, raw_a, raw_b, adjusted_a, adjusted_b
    data: DataRecord
    measure: str  # what r is


def link_evidence(net: NetworkRecord, gene_a: str, gene_b: str) -> LinkRecord:
    data, kind = net.data, net.kind
    a, b = data.index(gene_a), data.index(gene_b)
    if a == b:
        raise DataError(f"A link joins two different genes, and both of these are {gene_a}.")
    row = net.linked.rows_of(a, b)
    if row.size:
        scored, q_value = net.linked.take(row), float(net.selection.q_value[row[0]])
    else:
        scored, q_value = kind.score(net.basis, net.settings, np.array([a]), np.array([b])), None

    intervals = kind.intervals(net.basis, scored)
    groups = pd.DataFrame({"group": list(data.groups), "samples": list(data.sizes.values())})
    groups = groups.assign(z=scored.z[:, 0], r=scored.r[:, 0])
    groups = groups.assign(
        r_low=intervals.low[:, 0], r_high=intervals.high[:, 0], estimate=intervals.estimate[:, 0]
    )

    samples = []
    adjusted = kind.adjusted_values(net.basis, a, b)
    for (group, x), (first, second) in zip(data.groups.items(), adjusted, strict=True):
        values = {"raw_a": x[:, a], "raw_b": x[:, b], "adjusted_a": first, "adjusted_b": second}
        samples.append(pd.DataFrame({"group": group, "sample": data.sample_names(group), **values}))
    p_value = float(scored.p_value[0])
    return LinkRecord(
        gene_a,
        gene_b,
        p_value,
        q_value,
        groups,
        pd.concat(samples, ignore_index=True),
        data,
        kind.measure,
    )
