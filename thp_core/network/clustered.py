"""The second layer of a `Network`: its modules, with their names, scores and gene sets."""

from copy import copy
from dataclasses import dataclass, field, replace
from types import EllipsisType
from typing import Any, Self

import pandas as pd

from thp_core.network import enrichment, module_scores, modules
from thp_core.network import gene_sets as sets
from thp_core.network.linked import LinkedGenes
from thp_core.network.module_names import module_names
from thp_core.network.view import View
from thp_core.support.arrays import Ints


@dataclass(frozen=True, eq=False, repr=False)
class ClusteredGenes(LinkedGenes):
    module_rule: modules.ModuleRule = field(default_factory=modules.ModuleRule)
    saved_modules: Ints | None = None

    @property
    def membership(self) -> Ints:
        """Each gene's module, from 1 for the largest; 0 if it has no link."""
        if self.saved_modules is not None:
            return self.saved_modules
        return self.once("membership", lambda: modules.find_modules(self, self.module_rule))

    @property
    def module_names(self) -> pd.DataFrame:
        return self.once(("names", self.additions.naming_sets), lambda: module_names(self))

    def modules(
        self, *, weighted: bool | EllipsisType = ..., max_size: int | EllipsisType | None = ...
    ) -> pd.DataFrame:
        """Returns the clusters of linked genes, largest first: module, gene, degree.

        Louvain, with a fixed seed, weighs each link by its genes' correlation if `weighted`, and
        splits modules of over `max_size` genes again. What is left out is as this network has it:
        True and 60, unless it was saved with other values or made by `with_modules`.
        `weighted=False, max_size=None` gives the modules of release 1.0.

        >>> list(net.modules())
        ['module', 'gene', 'degree']
        """
        given = {"weighted": weighted, "max_size": max_size}
        changes: dict[str, Any] = {name: value for name, value in given.items() if value is not ...}
        rule = replace(self.module_rule, **changes)
        membership = (
            self.membership if rule == self.module_rule else modules.find_modules(self, rule)
        )
        return modules.module_table(self, membership)

    def with_modules(self, *, weighted: bool = True, max_size: int | None = 60) -> Self:
        """Returns a copy whose names, scores, enrichment, pictures and exports rest on these
        `modules`.

        >>> plain = net.with_modules(weighted=False, max_size=None)
        >>> plain.modules().equals(net.modules(weighted=False, max_size=None))
        True
        """
        rule = modules.ModuleRule(weighted, max_size)
        if rule == self.module_rule:
            return copy(self)
        # A view names modules by number, and places genes within them.
        additions = replace(self.additions, view=View())
        return replace(
            copy(self), module_rule=rule, saved_modules=None, additions=additions, memo={}
        )

    def module_summary(self) -> pd.DataFrame:
        """Returns a row for each module: module, size, name, term, q_value, term_id, genes.

        `term` is its best gene set at an FDR of 5%. Where that is missing, `name` lists its leading
        genes. With several groups follow highest_in, groups_p_value and groups_q_value: a
        Kruskal–Wallis test of its score.

        >>> net.module_summary().loc[0, "module"].item()
        1
        """
        comparison = self.once(
            "comparison", lambda: module_scores.group_comparison(self.module_scores())
        )
        return self.module_names.join(comparison)

    def module_scores(self) -> pd.DataFrame:
        """Returns a row for each sample: group, then each module's score under its number.

        A score is the first principal component of the genes' normal scores, at unit variance,
        rising with the genes.

        >>> list(net.module_scores())[:3]
        ['group', 1, 2]
        """
        return self.once("scores", lambda: module_scores.module_scores(self)).copy()

    def name_modules(self, gene_sets: Any) -> pd.DataFrame:
        """From now on, name the modules by a GMT file or a dict of gene lists; by the Gene Ontology
        if None.

        Returns the new `module_summary`.

        >>> net.name_modules({"red cell": ["HBB", "HBD", "HBA2", "ALAS2"]}).term.dropna().tolist()
        ['red cell']
        """
        self.additions.naming_sets = (
            None if gene_sets is None else sets.own(self.fit.data, gene_sets)
        )
        return self.module_summary()

    def enrichment(self, gene_sets: Any = None) -> pd.DataFrame:
        """Test each module and the top hubs for over-represented gene sets.

        By default these are Gene Ontology terms, among the analysed genes that have any, corrected
        within each module. Given a GMT file or a dict of gene lists, all analysed genes are the
        background, and one correction covers all.

        Returns the overlaps, best first: tested, gene_set, overlap, tested_size, set_size, p_value,
        q_value, genes.

        >>> net.enrichment({"antibody": ["IGKC", "IGL@", "IGHM", "IGJ"]}).gene_set[0]
        'antibody'
        """
        if gene_sets is None:
            return enrichment.in_ontology(self)
        self.additions.tested_sets = sets.own(self.fit.data, gene_sets)
        return enrichment.in_own_sets(self, self.additions.tested_sets)
