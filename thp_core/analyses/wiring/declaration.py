"""The comparison of the groups' networks, as an analysis."""

from collections.abc import Mapping
from dataclasses import asdict
from functools import partial
from typing import Any

import numpy as np

from thp_core.analyses.analysis import (
    COMMAND_ALPHA,
    Analysis,
    Column,
    CommandFlag,
    Detail,
    Finding,
    ResultTable,
    Script,
    Step,
)
from thp_core.analyses.suspect_samples import sample_caution
from thp_core.analyses.wiring import rewired
from thp_core.analyses.wiring.differences import DifferencesRecord, compare_networks
from thp_core.analyses.wiring.programmes import MODULE_WIRING
from thp_core.data.dataset import DataRecord
from thp_core.inference.cost import estimate
from thp_core.inference.differences import Rewiring
from thp_core.inference.fit import fit_alike, fit_data
from thp_core.inference.link_kinds.direct import (
    TESTS,
    WEIGHTED,
    differences_code,
    fit_code,
    to_settings,
)
from thp_core.inference.pairs import as_tuples
from thp_core.inference.saved import of_fit, of_selection, to_fit, to_selection
from thp_core.inference.settings import DifferenceSettings, Settings, checked_differences
from thp_core.network.network import NetworkRecord
from thp_core.network.tables import with_symbols
from thp_core.support.errors import DataError
from thp_core.support.sections import Section, require, require_shares
from thp_core.support.wording import count

GENE_ARRAYS = ("links", "statistic", "p_values", "q_values")


class Differences(Analysis[DifferencesRecord]):
    name = "differences"
    columns_from = Detail.GRAPH_FILE
    tables = (
        ResultTable(
            "rewired_genes",
            "Rewired genes",
            "The genes whose links differ between groups, with their levels.",
            lambda net, diff: with_symbols(net, rewired.gene_table(diff)),
        ),
        ResultTable(
            "changed_links",
            "Links that differ",
            "Each link that differs between groups, and how.",
            lambda _, diff: rewired.link_table(diff),
        ),
    )
    flags = (
        CommandFlag("--compare", "Compare these two groups. Default: all groups.", "A B"),
        CommandFlag("--compare-to-rest", "Compare this group with the others.", "GROUP"),
        CommandFlag("--no-differences", "Do not compare the groups' networks."),
    )

    def latest(self, net: NetworkRecord) -> DifferencesRecord | None:
        """The network's own; or else that of its fit, which serves every test of that fit."""
        return net.results.get(self.name, net.basis.memo.get(self.name))

    def keep_with_fit(self, diff: DifferencesRecord) -> DifferencesRecord:
        diff.network.fit.memo[self.name] = diff
        return diff

    def result(self, net: NetworkRecord) -> DifferencesRecord | None:
        """Changed links go only with their own comparison, though the fit may have made another."""
        diff = self.latest(net)
        if diff and isinstance(net.settings, DifferenceSettings) and diff.settings != net.settings:
            return None
        return diff

    def findings(self, net: NetworkRecord, result: DifferencesRecord) -> list[Finding]:
        explanation = (
            f"These are three separate tests, each at {result.settings.alpha:g}, and any can find "
            "something when the others do not. A rewired gene has links that differ, taken "
            "together. Its level is another matter. "
        )
        explanation += result.sensitivity if result.is_empty else result.modules_sentence(net)
        explanation = f"{sample_caution(net.data)} {explanation}".strip()
        wiring = MODULE_WIRING.result(net)
        said = wiring is not None and wiring.settings == result.settings and not result.caveat
        sentence = result.finer_summary if said else result.summary
        return [Finding("Differences", sentence, explanation)]

    def methods(self, net: NetworkRecord, result: DifferencesRecord) -> list[str]:
        fit, alpha = result.network.fit, f"{result.settings.alpha:g}"
        scores = "the z scores"
        if fit is not net.basis:
            scores += f" of a separate fit, by the 'calibrated' method (λ = {fit.penalty:.4f})"
        pairs = count(result.rewiring.tested_links, "pair")
        sentences = [
            (
                f"The networks of {result.compared} were compared by Cochran's Q on {scores}, an "
                "extension of the paper that is supported by simulation."
            ),
            (
                f"Q was summed over the {pairs} linked on average over all groups (FDR 0.05), "
                f"gene by gene, to find rewired genes (FDR {alpha})."
            ),
            f"Single links were tested among all pairs at an FDR of {alpha} ({WEIGHTED}).",
        ]
        if not result.network.selection.caveat:
            sentences.append(
                "Genes and links were tested by the smaller Q of that fit and of a second one, "
                "with coefficients common to all groups."
            )
        if not result.caveat:
            sentences.append("The networks as a whole were compared by shuffling the labels.")
        sentences.append(result.summary)
        if len(result.genes):
            sentences.append(
                "Rewired genes' levels were compared by the moderated test of levels (Smyth, 2004)."
            )
        return sentences

    def script(self, net: NetworkRecord, result: DifferencesRecord) -> Script:
        fit = "fit" if result.network.fit is net.basis else fit_code(result.network.fit)
        files = [f"{table.name}.csv" for table in self.tables]
        return Script(
            [
                f"diff = {fit}.{differences_code(result.settings)}",
                "print(diff.summary)",
                f'diff.network.export("repeated", {files!r}, force=True)',
            ]
        )

    def link_columns(self, net: NetworkRecord, result: DifferencesRecord) -> list[Column]:
        def change() -> np.ndarray:
            changed = result.network.linked
            words = rewired.link_table(result).change
            change_of = dict(zip(as_tuples(changed.a, changed.b), words, strict=True))
            pairs = as_tuples(net.linked.a, net.linked.b)
            return np.array([change_of.get(pair) for pair in pairs], dtype=object)

        return [Column("change", Detail.GRAPH_FILE, change)]

    def gene_columns(self, net: NetworkRecord, result: DifferencesRecord) -> list[Column]:
        genes = result.rewiring
        return [
            Column("rewired", Detail.GRAPH_FILE, lambda: genes.q_values <= result.settings.alpha),
            Column(
                "rewired_q_value",
                Detail.GRAPH_FILE,
                lambda: np.where(genes.links > 0, genes.q_values, np.nan),
            ),
        ]

    def to_saved(self, net: NetworkRecord, result: DifferencesRecord) -> Section:
        changed = result.network
        saved = {
            "test": asdict(result.settings),
            "links": of_selection(changed.selection),
            "genes": asdict(result.rewiring),
            "p_value": result.p_value,
            "caveat": result.caveat,
        }
        if changed.fit is not net.basis:
            saved["fit"] = of_fit(changed.fit)
        return saved

    def restore(self, net: NetworkRecord, saved: Section) -> NetworkRecord:
        fit = to_fit(saved["fit"], net.data) if "fit" in saved else net.fit
        settings = to_settings(saved["test"], fit)
        require(isinstance(settings, DifferenceSettings), "the differences come from another test")
        changed = NetworkRecord(
            fit, settings, to_selection(saved["links"], fit.data), net.own_modules
        )
        require_shares(saved["p_value"])
        rewiring, overall = _to_rewiring(saved["genes"], net.data), float(saved["p_value"])
        diff = self.keep_with_fit(
            DifferencesRecord(changed, rewiring, overall, str(saved["caveat"]))
        )
        return net if fit is net.basis else self.keep(net, diff)

    def plan(self, options: Mapping[str, Any], data: DataRecord, settings: Settings) -> list[Step]:
        pair, one = options["compare"] or None, options["compare_to_rest"]
        chosen = [pair is not None, one is not None]
        if sum([*chosen, options["no_differences"]]) > 1:
            raise DataError("Give only one of --compare, --compare-to-rest and --no-differences.")
        comparable = settings.test in TESTS and options["method"] == "calibrated"
        comparable &= len(data.groups) > 1
        if options["no_differences"] or not (any(chosen) or comparable):
            return []
        named = set(pair or [one])
        if named <= data.study.groups.keys() and not named <= data.groups.keys():
            notice = "The networks are not compared, as a chosen group is too small for one."
            return [Step("Differences", lambda net: net, [notice])]
        compared = checked_differences(list(data.groups), "calibrated", pair, one, COMMAND_ALPHA)
        second_fit = estimate(len(data.genes), data.sizes.values())
        return [Step("Differences", partial(self._compare, compared), seconds=second_fit.seconds)]

    def _compare(self, settings: DifferenceSettings, net: NetworkRecord) -> NetworkRecord:
        fit = net.fit if net.has_fit else fit_data(net.data)
        if fit.method != "calibrated":
            fit = fit_alike(fit, fit.data, "calibrated")
        return self.keep(net, compare_networks(fit, settings))


DIFFERENCES = Differences()


def _to_rewiring(saved: Section, data: DataRecord) -> Rewiring:
    arrays = {name: saved[name] for name in GENE_ARRAYS}
    require(all(x.shape == (len(data.genes),) for x in arrays.values()), "sizes disagree")
    require_shares(saved["p_values"], saved["q_values"])
    return Rewiring(float(saved["least_pooled"]), **arrays)
