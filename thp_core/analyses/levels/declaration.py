"""The comparison of the groups' levels, as an analysis."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import pandas as pd

from thp_core.analyses.analysis import (
    COMMAND_ALPHA,
    Analysis,
    CommandFlag,
    Finding,
    Place,
    ResultTable,
    Script,
    Step,
    filled,
)
from thp_core.analyses.levels.enrichment import level_enrichment
from thp_core.analyses.levels.levels import LevelsRecord, answer, find_levels
from thp_core.analyses.levels.question import LevelQuestion, checked_question
from thp_core.analyses.levels.table import COLUMNS, shown_names
from thp_core.data.dataset import DataRecord, every_gene
from thp_core.data.notice import sentences
from thp_core.inference.inputs import too_small_to_fit
from thp_core.inference.settings import Settings
from thp_core.network.network import NetworkRecord
from thp_core.support.caches import once
from thp_core.support.errors import DataError
from thp_core.support.python_code import call
from thp_core.support.saved_tables import of_table, to_table
from thp_core.support.sections import Section, require, strings


class Levels(Analysis[LevelsRecord]):
    name = "levels"
    tables = (
        ResultTable(
            "levels",
            "Levels",
            "Every gene, with its change in level, clearest first.",
            lambda _, levels: levels.table.reset_index(drop=True),
        ),
        ResultTable(
            "level_enrichment",
            "Gene sets by level",
            "The gene sets that are over-represented among the genes that rise, or that fall.",
            lambda _, levels: filled(level_enrichment(levels)),
        ),
    )

    flags = (
        CommandFlag(
            "--levels-of", "Compare the levels of these groups alone. Repeat it.", "GROUP", True
        ),
        CommandFlag("--interaction", 'For --group "A + B": does the effect of B depend on A?'),
        CommandFlag("--trait", "Test each gene's slope on this number of the sheet.", "COLUMN"),
    )
    needs_network = False

    def latest(self, data: DataRecord) -> LevelsRecord | None:
        return data.study.memo.get(self.name)

    def keep_with_data(self, levels: LevelsRecord) -> LevelsRecord:
        """It then serves every network of that data."""
        levels.data.memo[self.name] = levels
        return levels

    def result(self, net: NetworkRecord) -> LevelsRecord | None:
        """Where the levels are most of what a study can show, they need not be asked for."""
        if self.name in net.results:
            return super().result(net)
        asked = self.latest(net.data)
        study = net.data.study
        if asked is None and (too_small_to_fit(study) or not net.kind.is_network):
            return once(study.memo, "usual levels", partial(_usual_levels, study))
        return asked

    def rate(self, net: NetworkRecord) -> float:
        """The false discovery rate that was asked of the genes' levels. The modules' share it."""
        asked = net.results.get(self.name, self.latest(net.data))
        return float(asked.alpha) if asked else COMMAND_ALPHA

    def place_in_report(self, net: NetworkRecord) -> Place:
        has_map = len(net.linked.a) and not too_small_to_fit(net.data.study)
        return Place.BELOW_MAP if has_map else Place.AHEAD_OF_NETWORK

    def findings(self, net: NetworkRecord, result: LevelsRecord) -> list[Finding]:
        explanation = (
            "A gene's level is its mean on the log scale. A log2 change of 1 is a doubling, if the "
            "values are logs to base 2."
        )
        sentence = " ".join([result.summary, *result.notices])
        first = result.table.dropna(subset="p_value").head(5)
        names = ", ".join(shown_names(first))
        smallest = f"The smallest p-values are those of {names or 'no gene'}."
        picked = "They were picked for differing, so they look different even if none passes."
        return [
            Finding("Levels", sentence, explanation, "volcano", sentences(result.warnings)),
            Finding("Leading genes", smallest, picked, "leading_genes"),
        ]

    def methods(self, net: NetworkRecord, result: LevelsRecord) -> list[str]:
        told = [result.method, result.summary, *result.notices]
        if len(level_enrichment(result)):
            told.append(
                "The genes that were higher on each side were tested for model-labelled cell types,"
                " Hallmark sets, Gene Ontology terms and Reactome pathways by the one-sided "
                "hypergeometric test, against the tested genes that have a Gene Ontology term (FDR "
                "0.05 in each collection)."
            )
        return told

    def script(self, net: NetworkRecord, result: LevelsRecord) -> Script:
        question = result.question
        chosen = {name: value for name, value in question.arguments().items() if value}
        if result.sides and question == LevelQuestion(alpha=question.alpha):
            chosen["groups"] = list(result.sides)  # so that no default decides the sign
        files = [
            f"{table.name}.csv" for table in self.tables if table.make(net, result) is not None
        ]
        return Script([f"levels = {call('data.levels', **chosen)}"], files)

    def to_saved(self, net: NetworkRecord, result: LevelsRecord) -> Section:
        return result.question.arguments() | {
            "table": of_table(result.table),
            "sides": result.sides,
            "summary": result.summary,
            "notices": result.notices,
            "method": result.method,
        }

    def restore(self, net: NetworkRecord, saved: Section) -> NetworkRecord:
        study = net.data.study
        question = checked_question(study, **{name: saved[name] for name in ARGUMENTS})
        table, genes = to_table(saved["table"], COLUMNS), every_gene(net.data).genes
        require(sorted(table.gene) == sorted(genes), "the levels are of other genes")
        table.index = pd.Index(genes).get_indexer(table.gene)
        sides = tuple(strings(saved["sides"]))
        require(len(sides) in (0, 2), "sizes disagree")
        summary, method = strings([saved["summary"], saved["method"]])
        notices = strings(saved["notices"])
        self.keep_with_data(LevelsRecord(study, question, table, sides, summary, notices, method))
        return net

    def plan(self, options: Mapping[str, Any], data: DataRecord, settings: Settings) -> list[Step]:
        """It shares --compare and --compare-to-rest with the comparison of networks."""
        groups, one = options["levels_of"] or options["compare"], options["compare_to_rest"]
        interaction, trait = options["interaction"], options["trait"]
        if options["levels_of"] or interaction or trait is not None:
            groups, one = options["levels_of"], None  # the others are then for the networks alone
        elif len(data.study.groups) < 2 or (groups and one is not None):
            return []  # that comparison says what is wrong
        question = checked_question(
            data, groups or None, one, COMMAND_ALPHA, interaction=interaction, trait=trait
        )
        return [Step("Levels", partial(self._answer, question))]

    def _answer(self, question: LevelQuestion, net: NetworkRecord) -> NetworkRecord:
        net.data.study.memo["usual levels"] = None  # if this is refused, no others take its place
        self.keep_with_data(answer(net.data, question))
        return net


LEVELS = Levels()
ARGUMENTS = LevelQuestion().arguments().keys()


def _usual_levels(study: DataRecord) -> LevelsRecord | None:
    """The comparison of all groups, if the study allows it."""
    try:
        return find_levels(study)
    except DataError:
        return None
