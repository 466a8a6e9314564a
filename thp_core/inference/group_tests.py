"""Does a value differ in level between the groups? Rank tests, for many columns at once."""

import numpy as np
from scipy import linalg, special, stats

from thp_core.data.dataset import DataRecord
from thp_core.inference.pairing import is_paired
from thp_core.inference.transform import normal_scores
from thp_core.support.arrays import Floats


def compare_levels(values: Floats, data: DataRecord) -> Floats:
    """The p-value of each column of `values`, which has a row for each of the data's samples."""
    groups = np.array(data.sample_groups, dtype=object)
    if not is_paired(data):
        return kruskal_wallis(values, groups)
    subjects = indicators(data.subject_strata(np.arange(len(groups))))
    return added_terms_test(normal_scores(values.T).T, subjects, indicators(groups))[1]


def level_test_name(data: DataRecord) -> str:
    if is_paired(data):
        return "F test of normal scores, with the subject as a term"
    return "Kruskal–Wallis test"


def indicators(labels: np.ndarray) -> Floats:
    """A column of ones and zeros for each different label."""
    return np.asarray(labels[:, None] == np.array(list(dict.fromkeys(labels)), dtype=object), float)


def added_terms_test(y: Floats, base: Floats, added: Floats) -> tuple[Floats, Floats]:
    """The F test of adding columns to a linear model, for each column of y.

    Returns the share of the base model's residual variance that they explain, and the p-value.
    """
    small, large = linalg.orth(base), linalg.orth(np.column_stack([base, added]))
    df_added, df_left = large.shape[1] - small.shape[1], len(y) - large.shape[1]
    if df_added < 1 or df_left < 1:
        return np.zeros(y.shape[1]), np.ones(y.shape[1])
    before = np.square(y - small @ (small.T @ y)).sum(axis=0)
    after = np.square(y - large @ (large.T @ y)).sum(axis=0)
    unexplained = np.divide(after, before, out=np.ones_like(after), where=before > 1e-18)
    unexplained = unexplained.clip(max=1)
    return 1 - unexplained, special.betainc(df_left / 2, df_added / 2, unexplained)


def kruskal_wallis(values: Floats, groups: np.ndarray) -> Floats:
    """The p-value of each column of samples × columns; 1 for a constant column."""
    p_values, varied = np.ones(values.shape[1]), np.ptp(values, axis=0) > 0
    if varied.any():
        parts = [values[groups == group][:, varied] for group in dict.fromkeys(groups)]
        p_values[varied] = stats.kruskal(*parts, axis=0).pvalue
    return p_values


def q_values_of(p_values: Floats) -> Floats:
    """Benjamini–Hochberg over those that are not NaN."""
    q_values, tested = np.full(len(p_values), np.nan), ~np.isnan(p_values)
    if tested.any():
        q_values[tested] = stats.false_discovery_control(p_values[tested])
    return q_values
