"""One gene's part in the differences: its wiring, link by link, and apart from that its level."""

from dataclasses import replace

import numpy as np
import pandas as pd

from thp_core.analyses.levels.levels import LevelsRecord, find_levels
from thp_core.analyses.wiring.differences import DifferencesRecord
from thp_core.inference.hypotheses import difference_for
from thp_core.inference.link_labels import changes
from thp_core.inference.pairs import ScoredPairs, Selection, group_columns, pooled, score_pairs
from thp_core.inference.stacked_fit import confirmed_residuals
from thp_core.network.network import NetworkRecord
from thp_core.network.tables import edge_table, gene_names
from thp_core.network.view import View
from thp_core.support.arrays import Mask
from thp_core.support.errors import DataError
from thp_core.support.wording import count, readable

DRAWN_PARTNERS = 12
LEVEL_COLUMNS = ["highest_in", "level_q_value"]
HINTED = 0.05  # a link's own p-value, below which its change is put into words


def _partners(diff: DifferencesRecord, gene: str) -> tuple[ScoredPairs, Mask]:
    """The pairs that the gene's test sums over, most unlike first, and which differ alone."""
    net, fit = diff.network, diff.network.fit
    j, residuals = fit.data.index(gene), confirmed_residuals(fit)
    others = np.delete(np.arange(residuals.p), j)
    scored = score_pairs(
        residuals, difference_for(diff.settings, residuals.n), np.full(len(others), j), others
    )
    differs = np.isin(others, [*net.linked.a[net.linked.b == j], *net.linked.b[net.linked.a == j]])
    rows = np.flatnonzero(
        differs | (np.abs(pooled(residuals, scored)) >= diff.rewiring.least_pooled)
    )
    rows = rows[np.argsort(scored.p_value[rows], kind="stable")]
    return scored.take(rows), differs[rows]


def neighbourhood(diff: DifferencesRecord, net: NetworkRecord, gene: str) -> NetworkRecord:
    """The gene and its most unlike partners, to be drawn in `net`'s colours.

    These pairs have no q-value.
    """

    def star() -> NetworkRecord:
        scored = _partners(diff, gene)[0].take(slice(DRAWN_PARTNERS))
        ordered = replace(
            scored, a=np.minimum(scored.a, scored.b), b=np.maximum(scored.a, scored.b)
        )
        selection = Selection(ordered, np.full(len(scored.a), np.nan))
        choices = replace(net.choices, view=View())
        return NetworkRecord(diff.network.fit, diff.settings, selection, net.own_modules, choices)

    return diff.network.once(("neighbourhood", gene, net.own_modules, net.choices.naming), star)


def partner_table(diff: DifferencesRecord, gene: str) -> pd.DataFrame:
    """A row for each partner: neighbour, change, p_value, r_<group>..., z_<group>..."""
    net, fit = diff.network, diff.network.fit
    scored, differs = _partners(diff, gene)
    words = np.array(changes(fit, diff.settings, scored.z), dtype=object)
    hints = np.array([f"Perhaps {change[0].lower()}{change[1:]}" for change in words], dtype=object)
    hinted = np.where(scored.p_value <= HINTED, hints, "")
    columns = {
        "neighbour": gene_names(net)[scored.b],
        "change": np.where(differs, words, hinted),
        "p_value": scored.p_value,
        **group_columns(fit.data.groups, scored),
    }
    return pd.DataFrame(columns)


def wiring_sentence(diff: DifferencesRecord, gene: str) -> str:
    j, found = diff.network.data.index(gene), diff.rewiring
    if not found.links[j]:
        return "not tested, as it has no link that holds across the groups."
    verdict = "differs" if found.q_values[j] <= diff.settings.alpha else "no clear difference"
    partners = count(int(found.links[j]), "partner")
    return (
        f"{verdict}, over the {partners} that the pooled groups suggest (q-value "
        f"{readable(found.q_values[j])})."
    )


def level_sentence(diff: DifferencesRecord, gene: str) -> str:
    if found := _same_comparison(diff):
        return found.verdict(gene)
    return "not tested; the differences in level say why."


def levels(diff: DifferencesRecord) -> pd.DataFrame:
    """For every analysed gene: highest_in, and level_q_value, as in the table of levels."""
    found = _same_comparison(diff)
    if found is None:
        return pd.DataFrame(np.nan, range(len(diff.network.data.genes)), LEVEL_COLUMNS)
    rows = found.table.set_index("gene").reindex(diff.network.data.genes).reset_index()
    return rows[["higher_in", "q_value"]].set_axis(LEVEL_COLUMNS, axis=1)


def _same_comparison(diff: DifferencesRecord) -> LevelsRecord | None:
    """None where levels are refused, as when only some of the groups share subjects."""

    def find() -> LevelsRecord | None:
        data, chosen = diff.network.data, diff.settings
        groups = None if chosen.versus_rest is not None else chosen.groups or list(data.groups)
        try:
            return find_levels(data, groups, chosen.versus_rest, chosen.alpha)
        except DataError:
            return None

    return diff.network.once("levels", find)


def gene_table(diff: DifferencesRecord) -> pd.DataFrame:
    """The rewired genes, with their change in level beside."""
    about = levels(diff).assign(gene=diff.network.data.genes)
    return diff.genes.merge(about, "left", "gene")


def link_table(diff: DifferencesRecord) -> pd.DataFrame:
    """The links that differ, each with what happens to it."""
    net = diff.network
    table = edge_table(net)
    table.insert(2, "change", changes(net.fit, net.settings, net.linked.z))
    return table


def change_of(diff: DifferencesRecord, gene_a: str, gene_b: str) -> str:
    """Empty unless this pair is among the links that differ."""
    links = link_table(diff)
    found = links[links.gene_a.isin([gene_a, gene_b]) & links.gene_b.isin([gene_a, gene_b])]
    return "".join(
        f"{link.change} (q-value {readable(link.q_value)})." for link in found.itertuples()
    )
