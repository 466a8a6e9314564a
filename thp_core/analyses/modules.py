"""Modules, their names, and their tests against gene sets, as analyses."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from thp_core.analyses.analysis import (
    Analysis,
    Column,
    CommandFlag,
    Detail,
    Finding,
    ResultTable,
    Script,
    Step,
    filled,
)
from thp_core.analyses.levels.declaration import LEVELS
from thp_core.data.dataset import DataRecord
from thp_core.inference.group_tests import level_test_name
from thp_core.inference.settings import Settings
from thp_core.knowledge.set_collections import COLLECTIONS, GO
from thp_core.modules import enrichment, gene_sets, record
from thp_core.modules.gene_sets import OwnSets
from thp_core.modules.given_names import checked_name, placed_names
from thp_core.modules.names import BARS, NAME_COLUMNS, keep_names, module_names
from thp_core.modules.partners import PARTNERS
from thp_core.modules.record import ONE_PICTURE, PLAIN, GivenName, ModuleRule, Modules
from thp_core.modules.scores import CLUSTERED_GROUPS, module_scores
from thp_core.modules.summary import module_summary, modules_sentence
from thp_core.network.modules import (
    in_collection,
    in_own_sets,
    module_genes,
    module_table,
    rename_modules,
    tested_lists,
    with_modules,
)
from thp_core.network.network import GIVEN_NAMES, NetworkRecord
from thp_core.support.errors import DataError, require_choice
from thp_core.support.python_code import call
from thp_core.support.saved_tables import of_table, to_table
from thp_core.support.sections import Section, require, require_positions, strings

MOST_LISTED_GENES = 5000  # in sets that the script spells out; larger ones are read from their file
USUAL = "auto"  # the usual collections, where one collection could be named


def chosen_sets(data: DataRecord, given: Any) -> OwnSets | str:
    """A built-in collection's key, or else the user's sets. A file of that name comes first."""
    if isinstance(given, str) and not Path(given).exists():
        key = given.casefold().replace(" ", "-").replace("_", "-")
        if key in COLLECTIONS:
            return key
        if not Path(given).suffix:
            raise DataError(
                f"{given!r} is neither a file nor a built-in collection of gene sets "
                f"({', '.join(COLLECTIONS)})."
            )
    return gene_sets.own(data, given)


def name_by(net: NetworkRecord, given: Any) -> NetworkRecord:
    usual = given is None or (isinstance(given, str) and given == USUAL)
    net.choices.naming_sets = None if usual else chosen_sets(net.data, given)
    return net


def enrichment_in(net: NetworkRecord, given: Any) -> pd.DataFrame:
    """The test is then part of the exports and the saved analysis."""
    sets = chosen_sets(net.data, given)
    if isinstance(sets, OwnSets):
        return in_own_sets(OWN_ENRICHMENT.keep(net, sets), sets)
    return in_collection(COLLECTION_ENRICHMENT.keep(net, sets), sets)


def _scores_table(net: NetworkRecord, _: Modules) -> pd.DataFrame | None:
    if not net.modules.count:
        return None
    return module_scores(net.modules).reset_index().rename(columns=str)


class ModulesFound(Analysis[Modules]):
    name = "modules"
    columns_from = Detail.GRAPH_FILE
    tables = (
        ResultTable(
            "modules",
            "Modules' genes",
            "The module of every gene that has one.",
            lambda net, _: module_table(net),
            in_report=False,
        ),
        ResultTable(
            "module_summary",
            "Modules",
            "Each module's name, size and genes.",
            lambda net, _: filled(module_summary(net.modules)),
        ),
        ResultTable(
            "module_genes",
            "Modules' genes, ranked",
            "How closely each gene follows its module's score.",
            lambda net, _: filled(module_genes(net)),
            in_report=False,
        ),
        ResultTable(
            "module_scores",
            "Module scores",
            "Each module's score in each sample.",
            _scores_table,
            in_report=False,
        ),
        ResultTable(
            "go_enrichment",
            "Gene Ontology terms",
            "The terms of the modules and the hubs, at an FDR of 5%.",
            lambda net, _: filled(in_collection(net, GO, enrichment.LEVEL)),
        ),
    )
    flags = (
        CommandFlag(
            "--module-sets",
            f"A GMT file to test and name the modules by, or one of: {', '.join(COLLECTIONS)}.",
            "FILE",
        ),
        CommandFlag(
            "--module-names",
            f"Name the modules by: {', '.join([USUAL, *COLLECTIONS])}.",
            "SETS",
        ),
        CommandFlag(
            "--rename-module",
            "Give your own name to the module of that gene or number.",
            "MODULE NAME",
            multiple=True,
        ),
        CommandFlag(
            "--plain-modules", "Cluster the links themselves, without weights or splitting."
        ),
    )

    def result(self, net: NetworkRecord) -> Modules:
        return net.modules

    def findings(self, net: NetworkRecord, result: Modules) -> list[Finding]:
        sentence = modules_sentence(module_summary(net.modules), LEVELS.rate(net))
        caution = "A module's name is a hint."
        if len(net.data.groups) > 1:
            caution += f" {CLUSTERED_GROUPS}"
        return [Finding("Modules", sentence, caution, "module_scores")]

    def methods(self, net: NetworkRecord, result: Modules) -> list[str]:
        if not result.count:
            return []
        scored = "A module's score is the first principal component of its genes' normal scores"
        if len(net.data.groups) > 1:
            test = level_test_name(net.data)
            scored += f"; scores were compared between groups by the {test}, at an FDR of "
            scored += f"{LEVELS.rate(net):g}"
        sentences = [_finding_method(result.rule), f"{scored}.", *_naming_methods(net)]
        if renamed := len(placed_names(net.modules)):
            sentences.append(f"The names of {renamed} of the modules were given by hand.")
        return sentences

    def script(self, net: NetworkRecord, result: Modules) -> Script:
        lines = []
        if result.rule:
            lines.append(f"net = {call('net.with_modules', **asdict(result.rule))}")
        if isinstance(sets := net.choices.naming_sets, OwnSets):
            lines += [*_gene_set_lines(sets, net.data.genes), "net.name_modules(gene_sets)"]
        elif sets:
            lines.append(call("net.name_modules", sets))
        if placed := placed_names(net.modules):
            names = {module: given.name for module, given in sorted(placed.items())}
            lines.append(call("net.rename_modules", names))
            return Script(lines, ["modules.csv", "module_summary.csv"])
        return Script(lines, ["modules.csv"])

    def gene_columns(self, net: NetworkRecord, result: Modules) -> list[Column]:
        def names() -> pd.Series:
            return pd.Series(net.modules.membership).map(
                module_names(net.modules).set_index("module").name
            )

        return [
            Column("module", Detail.GRAPH_FILE, lambda: net.modules.membership),
            Column("module_name", Detail.GRAPH_FILE, names),
        ]

    def to_saved(self, net: NetworkRecord, result: Modules) -> Section:
        saved: Section = {
            "rule": result.rule and asdict(result.rule),
            "membership": result.membership,
        }
        saved["names"] = of_table(module_names(net.modules))
        saved["naming_methods"] = _naming_methods(net)
        if isinstance(sets := net.choices.naming_sets, OwnSets):
            saved["naming_sets"] = asdict(sets)
        elif sets:
            saved["naming_collection"] = sets
        if names := net.choices.given_names:
            saved["given_names"] = [{"name": name, "genes": list(genes)} for name, genes in names]
        return saved

    def restore(self, net: NetworkRecord, saved: Section) -> NetworkRecord:
        membership = saved["membership"]
        require(membership.shape == net.degrees.shape, "sizes disagree")
        require_positions(len(membership), membership)
        if "naming_sets" in saved:
            net.choices.naming_sets = _to_gene_sets(net, saved["naming_sets"])
        elif "naming_collection" in saved:
            net.choices.naming_sets = _to_collection(saved["naming_collection"])
        names = tuple(map(_to_given_name, saved.get("given_names", ())))
        net.choices.given_names = net.data.memo[GIVEN_NAMES] = names
        shown = to_table(saved["names"], NAME_COLUMNS)
        require(list(shown.module) == list(range(1, membership.max() + 1)), "sizes disagree")
        modules = Modules(net.data, membership, saved["rule"] and ModuleRule(**saved["rule"]))
        if modules.rule:
            net = replace(net, own_modules=modules)
        else:
            net.data.memo[record.MODULES] = modules
        keep_names(net.modules, shown)
        if "naming_methods" in saved:
            methods = strings(saved["naming_methods"])
            modules.memo["naming methods", net.choices.naming_sets] = methods
        return net

    def plan(self, options: Mapping[str, Any], data: DataRecord, settings: Settings) -> list[Step]:
        steps = []
        if options["plain_modules"]:
            steps.append(Step("Plain modules", partial(with_modules, rule=PLAIN)))
        if options["module_sets"]:
            sets = chosen_sets(data, options["module_sets"])
            steps.append(Step("Your gene sets", partial(_use_sets, sets)))
        if collection := options["module_names"]:
            require_choice("--module-names", collection, [USUAL, *COLLECTIONS])
            steps.append(Step("Naming the modules", partial(name_by, given=collection)))
        if pairs := options["rename_module"]:
            names = {module: checked_name(name) for module, name in pairs}
            steps.append(Step("Your names", partial(rename_modules, names=names)))
        return steps


class OwnEnrichment(Analysis[OwnSets]):
    name = "own_enrichment"
    tables = (
        ResultTable(
            "own_enrichment",
            "Enrichment in your gene sets",
            "The test of the modules and the hubs against your GMT file.",
            lambda net, own: filled(in_own_sets(net, own)),
        ),
    )

    def methods(self, net: NetworkRecord, result: OwnSets) -> list[str]:
        if not tested_lists(net):
            return []
        return [
            f"Modules and hubs were tested for enrichment in {result.source} (hypergeometric test "
            "against the analysed genes; Benjamini–Hochberg within each module)."
        ]

    def script(self, net: NetworkRecord, result: OwnSets) -> Script:
        lines = [] if result is net.choices.naming_sets else _gene_set_lines(result, net.data.genes)
        files = [] if in_own_sets(net, result).empty else ["own_enrichment.csv"]
        return Script([*lines, "net.enrichment(gene_sets)"], files)

    def to_saved(self, net: NetworkRecord, result: OwnSets) -> Section:
        return asdict(result)

    def restore(self, net: NetworkRecord, saved: Section) -> NetworkRecord:
        return self.keep(net, _to_gene_sets(net, saved))


class CollectionEnrichment(Analysis[str]):
    name = "collection_enrichment"
    tables = (
        ResultTable(
            "collection_enrichment",
            "Enrichment in a collection",
            "The sets of the built-in collection that you chose, at an FDR of 5%.",
            lambda net, collection: filled(passing_sets(net, collection)),
        ),
    )

    def methods(self, net: NetworkRecord, result: str) -> list[str]:
        if not tested_lists(net) or not net.names.are_genes:
            return []
        return [
            f"Modules and hubs were tested for enrichment in {COLLECTIONS[result].credit} "
            f"({_BUILT_IN_TEST})."
        ]

    def script(self, net: NetworkRecord, result: str) -> Script:
        files = [] if passing_sets(net, result).empty else ["collection_enrichment.csv"]
        return Script([call("net.enrichment", result)], files)

    def to_saved(self, net: NetworkRecord, result: str) -> Section:
        return {"collection": result}

    def restore(self, net: NetworkRecord, saved: Section) -> NetworkRecord:
        return self.keep(net, _to_collection(saved["collection"]))


MODULES = ModulesFound()
OWN_ENRICHMENT = OwnEnrichment()
COLLECTION_ENRICHMENT = CollectionEnrichment()
_BUILT_IN_TEST = (
    "hypergeometric test against the analysed genes with any Gene Ontology term; "
    "Benjamini–Hochberg within each module and collection"
)


def _finding_method(rule: ModuleRule | None) -> str:
    if rule is None:
        return (
            f"For modules, each gene was joined to its {PARTNERS} strongest positively "
            "co-expressed partners within the groups (FDR 0.05). These pairs, weighted by the "
            "sixth power of their correlation, were clustered by the Leiden variant of the Louvain "
            "method (Traag et al., 2019), and a module of over a quarter of the genes, and over "
            f"{ONE_PICTURE}, was split again."
        )
    found = "Modules were found among the links by the Louvain method"
    if rule.weighted:
        found += ", with links weighted by the sixth power of their genes' within-group correlation"
    if rule.max_size:
        found += f", and split again above {rule.max_size} genes"
    return f"{found}."


def passing_sets(net: NetworkRecord, collection: str) -> pd.DataFrame:
    sets = enrichment.usable_collections(net.data, [collection])
    return enrichment.in_several(net.data, tested_lists(net), sets)


def _use_sets(sets: OwnSets | str, net: NetworkRecord) -> NetworkRecord:
    net.choices.naming_sets = sets
    if isinstance(sets, OwnSets):
        return OWN_ENRICHMENT.keep(net, sets)
    return COLLECTION_ENRICHMENT.keep(net, sets)


def _naming_methods(net: NetworkRecord) -> list[str]:
    return net.modules.once(("naming methods", net.choices.naming_sets), partial(_naming_rule, net))


def _naming_rule(net: NetworkRecord) -> list[str]:
    chosen = net.choices.naming_sets
    if isinstance(chosen, OwnSets):
        return [
            f"Each module was named by its most enriched set of {chosen.source}, if any "
            "(hypergeometric test against the analysed genes; Benjamini–Hochberg at 0.05 within "
            "each module)."
        ]
    if not net.names.are_genes:
        return []
    return [_rule_in_words([chosen] if chosen else enrichment.USUAL_COLLECTIONS)]


def _rule_in_words(collections: Sequence[str]) -> str:
    sources = []
    for key in collections:
        bar = BARS[key]
        source = f"{COLLECTIONS[key].credit}, at q ≤ {bar.q_value} with {bar.overlap} genes or more"
        if bar.handicap > 1:
            source += f", its q-value counting {bar.handicap}-fold against the others'"
        sources.append(source)
    return (
        "Each module was named by its most enriched gene set, if any, that held a fifth of its "
        f"genes ({_BUILT_IN_TEST}), from {'; '.join(sources)}."
    )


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


def _to_collection(saved: Any) -> str:
    require(isinstance(saved, str) and saved in COLLECTIONS, "a collection of sets is unknown")
    return str(saved)


def _to_given_name(saved: Section) -> GivenName:
    (name,), genes = strings([saved["name"]]), strings(saved["genes"])
    require(bool(genes) and bool(name) and name.isprintable(), "a module's name is damaged")
    return GivenName(name, tuple(genes))
