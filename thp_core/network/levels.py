"""How high genes are expressed in each group. That is another question than how they are linked."""

import numpy as np

from thp_core.data.dataset import DataRecord
from thp_core.inference.transform import normal_scores
from thp_core.support.arrays import Floats, Ints


def level_against_rest(data: DataRecord, group: str, genes: Ints) -> Floats:
    """The group's mean normal score less that of the other samples, in standard deviations."""
    scores = normal_scores(np.vstack([x[:, genes] for x in data.groups.values()]).T)
    inside = np.repeat([name == group for name in data.groups], list(data.sizes.values()))
    return np.asarray(scores[:, inside].mean(axis=1) - scores[:, ~inside].mean(axis=1))
