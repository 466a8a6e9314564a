"""The first layer of a `Network`: what it holds, and its links as tables and sentences."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self, TypeVar

import networkx as nx
import pandas as pd

from thp_core.data.notice import Notice, sentences
from thp_core.inference.fit import Fit
from thp_core.inference.pairs import ScoredPairs, Selection
from thp_core.inference.settings import Settings
from thp_core.network import annotation, details, summary, tables
from thp_core.network.additions import Additions
from thp_core.support.arrays import Ints
from thp_core.support.errors import require_whole

if TYPE_CHECKING:
    from thp_core.analyses.checks.check import Check

Result = TypeVar("Result")


@dataclass(frozen=True, eq=False, repr=False)
class LinkedGenes:
    fit: Fit
    settings: Settings
    selection: Selection
    checks: dict[str, "Check"] = field(default_factory=dict)
    additions: Additions = field(default_factory=Additions)
    memo: dict[Any, Any] = field(default_factory=dict)

    @property
    def linked(self) -> ScoredPairs:
        return self.selection.edges

    @cached_property
    def degrees(self) -> Ints:
        return self.linked.degrees(len(self.fit.data.genes))

    def once(self, key: Any, compute: Callable[[], Result]) -> Result:
        """What later stages derive from this network is kept with it, and shared with its copies."""
        if key not in self.memo:
            self.memo[key] = compute()
        result: Result = self.memo[key]
        return result

    @property
    def edges(self) -> pd.DataFrame:
        """The links, strongest first: gene_a, gene_b, statistic, p_value, q_value, r_<group>...,
        z_<group>...

        r is the partial correlation. A column `stability` follows once `stability` has been run.

        >>> net.edges.loc[0, ["gene_a", "gene_b"]].tolist()
        ['IGKC', 'IGL@']
        """
        return tables.edge_table(self)

    @property
    def summary(self) -> str:
        """The result in one sentence.

        >>> net.summary
        '144 links among 138 of 150 genes; up to about 7 are expected by chance.'
        """
        return summary.sentence(self)

    @property
    def notices(self) -> list[str]:
        """Every notice about the data, the fit and the test."""
        return sentences(self.notes)

    @property
    def notes(self) -> list[Notice]:
        return [*self.fit.data.notes, *self.fit.notes, *summary.test_notices(self)]

    def hubs(self, n: int | None = 10) -> pd.DataFrame:
        """Returns the `n` genes with most links (None: all that have any): gene, degree, rank.

        Ties share a rank.

        >>> net.hubs(3)["rank"].tolist()
        [1, 1, 1]
        """
        if n is not None:
            require_whole("n", n, 0)
        return tables.hub_table(self).iloc[:n]

    def neighbours(self, gene: str) -> pd.DataFrame:
        """Returns one gene's links, strongest first, with the other gene in the column `neighbour`.

        >>> net.neighbours("IGKC").neighbour[0]
        'IGL@'
        """
        return details.neighbours(self, gene)

    def link(self, gene_a: str, gene_b: str) -> details.Link:
        """Returns the evidence for any pair, linked or not: p_value, q_value, and the tables
        `groups` and `samples`.

        >>> list(net.link("IGKC", "IGL@").groups)
        ['group', 'samples', 'z', 'r', 'r_low', 'r_high']
        """
        return details.link(self, gene_a, gene_b)

    def annotated(self) -> pd.DataFrame:
        """Returns `edges` with symbol_a, symbol_b, known and caution.

        `known` says whether STRING lists the two proteins as interacting physically; most true
        links are not listed. `caution` names a duller cause than regulation that the link may have,
        and is empty if there is none. After `replicate`, the column `replication` follows.

        >>> net.annotated().query("known").symbol_a.tolist()[:2]
        ['CCL3', 'S100A8']
        """
        return annotation.annotated(self)

    def to_networkx(self) -> nx.Graph:
        """Returns a graph: all genes as nodes, with their degree, and the links with the columns of
        `edges`.

        >>> net.to_networkx().number_of_edges()
        144
        """
        return tables.graph(self)

    def __copy__(self) -> Self:
        """The same result, with what is added to it later kept apart."""
        return replace(self, checks=dict(self.checks), additions=replace(self.additions))
