"""Which samples a module's score is tested on.

Groups differ in most things, so it is within them.
"""

import numpy as np

from thp_core.data.dataset import DataRecord
from thp_core.inference.pairing import is_paired
from thp_core.modules.scores import module_scores
from thp_core.network.network import NetworkRecord
from thp_core.support.arrays import Floats, Mask
from thp_core.support.errors import Question, require_choice

LEVEL = 0.05  # the usual false discovery rate


def group_of_each_sample(data: DataRecord) -> np.ndarray:
    return np.array(data.sample_groups, dtype=object)


def tested_samples(data: DataRecord, group: str | None) -> Mask:
    """All samples, or those of one group. A subject must not count twice."""
    groups = group_of_each_sample(data)
    if group is None and is_paired(data):
        cause = "Subjects occur in several groups, and would count twice. Test one group at a time."
        raise Question(cause, "group", list(data.groups))
    if group is None:
        return np.ones(len(groups), bool)
    require_choice("group", group, list(data.groups))
    return np.asarray(groups == group)


def score_matrix(net: NetworkRecord) -> Floats:
    """Samples × modules, rounded so that equal scores tie."""
    return np.asarray(module_scores(net.modules).drop(columns="group").to_numpy(float).round(9))


def where_tested(data: DataRecord, group: str | None) -> str:
    """Words that follow a verb; none if there is only one group."""
    if group is not None:
        return f" in {group}"
    return " within the groups" if len(data.groups) > 1 else ""
