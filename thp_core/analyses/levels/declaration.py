"""The comparison of the groups' levels, as an analysis."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import pandas as pd

from thp_core.analyses.analysis import (
    COMMAND_ALPHA,
    Analysis,
    Finding,
    ResultTable,
    Script,
    Step,
    filled,
)
from thp_core.analyses.levels.enrichment import level_enrichment
from thp_core.analyses.levels.levels import COLUMNS, LevelsRecord, checked_levels, find_levels
from thp_core.data.dataset import DataRecord, every_gene
from thp_core.inference.settings import DifferenceSettings, Settings
from thp_core.network.network import NetworkRecord
from thp_core.support.python_code import call
from thp_core.support.saved_tables import of_table, to_table
from thp_core.support.sections import Section, require, strings


class Levels(Analysis[LevelsRecord]):
    name = "levels"
    tables = (
        ResultTable(
            "levels",
            "Levels",
            "Every cleaned gene, with its change in level between the groups, clearest first.",
            lambda _, levels: levels.table.reset_index(drop=True),
        ),
        ResultTable(
            "level_enrichment",
            "Gene sets by level",
            "The gene sets that are over-represented among the genes that rise, or that fall.",
            lambda _, levels: filled(level_enrichment(levels)),
        ),
    )

    def latest(self, data: DataRecord) -> LevelsRecord | None:
        return data.memo.get(self.name)

    def keep_with_data(self, levels: LevelsRecord) -> LevelsRecord:
        """It then serves every network of that data."""
        levels.data.memo[self.name] = levels
        return levels

    def result(self, net: NetworkRecord) -> LevelsRecord | None:
        return super().result(net) or self.latest(net.data)

    def findings(self, net: NetworkRecord, result: LevelsRecord) -> list[Finding]:
        explanation = (
            "A gene's level is its mean on the log scale, and has no bearing on its links. A log2 "
            "change of 1 is a doubling, if the values are logs to base 2."
        )
        sentence = " ".join([result.summary, *result.notices])
        picked = "They were picked for differing, so they look different even if none passes."
        return [
            Finding("Levels", sentence, explanation, "volcano"),
            Finding(
                "Leading genes", "The genes with the smallest p-values.", picked, "leading_genes"
            ),
        ]

    def methods(self, net: NetworkRecord, result: LevelsRecord) -> list[str]:
        sentences = [result.method, result.summary, *result.notices]
        if len(level_enrichment(result)):
            sentences.append(
                "The genes that were higher on each side were tested for model-labelled cell types,"
                " Hallmark sets, Gene Ontology terms and Reactome pathways by the one-sided "
                "hypergeometric test, against the tested genes that have a Gene Ontology term (FDR "
                "0.05 in each collection)."
            )
        return sentences

    def script(self, net: NetworkRecord, result: LevelsRecord) -> Script:
        chosen = {name: value for name, value in _choice(result).items() if value is not None}
        if result.sides and result.versus_rest is None:  # so that no default decides the sign
            chosen["groups"] = list(result.sides)
        files = [
            f"{table.name}.csv" for table in self.tables if table.make(net, result) is not None
        ]
        return Script([f"levels = {call('data.levels', **chosen)}"], files)

    def to_saved(self, net: NetworkRecord, result: LevelsRecord) -> Section:
        return _choice(result) | {
            "table": of_table(result.table),
            "sides": result.sides,
            "summary": result.summary,
            "notices": result.notices,
            "method": result.method,
            "took_logs": result.took_logs,
        }

    def restore(self, net: NetworkRecord, saved: Section) -> NetworkRecord:
        settings = checked_levels(net.data, saved["groups"], saved["versus_rest"], saved["alpha"])
        table, genes = to_table(saved["table"], COLUMNS), every_gene(net.data).genes
        require(sorted(table.gene) == sorted(genes), "the levels are of other genes")
        table.index = pd.Index(genes).get_indexer(table.gene)
        sides = tuple(strings(saved["sides"]))
        require(len(sides) in (0, 2), "sizes disagree")
        summary, method = strings([saved["summary"], saved["method"]])
        notices, took_logs = strings(saved["notices"]), bool(saved["took_logs"])
        self.keep_with_data(
            LevelsRecord(net.data, settings, table, sides, summary, notices, method, took_logs)
        )
        return net

    def plan(self, options: Mapping[str, Any], data: DataRecord, settings: Settings) -> list[Step]:
        """It shares the flags that choose the groups with the comparison of networks."""
        pair, one = options["compare"] or None, options["compare_to_rest"]
        if len(data.groups) < 2 or (pair and one is not None):  # that comparison says what is wrong
            return []
        return [
            Step("Levels", partial(self._compare, checked_levels(data, pair, one, COMMAND_ALPHA)))
        ]

    def _compare(self, chosen: DifferenceSettings, net: NetworkRecord) -> NetworkRecord:
        self.keep_with_data(
            find_levels(net.data, chosen.groups or None, chosen.versus_rest, chosen.alpha)
        )
        return net


LEVELS = Levels()


def _choice(levels: LevelsRecord) -> dict[str, Any]:
    groups = list(levels.groups) if levels.groups else None
    return {"groups": groups, "versus_rest": levels.versus_rest, "alpha": levels.alpha}
