"""The groups of a study that a network can use. Its limits bind no other analysis."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from thp_core.data.dataset import DataRecord
from thp_core.data.lost_samples import with_losses
from thp_core.data.notice import Notice
from thp_core.support.arrays import Floats
from thp_core.support.caches import once
from thp_core.support.wording import count, some

MIN_GENES = 3
FEWEST_SAMPLES = 3  # in a group, for co-expression: two degrees of freedom
MIN_SAMPLES = 10  # for direct links: with fewer, noise often gives some
PART = "network part"  # its key in the study's memo


def network_groups(sizes: Mapping[str, int], covariates: Mapping[str, Floats]) -> list[str]:
    """Those of ten samples or more, if there are two such. Otherwise those of three or more.

    A group loses one sample's worth for each column that it is adjusted for.

    >>> network_groups({"a": 20, "b": 20, "c": 6}, {}), network_groups({"a": 20, "b": 2}, {})
    (['a', 'b'], ['a'])
    """
    usable = []
    for group, n in sizes.items():
        columns = covariates[group].shape[1] if group in covariates else 0
        if n - columns >= FEWEST_SAMPLES:
            usable.append(group)
    large = [group for group in usable if sizes[group] >= MIN_SAMPLES]
    return large if len(large) >= 2 else usable


def network_part(data: DataRecord) -> DataRecord:
    """`data` without the groups that are too small. It is `data` itself if none or all are."""
    groups = network_groups(data.sizes, data.covariates)
    if PART not in data.memo and len(groups) in (0, len(data.groups)):
        return data
    return once(data.memo, PART, lambda: with_groups(data, groups))


def with_groups(data: DataRecord, groups: Sequence[str]) -> DataRecord:
    """The part of a study that holds these groups."""
    if list(groups) == list(data.groups):
        return data
    rows = np.flatnonzero([group in groups for group in data.sample_groups])
    by_group = {}
    for field in ("groups", "samples", "covariates", "subjects"):
        held = getattr(data, field)
        by_group[field] = {group: held[group] for group in groups if group in held}
    return replace(
        data,
        **by_group,  # type: ignore[arg-type]
        all_groups=data.all_groups or tuple(data.groups),
        annotations={name: [cells[i] for i in rows] for name, cells in data.annotations.items()},
        pooled_covariates={name: x[rows] for name, x in data.pooled_covariates.items()},
        reads=data.reads and data.reads.of(rows),
        part_of=data,
    )


def why_no_network(data: DataRecord) -> str:
    """Why not even co-expression can be tested. Empty if it can."""
    if not network_groups(data.sizes, data.covariates):
        adjusted = ", and one more for each column of covariates" if data.covariates else ""
        refusal = f"A network needs a group of at least {FEWEST_SAMPLES} samples{adjusted}."
        return with_losses(refusal, data.notes)
    if len(data.genes) < MIN_GENES:
        return (
            f"A network needs at least {MIN_GENES} genes that vary in every group and have few "
            f"gaps, and this data has {len(data.genes)}."
        )
    return ""


def left_out_notices(part: DataRecord) -> list[Notice]:
    """Tells of the study's groups that `part` lacks, if there are any."""
    small = {group: n for group, n in part.study.sizes.items() if group not in part.groups}
    if not small:
        return []
    listed = some((f"{group} ({n})" for group, n in small.items()), 10)
    sentence = (
        f"The network leaves out {count(len(small), 'group')} with too few samples: {listed}. "
        "Differences in level include every group."
    )
    clause = f"left {listed} out of the network, for having too few samples"
    return [Notice("small_groups_left_out", sentence, {"sizes": small}, clause=clause)]
