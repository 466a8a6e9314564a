"""How a network changes with its settings."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from thp_core.inference.pairs import ScoredPairs
from thp_core.inference.settings import pair_count
from thp_core.network.network import NetworkRecord
from thp_core.network.tables import edge_table, gene_names, hub_table, is_top_hub, ranks
from thp_core.support.errors import DataError, require_whole
from thp_core.support.wording import count

ALPHAS = (0.0001, 0.0002, 0.0005, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2)
MOST_CHANCE_LINKS = 20_000  # on the path, without correction


@dataclass(frozen=True, eq=False)
class ComparisonRecord:
    """In both tables, `found_by` is "both", "first" or "second"."""

    edges: pd.DataFrame  # gene_a, gene_b, p_value_first, p_value_second, found_by
    hubs: pd.DataFrame  # the top ten of either, with ties: gene, degree and rank in each, found_by

    @property
    def summary(self) -> str:
        both, first, second = (
            int((self.edges.found_by == who).sum()) for who in ("both", "first", "second")
        )
        return (
            f"The two settings share {count(both, 'link')}; {first:,} are found only by the first "
            f"and {second:,} only by the second. They share "
            f"{int((self.hubs.found_by == 'both').sum())} of their top hubs (the top ten of each, "
            "and genes tied with them)."
        )


def compare(first: NetworkRecord, second: NetworkRecord) -> ComparisonRecord:
    def edges(net: NetworkRecord) -> pd.DataFrame:
        table = edge_table(net)[["gene_a", "gene_b", "p_value"]].copy()
        table[["gene_a", "gene_b"]] = np.sort(
            table[["gene_a", "gene_b"]].to_numpy(dtype=object), axis=1
        )
        return table

    def hubs(net: NetworkRecord) -> pd.DataFrame:
        columns = {
            "degree": net.degrees,
            "rank": ranks(net.degrees),
            "top": is_top_hub(net.degrees),
        }
        return pd.DataFrame({"gene": gene_names(net), **columns})

    suffixes = ("_first", "_second")
    pairs = edges(first).merge(edges(second), "outer", ["gene_a", "gene_b"], suffixes=suffixes)
    pairs["found_by"] = _found_by(pairs.p_value_first.notna(), pairs.p_value_second.notna())
    genes = hubs(first).merge(hubs(second), "outer", "gene", suffixes=suffixes)
    genes["found_by"] = _found_by(genes.pop("top_first").eq(True), genes.pop("top_second").eq(True))
    return ComparisonRecord(
        pairs.sort_values(["p_value_first", "p_value_second"], ignore_index=True),
        genes[genes.found_by != ""].sort_values(["rank_first", "rank_second"], ignore_index=True),
    )


def _found_by(first: pd.Series, second: pd.Series) -> np.ndarray:
    return np.select([first & second, first, second], ["both", "first", "second"], "")


def alpha_path(net: NetworkRecord, hubs: int) -> pd.DataFrame:
    require_whole("hubs", hubs, 1)
    settings, p = net.settings, len(net.degrees)
    if settings.correction == "recovery":
        raise DataError(
            "The recovery rule does not use alpha. Choose another error control to see how alpha "
            "matters."
        )
    alphas = [
        a for a in ALPHAS if settings.correction != "none" or a * pair_count(p) <= MOST_CHANCE_LINKS
    ]
    alphas = sorted({*alphas, settings.alpha})
    genes = hub_table(net).gene[:hubs].tolist() or net.data.genes[:1]
    columns = [net.data.index(gene) for gene in genes]
    steps = []
    for alpha, found in zip(alphas, _links_at(net, alphas), strict=True):
        degrees = found.degrees(p)
        row = {
            "alpha": alpha,
            "links": len(found.a),
            "gene": genes,
            "degree": degrees[columns],
            "rank": ranks(degrees)[columns],
        }
        steps.append(pd.DataFrame(row))
    return pd.concat(steps, ignore_index=True)


def _links_at(net: NetworkRecord, alphas: list[float]) -> list[ScoredPairs]:
    """Where a smaller alpha keeps the strongest links of a larger, one test gives them all."""
    path = [replace(net.settings, alpha=alpha) for alpha in alphas]
    if not net.kind.keeps_all:
        return [net.kind.find(net.basis, settings) for settings in path]
    if net.settings.correction == "fdr":
        selection = net.kind.select(net.basis, path[-1])
        widest, evidence = selection.edges, selection.q_value
    else:
        widest = net.kind.find(net.basis, path[-1])
        evidence = widest.p_value
    cutoffs = (settings.cutoff(len(net.degrees)) for settings in path)
    return [widest.take(slice(np.count_nonzero(evidence <= cutoff))) for cutoff in cutoffs]
