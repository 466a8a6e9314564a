"""How active each module is in each sample, and whether that differs between the groups."""

import numpy as np
import pandas as pd
from scipy import stats

from thp_core.inference.group_tests import compare_levels, subjects_in_order
from thp_core.inference.transform import normal_scores, standardised
from thp_core.network.module_names import PUBLIC_COLUMNS, module_names
from thp_core.network.modules import members_of, membership_of, module_table
from thp_core.network.network import NetworkRecord
from thp_core.support.arrays import Floats
from thp_core.support.wording import count

LEVEL = 0.05
CLUSTERED_GROUPS = (
    "A difference in score proves nothing if the groups were clustered from the same data."
)


def module_scores(net: NetworkRecord) -> pd.DataFrame:
    """A row for each sample: group, then each module's score under its number."""
    return net.once("scores", lambda: _scores(net)).copy()


def module_summary(net: NetworkRecord) -> pd.DataFrame:
    """The modules' names, and with several groups the comparison of their scores."""
    comparison = net.once(
        "comparison", lambda: group_comparison(module_scores(net), subjects_in_order(net.data))
    )
    names = module_names(net)
    return names[PUBLIC_COLUMNS].join(comparison).assign(source=names.source)


def module_genes(net: NetworkRecord, module: int | None = None) -> pd.DataFrame:
    """A row for each gene of a module, or of all: module, gene, follows_score, degree.

    `follows_score` is the correlation of the gene's normal scores with its module's score. Within
    a module the closest come first, whichever their sign.
    """
    table = net.once("ranked genes", lambda: _ranked_genes(net))
    return (table if module is None else table[table.module == module]).reset_index(drop=True)


def _ranked_genes(net: NetworkRecord) -> pd.DataFrame:
    scores, values = module_scores(net), np.vstack(list(net.data.groups.values())).T
    follows = np.zeros(len(values))
    for module, genes in enumerate(members_of(membership_of(net)), 1):
        products = standardised(normal_scores(values[genes])) * scores[module].to_numpy()
        follows[genes] = products.mean(axis=1)
    table = module_table(net)
    by_gene = pd.Series(follows, net.data.genes)
    table.insert(2, "follows_score", by_gene[table.gene].to_numpy())
    # Rounded, so that the two genes of a pair tie, and keep their order.
    return table.iloc[np.lexsort((-table.follows_score.abs().round(9), table.module))]


def _scores(net: NetworkRecord) -> pd.DataFrame:
    data, modules = net.data, members_of(membership_of(net))
    samples = data.all_samples
    values = np.vstack(list(data.groups.values())).T
    components = [_first_component(normal_scores(values[genes])) for genes in modules]
    scores = np.reshape(components, (len(modules), len(samples)))
    table = pd.DataFrame(scores.T, pd.Index(samples, name="sample"), range(1, len(modules) + 1))
    table.insert(0, "group", data.sample_groups)
    return table


def _first_component(scores: Floats) -> Floats:
    """Of genes × samples, at unit variance, and signed to rise with the genes."""
    loadings = np.linalg.eigh(scores @ scores.T)[1][:, -1]
    component = standardised((loadings @ scores)[None])[0]
    # Two genes that go against each other give no direction; the first sample then fixes one.
    direction = (
        loadings.sum() if abs(loadings.sum()) > 1e-9 else component[np.abs(component).argmax()]
    )
    return np.asarray(component * np.sign(direction))


def group_means(scores: pd.DataFrame) -> pd.DataFrame:
    """Modules × groups."""
    return scores.groupby("group", sort=False).mean().T


def group_comparison(scores: pd.DataFrame, subjects: np.ndarray | None) -> pd.DataFrame:
    """For each module: highest_in, and the p-value and the q-value of its score's difference."""
    values, groups = scores.drop(columns="group"), scores["group"].to_numpy()
    if values.empty or len(set(groups)) < 2:
        return pd.DataFrame(index=range(values.shape[1]))
    p_values = compare_levels(values.to_numpy().round(9), groups, subjects)
    highest = group_means(scores).idxmax(axis=1).to_numpy()
    q_values = stats.false_discovery_control(p_values)
    return pd.DataFrame(
        {"highest_in": highest, "groups_p_value": p_values, "groups_q_value": q_values}
    )


def modules_sentence(summary: pd.DataFrame) -> str:
    if summary.empty:
        return "There are no links, and so no modules."
    sentence = f"The linked genes form {count(len(summary), 'module')}"
    if named := int(summary.term.notna().sum()):
        sentence += f"; {named} match{'es' if named == 1 else ''} a known gene set"
    if "groups_q_value" in summary:
        number = int((summary.groups_q_value <= LEVEL).sum())
        differing = {0: "none differs clearly", 1: "1 differs"}.get(number, f"{number:,} differ")
        sentence += f", and {differing} in level between the groups"
    return f"{sentence}."
