"""Which programmes are wired differently, as an analysis. It needs no fit."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from thp_core.analyses.analysis import COMMAND_ALPHA, Analysis, Finding, ResultTable, Script, Step
from thp_core.analyses.suspect_samples import sample_caution
from thp_core.data.dataset import DataRecord
from thp_core.inference.cost import wiring_seconds
from thp_core.inference.settings import (
    DifferenceSettings,
    Settings,
    checked_differences,
    sides_in_words,
)
from thp_core.modules.names import module_names
from thp_core.modules.record import Modules
from thp_core.modules.wiring import (
    LEAST_GENES,
    SHUFFLES,
    ModuleWiring,
    module_wiring,
    why_no_wiring,
)
from thp_core.network.network import NetworkRecord
from thp_core.support.errors import DataError
from thp_core.support.python_code import call
from thp_core.support.saved_tables import of_table, to_table
from thp_core.support.sections import Section, require, require_shares
from thp_core.support.wording import count, readable

TIGHTNESS = (
    "A module's tightness is the mean correlation of its pairs of partners. One that is hardly "
    "expressed in a group is loose there."
)


def checked_comparison(data: DataRecord, groups: Any, one: Any, alpha: float) -> DifferenceSettings:
    """The arguments of `module_wiring` as a user gave them."""
    if reason := why_no_wiring(data):
        raise DataError(f"{reason} Differences in level can still be tested (levels).")
    return checked_differences(
        list(data.groups), "calibrated", groups, one, alpha, data.study.groups
    )


def wiring_table(modules: Modules, wiring: ModuleWiring) -> pd.DataFrame:
    """With each module's present name."""
    table = wiring.table.copy()
    table.insert(1, "name", module_names(modules).name.to_numpy()[table.module - 1])
    return table


def compared_groups(data: DataRecord, settings: DifferenceSettings) -> str:
    groups = list(data.groups)
    every_group = " and ".join(groups) if len(groups) == 2 else f"the {len(groups)} groups"
    return sides_in_words(settings) or every_group


def wiring_summary(modules: Modules, wiring: ModuleWiring) -> str:
    """The answer in one sentence."""
    return modules.data.qualified(_answer(modules, wiring))


def _answer(modules: Modules, wiring: ModuleWiring) -> str:
    between = f"between {compared_groups(modules.data, wiring.settings)}"
    found, tested = wiring.differing, len(wiring.table)
    if not tested:
        return f"No module has {LEAST_GENES} genes, so no programme can be compared {between}."
    programmes = count(tested, "programme")
    if found.empty:
        return f"None of {programmes} is clearly wired differently {between}."
    verb = "is" if len(found) == 1 else "are"
    sentence = f"{len(found):,} of {programmes} {verb} wired differently {between}"
    tighter = wiring_table(modules, wiring).loc[found.index].dropna(subset="tightest_in")
    if tighter.empty:
        return f"{sentence}; their pairs are rearranged, and no tighter in any group."
    named = module_names(modules).named.to_numpy()[tighter.module - 1]
    example = tighter.iloc[np.argmax(named)]  # the clearest that has a name, if any has
    return f"{sentence}; “{example['name']}” is tightest in {example.tightest_in}."


def module_sentence(modules: Modules, wiring: ModuleWiring, module: int) -> str:
    """How one module is wired."""
    rows = wiring.table[wiring.table.module == module]
    if rows.empty:
        return f"Its wiring is not compared: that takes {LEAST_GENES} genes."
    found = rows.iloc[0]
    r = found[[f"r_{side}" for side in wiring.sides]].astype(float).set_axis(wiring.sides)
    test = f"between {compared_groups(modules.data, wiring.settings)}"
    test += f" (q = {readable(found.q_value)})"
    if found.q_value > wiring.settings.alpha:
        return f"No clear difference in wiring {test}."
    if pd.isna(found.tightest_in):
        return f"Wired differently {test}: its pairs are rearranged, and no tighter in any group."
    return (
        f"Wired differently {test}: tightest in {r.idxmax()} ({r.max():.2f}), and loosest in "
        f"{r.idxmin()} ({r.min():.2f})."
    )


def overall_sentence(compared: str, p_value: float, alpha: float) -> str:
    verdict = "differ" if p_value <= alpha else "do not differ clearly"
    return f"As a whole, the networks of {compared} {verdict} (p = {p_value:.2g})."


class Programmes(Analysis[ModuleWiring]):
    name = "module_wiring"
    tables = (
        ResultTable(
            "module_wiring",
            "Wiring of the modules",
            "How tightly each module holds together in each group, and whether that differs.",
            lambda net, wiring: wiring_table(net.modules, wiring) if len(wiring.table) else None,
        ),
    )

    def result(self, net: NetworkRecord) -> ModuleWiring | None:
        """The latest for these modules, which serves every network that has them."""
        if self.name in net.results:
            return super().result(net)
        return net.modules.memo.get(self.name)

    def latest_or_usual(self, net: NetworkRecord) -> ModuleWiring:
        """With nothing asked yet, all groups are compared, which is not kept as the latest."""
        usual = checked_comparison(net.data, None, None, Settings().alpha)
        return self.result(net) or module_wiring(net.modules, usual)

    def ask(self, settings: DifferenceSettings, net: NetworkRecord) -> ModuleWiring:
        """Answers, and keeps the answer as the latest."""
        wiring = net.modules.memo[self.name] = module_wiring(net.modules, settings)
        return wiring

    def _step(self, settings: DifferenceSettings, net: NetworkRecord) -> NetworkRecord:
        self.ask(settings, net)
        return net

    def findings(self, net: NetworkRecord, result: ModuleWiring) -> list[Finding]:
        compared = compared_groups(net.data, result.settings)
        whole = overall_sentence(compared, result.p_value, result.settings.alpha)
        explanation = f"{TIGHTNESS} {sample_caution(net.data)}"
        sentence = f"{wiring_summary(net.modules, result)} {whole}"
        return [Finding("Wiring of the modules", sentence, explanation.strip(), "tightness")]

    def methods(self, net: NetworkRecord, result: ModuleWiring) -> list[str]:
        within = ", within subjects where they had several" if net.data.subjects else ""
        return [
            "To compare the groups' wiring, Cochran's Q of the groups' Fisher-transformed "
            f"correlations was summed over the pairs of partners in each module of {LEAST_GENES} "
            f"genes or more, and over all {result.pairs:,} pairs for an overall test. P-values "
            f"came from {result.shuffles:,} shuffles of the samples' labels{within}, with the "
            f"Benjamini–Hochberg correction over the modules (FDR {result.settings.alpha:g}).",
            wiring_summary(net.modules, result),
        ]

    def script(self, net: NetworkRecord, result: ModuleWiring) -> Script:
        given = {name: value for name, value in _arguments(result).items() if value is not None}
        files = ["module_wiring.csv"] if len(result.table) else []
        return Script([f"wiring = {call('net.module_wiring', **given)}"], files)

    def to_saved(self, net: NetworkRecord, result: ModuleWiring) -> Section:
        answer = {"p_value": result.p_value, "pairs": result.pairs, "shuffles": result.shuffles}
        return _arguments(result) | answer | {"table": of_table(result.table)}

    def restore(self, net: NetworkRecord, saved: Section) -> NetworkRecord:
        modules = net.modules
        settings = checked_comparison(
            net.data, saved["groups"], saved["versus_rest"], saved["alpha"]
        )
        table = to_table(saved["table"], ["module", "tightest_in", "p_value", "q_value"])
        require(table.module.between(1, modules.count).all(), "a module is unknown")
        require_shares(saved["p_value"], table.p_value, table.q_value)
        answer = float(saved["p_value"]), int(saved["pairs"]), int(saved["shuffles"])
        wiring = ModuleWiring(settings, table, *answer)
        modules.memo[self.name] = wiring
        modules.memo["wiring", settings, SHUFFLES] = wiring
        return net

    def plan(self, options: Mapping[str, Any], data: DataRecord, settings: Settings) -> list[Step]:
        """It shares its flags with the finer comparison, which says what is wrong with them."""
        if options["no_differences"]:
            return []
        pair, one = options["compare"] or None, options["compare_to_rest"]
        try:
            compared = checked_comparison(data, pair, one, COMMAND_ALPHA)
        except DataError:
            return []
        step = partial(self._step, compared)
        return [Step("Wiring of the modules", step, seconds=wiring_seconds(data))]


MODULE_WIRING = Programmes()


def _arguments(wiring: ModuleWiring) -> dict[str, Any]:
    settings = wiring.settings
    groups = list(settings.groups) if settings.groups else None
    return {"groups": groups, "versus_rest": settings.versus_rest, "alpha": settings.alpha}
