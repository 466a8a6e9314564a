"""A first look at a Dataset, and a template for making one."""

import numpy as np
import pandas as pd

from thp_core.data.dataset import DataRecord

SAMPLES, GENES = 4, 12  # in the preview


def preview(data: DataRecord) -> pd.DataFrame:
    """The first samples of each group, in the first genes."""
    rows = [(name, group) for group in data.groups for name in data.sample_names(group)[:SAMPLES]]
    values = np.vstack([x[:SAMPLES, :GENES] for x in data.groups.values()])
    index = pd.MultiIndex.from_tuples(rows, names=["Sample ", "Group "])
    return pd.DataFrame(values.round(2), index, data.genes[:GENES])


def template() -> bytes:
    """A table in the simplest layout, filled with simulated values."""
    table = pd.DataFrame(
        np.random.default_rng(0).normal(8, 1, (40, 5)).round(2),
        columns=[f"GENE{j}" for j in range(1, 6)],
    )
    table.insert(0, "group", ["A"] * 20 + ["B"] * 20)
    table.insert(0, "sample", [f"simulated_{i}" for i in range(1, 41)])
    return str(table.to_csv(index=False)).encode()
