"""Modules against annotations and survival, as analyses; and the overview that opens the report.

What is kept is the question. Its answer follows the modules, and takes milliseconds. Until the user
asks one, the exports answer the usual question, wherever the sheet allows it.
"""

from collections.abc import Mapping
from dataclasses import asdict
from functools import partial
from typing import Any

import pandas as pd

from thp_core.analyses.analysis import (
    Analysis,
    CommandFlag,
    Finding,
    Place,
    ResultTable,
    Script,
    Step,
    filled,
)
from thp_core.analyses.levels.declaration import LEVELS
from thp_core.analyses.outcomes import survival_columns
from thp_core.analyses.outcomes.survival import module_survival, read_outcomes, survival_sentence
from thp_core.analyses.outcomes.survival_columns import SurvivalQuestion
from thp_core.analyses.outcomes.tested_samples import LEVEL, tested_samples
from thp_core.analyses.outcomes.traits import TraitQuestion, module_traits
from thp_core.data.dataset import DataRecord
from thp_core.data.notice import Notice, sentences
from thp_core.inference.pairing import is_paired
from thp_core.inference.settings import Settings, checked_alpha
from thp_core.modules.names import module_names
from thp_core.modules.record import Modules
from thp_core.modules.summary import module_summary
from thp_core.network.network import NetworkRecord
from thp_core.preparing.annotations import informative
from thp_core.support.caches import once
from thp_core.support.errors import DataError, require_choice
from thp_core.support.python_code import call
from thp_core.support.sections import Section
from thp_core.support.wording import count, some


def _with_names(net: NetworkRecord, table: pd.DataFrame) -> pd.DataFrame:
    return table.merge(module_names(net.modules)[["module", "name"]], "left", "module")


def _traits_table(net: NetworkRecord, question: TraitQuestion) -> pd.DataFrame | None:
    return filled(_with_names(net, module_traits(net, question).table))


def _survival_table(net: NetworkRecord, question: SurvivalQuestion) -> pd.DataFrame | None:
    table = _with_names(net, module_survival(net, question).table)
    return None if table.empty else table.sort_values("p_value", kind="stable")


class Traits(Analysis[TraitQuestion]):
    name = "module_traits"
    tables = (
        ResultTable(
            "module_traits",
            "Modules against annotations",
            "Each module against each column of the sample sheet.",
            _traits_table,
        ),
    )
    flags = (
        CommandFlag(
            "--outcome-group",
            "Test modules against annotations and survival in this group alone.",
            "GROUP",
        ),
    )

    def result(self, net: NetworkRecord) -> TraitQuestion | None:
        if not net.modules.count or not informative(net.data):
            return None
        return super().result(net) or (None if is_paired(net.data) else TraitQuestion())

    def findings(self, net: NetworkRecord, result: TraitQuestion) -> list[Finding]:
        found = module_traits(net, result)
        explanation = " ".join(["An association is no cause.", *found.notices])
        return [Finding("Modules and annotations", found.summary, explanation, "module_traits")]

    def methods(self, net: NetworkRecord, result: TraitQuestion) -> list[str]:
        found = module_traits(net, result)
        if found.table.empty:
            return []
        traits = count(found.table.trait.nunique(), "sample annotation")
        return [
            f"Module scores were tested against {traits}{found.where}, on normal scores: numbers by"
            " their correlation, and categories by the F test (Benjamini–Hochberg at "
            f"{result.alpha:g} over all these tests)."
        ]

    def script(self, net: NetworkRecord, result: TraitQuestion) -> Script:
        files = [] if module_traits(net, result).table.empty else ["module_traits.csv"]
        return Script([call("net.module_traits", **asdict(result))], files)

    def to_saved(self, net: NetworkRecord, result: TraitQuestion) -> Section:
        return asdict(result)

    def restore(self, net: NetworkRecord, saved: Section) -> NetworkRecord:
        tested_samples(net.data, saved["group"])
        return self.keep(
            net, TraitQuestion(saved["group"], checked_alpha(saved.get("alpha", LEVEL)))
        )

    def plan(self, options: Mapping[str, Any], data: DataRecord, settings: Settings) -> list[Step]:
        group = options["outcome_group"]
        if group is not None:
            require_choice("group", group, list(data.groups))
            return [Step("Annotations", partial(self.keep, result=TraitQuestion(group)))]
        if is_paired(data) and informative(data):
            notice = (
                "Subjects occur in several groups, so modules are tested against annotations and "
                "survival only in a group that you name with --outcome-group."
            )
            return [Step("Annotations", lambda net: net, [notice])]
        return []


class Survival(Analysis[SurvivalQuestion]):
    name = "module_survival"
    tables = (
        ResultTable(
            "module_survival",
            "Modules against survival",
            "Each module's hazard ratio.",
            _survival_table,
        ),
    )
    flags = (
        CommandFlag(
            "--survival",
            "The columns of times and of events. Default: a usual pair, if any.",
            "TIME EVENT",
        ),
        CommandFlag(
            "--survival-time", "The column of times alone, which brings its own events.", "TIME"
        ),
        CommandFlag(
            "--event-value", "The value that means an event, if it is not a usual one.", "VALUE"
        ),
    )

    def result(self, net: NetworkRecord) -> SurvivalQuestion | None:
        if not net.modules.count:
            return None
        if self.name in net.results:
            return super().result(net)
        return once(net.data.memo, "usual survival", partial(_usual_question, net.data))

    def findings(self, net: NetworkRecord, result: SurvivalQuestion) -> list[Finding]:
        found = module_survival(net, result)
        explanation = " ".join(
            [*sentences(found.notes), "A hazard ratio is for one SD of the score."]
        )
        findings = [
            Finding("Modules and survival", survival_sentence(net, found), explanation, "forest")
        ]
        if not found.findings.empty:
            sentence = "The leading module's score, above and below the median of each group."
            findings.append(
                Finding("Survival by that module", sentence, chart="survival_by_module")
            )
        if found.groups_sentence:
            findings.append(
                Finding("Survival by group", found.groups_sentence, chart="survival_by_group")
            )
        return findings

    def notices(self, net: NetworkRecord, result: SurvivalQuestion) -> list[Notice]:
        return module_survival(net, result).notes

    def methods(self, net: NetworkRecord, result: SurvivalQuestion) -> list[str]:
        found = module_survival(net, result)
        model = "a Cox model" + (", stratified by group," if found.groups_sentence else "")
        where = "" if result.group is None else f" in {result.group}"
        sentences = [
            (
                f"Each module's score was tested against survival{where} by {model} with Efron's "
                f"ties (Wald test; Benjamini–Hochberg at {result.alpha:g} over the modules)."
            ),
            found.notes[0].sentence,
        ]
        if found.groups_sentence:
            sentences.append("The groups' survival was compared by the log-rank test.")
        return sentences

    def script(self, net: NetworkRecord, result: SurvivalQuestion) -> Script:
        return Script([call("net.module_survival", **asdict(result))], ["module_survival.csv"])

    def to_saved(self, net: NetworkRecord, result: SurvivalQuestion) -> Section:
        return asdict(result)

    def restore(self, net: NetworkRecord, saved: Section) -> NetworkRecord:
        question = SurvivalQuestion(**saved)
        checked_alpha(question.alpha)
        read_outcomes(net.data, question)
        return self.keep(net, question)

    def plan(self, options: Mapping[str, Any], data: DataRecord, settings: Settings) -> list[Step]:
        time, event = options["survival"] or (options["survival_time"], None)
        value, group = options["event_value"], options["outcome_group"]
        named = time is not None or value is not None
        if not named and (
            not survival_columns.usual_pairs(data) or (group is None and is_paired(data))
        ):
            return []
        try:
            question = survival_columns.asked(data, time, event, value, group)
            _, _, notes = read_outcomes(data, question)
        except DataError as error:
            if named:
                raise DataError(str(error).replace("(--group)", "(--outcome-group)")) from None
            return [Step("Survival", lambda net: net, [f"Warning: left out “Survival”. {error}"])]
        return [Step("Survival", partial(self.keep, result=question), sentences(notes))]


TRAITS, SURVIVAL = Traits(), Survival()


def _usual_question(data: DataRecord) -> SurvivalQuestion | None:
    try:
        question = survival_columns.asked(data, None, None, None, None)
        read_outcomes(data, question)
    except DataError:  # the Modules page and the command say why
        return None
    return question


def _overview_table(net: NetworkRecord, _: object) -> pd.DataFrame | None:
    """The modules that have a name, or go with something."""
    goes_with: dict[int, list[str]] = {}
    if survival := SURVIVAL.result(net):
        for row in module_survival(net, survival).findings.itertuples():
            goes_with[row.module] = [f"survival (hazard ratio {row.hazard_ratio:.2f})"]
    if traits := TRAITS.result(net):
        for row in module_traits(net, traits).findings.itertuples():
            goes_with.setdefault(row.module, []).append(row.trait)

    modules = module_summary(net.modules)
    table = modules[["module", "name", "size"]].copy()
    if "highest_in" in modules:
        table["highest_in"] = modules.highest_in.where(modules.groups_q_value <= LEVELS.rate(net))
    table["goes_with"] = table.module.map(lambda module: some(goes_with.get(module, ())) or None)
    telling = table[module_names(net.modules).named | table.goes_with.notna()]
    return filled(telling.sort_values("goes_with", key=pd.isna, kind="stable"))


class ModuleOverview(Analysis[Modules]):
    name = "module_overview"

    def place_in_report(self, net: NetworkRecord) -> Place:
        return Place.ABOVE_MAP

    tables = (
        ResultTable(
            "module_overview",
            "The modules at a glance",
            "The named modules, where each is highest, and what it goes with.",
            _overview_table,
        ),
    )

    def result(self, net: NetworkRecord) -> Modules:
        return net.modules


MODULE_OVERVIEW = ModuleOverview()
