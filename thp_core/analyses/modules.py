"""Modules, and their test against the user's own gene sets, as analyses."""

from collections.abc import Mapping
from dataclasses import asdict, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from thp_core.analyses.analysis import (
    Analysis,
    Column,
    Detail,
    Finding,
    Flag,
    Script,
    Step,
    Table,
    filled,
)
from thp_core.data.dataset import DataRecord
from thp_core.inference.group_tests import level_test_name
from thp_core.inference.settings import Settings
from thp_core.knowledge.store import CREDITS
from thp_core.network import enrichment, gene_sets
from thp_core.network.gene_sets import OwnSets
from thp_core.network.module_names import module_names
from thp_core.network.module_scores import module_scores, module_summary, modules_sentence
from thp_core.network.modules import PLAIN, membership_of, module_table, with_modules
from thp_core.network.network import ModuleRule, NetworkRecord
from thp_core.support.python_code import call
from thp_core.support.sections import Section, require, require_positions

MOST_LISTED_GENES = 5000  # in sets that the script spells out; larger ones are read from their file


def _scores_table(net: NetworkRecord, _: ModuleRule) -> pd.DataFrame | None:
    if not membership_of(net).any():
        return None
    return module_scores(net).reset_index().rename(columns=str)


def _ontology_table(net: NetworkRecord, _: ModuleRule) -> pd.DataFrame | None:
    return filled(enrichment.in_ontology(net, enrichment.LEVEL))


class Modules(Analysis[ModuleRule]):
    name = "modules"
    tables = (
        Table(
            "modules",
            "Modules' genes",
            "The module of every linked gene.",
            lambda net, _: module_table(net),
            in_report=False,
        ),
        Table(
            "module_summary",
            "Modules",
            "Each module's name, size and genes.",
            lambda net, _: filled(module_summary(net)),
        ),
        Table(
            "module_scores",
            "Module scores",
            "Each module's score in each sample.",
            _scores_table,
            in_report=False,
        ),
        Table(
            "go_enrichment",
            "Gene Ontology terms",
            "The terms of the modules and the hubs, at an FDR of 5%.",
            _ontology_table,
        ),
    )
    flags = (
        Flag("--module-sets", "A GMT file to test and name the modules by.", "FILE"),
        Flag("--plain-modules", "Find modules without weights or splitting, as release 1.0 did."),
    )

    def result(self, net: NetworkRecord) -> ModuleRule:
        return net.module_rule

    def findings(self, net: NetworkRecord, result: ModuleRule) -> list[Finding]:
        sentence = modules_sentence(module_summary(net))
        return [Finding("Modules", sentence, "A module's name is a hint.", "module_scores")]

    def methods(self, net: NetworkRecord, result: ModuleRule) -> list[str]:
        if not len(net.linked.a):
            return []
        found = "Modules were found by the Louvain method"
        if result.weighted:
            found += (
                ", with links weighted by the sixth power of their genes' within-group correlation"
            )
        if result.max_size:
            found += f", and split again above {result.max_size} genes"
        scored = "A module's score is the first principal component of its genes' normal scores"
        if len(net.data.groups) > 1:
            test = level_test_name(net.data)
            scored += f"; scores were compared between groups by the {test}, at an FDR of 0.05"
        return [f"{found}.", f"{scored}.", *_naming_methods(net)]

    def script(self, net: NetworkRecord, result: ModuleRule) -> Script:
        lines = []
        if result != ModuleRule():
            lines.append(f"net = {call('net.with_modules', **asdict(result))}")
        if own := net.choices.naming_sets:
            lines += [*_gene_set_lines(own, net.data.genes), "net.name_modules(gene_sets)"]
        return Script(lines, ["modules.csv"])

    def gene_columns(self, net: NetworkRecord, result: ModuleRule) -> list[Column]:
        def names() -> pd.Series:
            return pd.Series(membership_of(net)).map(module_names(net).set_index("module").name)

        return [
            Column("module", Detail.GRAPH_FILE, lambda: membership_of(net)),
            Column("module_name", Detail.GRAPH_FILE, names),
        ]

    def to_saved(self, net: NetworkRecord, result: ModuleRule) -> Section:
        saved = {"rule": asdict(result), "membership": membership_of(net)}
        if own := net.choices.naming_sets:
            saved["naming_sets"] = asdict(own)
        return saved

    def restore(self, net: NetworkRecord, saved: Section) -> NetworkRecord:
        membership = saved.get("membership")  # format 1 has none
        if membership is not None:
            require(membership.shape == net.degrees.shape, "sizes disagree")
            require_positions(len(membership), membership)
        if "naming_sets" in saved:
            net.choices.naming_sets = _to_gene_sets(net, saved["naming_sets"])
        return replace(net, module_rule=ModuleRule(**saved["rule"]), saved_modules=membership)

    def plan(self, options: Mapping[str, Any], data: DataRecord, settings: Settings) -> list[Step]:
        steps = []
        if options["plain_modules"]:
            steps.append(Step("Plain modules", partial(with_modules, rule=PLAIN)))
        if options["module_sets"]:
            own = gene_sets.own(data, options["module_sets"])
            steps.append(Step("Your gene sets", partial(_use_own_sets, own)))
        return steps


class OwnEnrichment(Analysis[OwnSets]):
    name = "own_enrichment"
    tables = (
        Table(
            "own_enrichment",
            "Enrichment in your gene sets",
            "The test of the modules and the hubs against your GMT file.",
            lambda net, own: filled(enrichment.in_own_sets(net, own)),
        ),
    )

    def methods(self, net: NetworkRecord, result: OwnSets) -> list[str]:
        if not len(net.linked.a):
            return []
        return [
            f"Modules and hubs were tested for enrichment in {result.source} (hypergeometric test "
            "against the analysed genes; Benjamini–Hochberg over all tests)."
        ]

    def script(self, net: NetworkRecord, result: OwnSets) -> Script:
        lines = [] if result is net.choices.naming_sets else _gene_set_lines(result, net.data.genes)
        files = [] if enrichment.in_own_sets(net, result).empty else ["own_enrichment.csv"]
        return Script([*lines, "net.enrichment(gene_sets)"], files)

    def to_saved(self, net: NetworkRecord, result: OwnSets) -> Section:
        return asdict(result)

    def restore(self, net: NetworkRecord, saved: Section) -> NetworkRecord:
        return self.keep(net, _to_gene_sets(net, saved))


MODULES, OWN_ENRICHMENT = Modules(), OwnEnrichment()


def _use_own_sets(own: OwnSets, net: NetworkRecord) -> NetworkRecord:
    net.choices.naming_sets = own
    return OWN_ENRICHMENT.keep(net, own)


def _naming_methods(net: NetworkRecord) -> list[str]:
    if own := net.choices.naming_sets:
        sets, background = f"set of {own.source}", "the analysed genes"
    elif net.names.are_genes:
        sets = f"process or component of {CREDITS['ontology']}"
        background = "the analysed genes with any such term"
    else:
        return []
    return [
        f"Each module was named by its most enriched {sets}, if any (hypergeometric test against "
        f"{background}; Benjamini–Hochberg at 0.05 within each module)."
    ]


def _gene_set_lines(own: OwnSets, genes: list[str]) -> list[str]:
    from_file = own.source.lower().endswith((".gmt", ".gz", ".txt"))
    if from_file and sum(map(len, own.sets.values())) > MOST_LISTED_GENES:
        return [f"gene_sets = folder_of({own.source!r}) / {own.source!r}"]
    lines = [f"gene_sets = {{  # the analysed genes of {own.source!r}"]
    for name, members in own.sets.items():
        lines.append(f"    {name!r}: {[genes[j] for j in members]!r},")
    return [*lines, "}"]


def _to_gene_sets(net: NetworkRecord, saved: Section) -> OwnSets:
    require_positions(len(net.data.genes), *map(np.array, saved["sets"].values()))
    return OwnSets(str(saved["source"]), saved["sets"])
