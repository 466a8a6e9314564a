"""How active each module is in each sample, and whether that differs between the groups."""

import numpy as np
import pandas as pd
from scipy import stats

from thp_core.inference.group_tests import compare_levels
from thp_core.inference.transform import normal_scores, standardised
from thp_core.modules.record import Modules
from thp_core.support.arrays import Floats

CLUSTERED_GROUPS = (
    "A difference in score proves nothing if the groups were clustered from the same data."
)


def module_scores(modules: Modules) -> pd.DataFrame:
    """A row for each sample: group, then each module's score under its number."""
    data, (scores, _) = modules.data, modules.once("scores", lambda: _scores(modules))
    samples = pd.Index(data.all_samples, name="sample")
    table = pd.DataFrame(scores.T, samples, range(1, modules.count + 1), copy=True)
    table.insert(0, "group", data.sample_groups)
    return table


def follows_score(modules: Modules) -> Floats:
    """For each gene, the correlation of its normal scores with its module's score; else 0."""
    return modules.once("scores", lambda: _scores(modules))[1]


def _scores(modules: Modules) -> tuple[Floats, Floats]:
    """The scores as modules × samples, and how closely each gene follows its own module's."""
    data = modules.data
    scores, follows = np.zeros((modules.count, len(data.all_samples))), np.zeros(len(data.genes))
    for score, genes in zip(scores, modules.members, strict=True):
        ranked = normal_scores(np.vstack([x[:, genes] for x in data.groups.values()]).T)
        score[:] = _first_component(ranked)
        follows[genes] = ranked @ score / len(score)
    return scores, follows


def _first_component(scores: Floats) -> Floats:
    """Of genes × samples, at unit variance, and signed to rise with the genes."""
    if len(scores) <= scores.shape[1]:  # the smaller of the two cross-products serves
        loadings = np.linalg.eigh(scores @ scores.T)[1][:, -1]
    else:
        loadings = scores @ np.linalg.eigh(scores.T @ scores)[1][:, -1]
    component = standardised((loadings @ scores)[None])[0]
    # Two genes that go against each other give no direction; the first sample then fixes one.
    direction = (
        loadings.sum() if abs(loadings.sum()) > 1e-9 else component[np.abs(component).argmax()]
    )
    return np.asarray(component * np.sign(direction))


def group_means(scores: pd.DataFrame) -> pd.DataFrame:
    """Modules × groups."""
    return scores.groupby("group", sort=False).mean().T


def group_comparison(modules: Modules) -> pd.DataFrame:
    """For each module: highest_in, and the p-value and the q-value of its score's difference."""
    if not modules.count or len(modules.data.groups) < 2:
        return pd.DataFrame(index=range(modules.count))
    scores = module_scores(modules)
    p_values = compare_levels(scores.drop(columns="group").to_numpy().round(9), modules.data)
    highest = group_means(scores).idxmax(axis=1).to_numpy()
    q_values = stats.false_discovery_control(p_values)
    return pd.DataFrame(
        {"highest_in": highest, "groups_p_value": p_values, "groups_q_value": q_values}
    )
