"""One pair of genes, up close."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from thp_core.data.dataset import DataRecord
from thp_core.inference.link_labels import NEGATIVE, POSITIVE
from thp_core.inference.settings import pair_count
from thp_core.network.network import NetworkRecord
from thp_core.support.errors import DataError
from thp_core.support.wording import readable, some

REFITTED = "Refitted estimate"  # of a partial correlation, without the penalty's bias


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
    is_refitted: bool  # otherwise the estimate is r itself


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
        net.has_fit,
    )


def link_sentence(net: NetworkRecord, link: LinkRecord) -> str:
    """Whether the pair is a link, with its p-value."""
    noun, p_value = net.kind.noun, f"p-value {readable(link.p_value)}"
    if link.q_value is not None:
        return f"A {noun}: {p_value}, q-value {readable(link.q_value)}."
    kept, passed, alpha = len(net.linked.a), net.selection.passed, net.settings.alpha
    if passed <= kept or link.p_value > alpha:
        return f"No {noun} at these settings ({p_value})."
    strongest = f"not among the {kept:,} strongest {noun}s, which alone are kept"
    # Benjamini–Hochberg's threshold. `passed` can be a lower bound, so more pairs may pass.
    if link.p_value <= alpha * passed / pair_count(len(net.data.genes)):
        return f"This pair passes ({p_value}), but is {strongest}."
    return f"This pair ({p_value}) is {strongest}."


def unsettled_sentence(link: LinkRecord) -> str:
    """Names the groups in which r and the refitted estimate differ in sign. Empty if none."""
    groups = link.groups.group[link.groups.r * link.groups.estimate < 0]
    if groups.empty:
        return ""
    settles = "that group settles" if len(groups) == 1 else "those groups settle"
    return f"In {some(groups)}, r and the refitted estimate differ in sign, so {settles} nothing."


def why_slope_differs(net: NetworkRecord, link: LinkRecord, *, raw: bool) -> str:
    """Why a scatter plot rises though its link is negative, or the reverse.

    Empty if it does not.
    """
    row = net.linked.rows_of(net.data.index(link.gene_a), net.data.index(link.gene_b))
    labels = net.kind.labels(net.basis, net.settings, net.linked.take(row)) if row.size else []
    if labels not in ([POSITIVE], [NEGATIVE]):
        return ""
    sign, word, slope = (
        (1, "positive", "fall") if labels == [POSITIVE] else (-1, "negative", "rise")
    )
    kind = "raw" if raw else "adjusted"
    values = link.samples[[f"{kind}_a", f"{kind}_b"]]
    centred = values - values.groupby(link.samples.group).transform("mean")
    agreement = sign * centred.prod(axis=1)

    start = f"The link is {word}, yet"
    if raw and agreement.sum() < 0:
        return f"{start} these values {slope}: the link is what remains after {net.kind.adjusted}."
    if sign * values.cov().iloc[0, 1] < 0 < agreement.sum():
        return (
            f"{start} the cloud {slope}s: the groups differ in level, and the link is measured "
            "within each."
        )
    by_group = agreement.groupby(link.samples.group, sort=False).sum()
    if not len(against := by_group.index[by_group < 0]):
        return ""
    start += f" the trend {slope}s in {some(against, 3)}"
    if raw and (sign * link.groups.set_index("group").r[against] > 0).any():
        return f"{start}: the link is what remains after {net.kind.adjusted}."
    return f"{start}: its sign is that of the evidence from all groups together."
