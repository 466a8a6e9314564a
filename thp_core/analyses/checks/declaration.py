"""The checks, each declared once, and together as one analysis."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import pandas as pd

from thp_core.analyses.analysis import Analysis, Column, Detail, Finding, Flag, Script, Step, Table
from thp_core.analyses.checks.check import CheckRecord
from thp_core.analyses.checks.hidden_factors import hidden_factors
from thp_core.analyses.checks.negative_control import negative_control
from thp_core.analyses.checks.p_values import p_value_histogram
from thp_core.analyses.checks.stability import stability
from thp_core.data.dataset import DataRecord
from thp_core.inference.settings import Settings
from thp_core.network.network import NetworkRecord
from thp_core.support.python_code import call
from thp_core.support.sections import Section, require

Outcomes = dict[str, CheckRecord]  # by name, in the order in which they were first run


@dataclass(frozen=True)
class CheckKind:
    title: str
    run: Callable[..., CheckRecord]
    methods: str
    arrays: tuple[str, ...]  # the keys of its `values`
    takes_seed: bool = True


CHECK_KINDS = {
    "negative_control": CheckKind(
        "Negative control",
        negative_control,
        "As a negative control, the analysis was repeated on shuffled data",
        ("noise", "found"),
    ),
    "stability": CheckKind(
        "Stability", stability, "Stability was assessed by subsampling", ("edges", "hubs")
    ),
    "p_value_histogram": CheckKind(
        "Histogram of p-values",
        p_value_histogram,
        "The distribution of the p-values was inspected",
        ("counts",),
    ),
    "hidden_factors": CheckKind(
        "Hidden factors",
        hidden_factors,
        "Hidden factors were sought in each group by the rule of Onatski (2010)",
        ("factors", "edges", "eigenvalues"),
        takes_seed=False,
    ),
}


def _table(_: NetworkRecord, checks: Outcomes) -> pd.DataFrame:
    rows = [
        (CHECK_KINDS[name].title, check.passed, check.verdict, check.advice)
        for name, check in checks.items()
    ]
    return pd.DataFrame(rows, columns=["check", "passed", "verdict", "advice"])


class Checks(Analysis[Outcomes]):
    name = "checks"
    tables = (
        Table(
            "checks",
            "Checks",
            "The verdict and advice of each check that was run.",
            _table,
            in_report=False,
        ),
    )
    flags = (Flag("--checks", "Run the four checks. They repeat the fit about 50 times."),)

    def findings(self, net: NetworkRecord, result: Outcomes) -> list[Finding]:
        findings = []
        for name, check in result.items():
            findings.append(
                Finding(CHECK_KINDS[name].title, outcome_sentence(check), check.advice, chart=name)
            )
        return findings

    def methods(self, net: NetworkRecord, result: Outcomes) -> list[str]:
        sentences = []
        for name, check in result.items():
            seed = f" (seed {check.arguments['seed']})" if "seed" in check.arguments else ""
            sentences += [f"{CHECK_KINDS[name].methods}{seed}.", check.verdict]
        return sentences

    def script(self, net: NetworkRecord, result: Outcomes) -> Script:
        lines = []
        for name, check in result.items():
            line = f"print({call(f'net.{name}', **check.arguments)}.verdict)"
            if CHECK_KINDS[name].takes_seed and not check.arguments:
                line += "  # its runs and seed were not saved, so these are the defaults"
            lines.append(line)
        return Script(lines, ["checks.csv"])

    def link_columns(self, net: NetworkRecord, result: Outcomes) -> list[Column]:
        columns = []
        if stable := result.get("stability"):
            columns.append(Column("stability", Detail.PLAIN, lambda: stable.values["edges"]))
        if factors := result.get("hidden_factors"):
            columns.append(
                Column(
                    "needs_hidden_factors", Detail.GRAPH_FILE, lambda: factors.values["edges"] > 0
                )
            )
        return columns

    def gene_columns(self, net: NetworkRecord, result: Outcomes) -> list[Column]:
        if stable := result.get("stability"):
            return [Column("stability", Detail.PLAIN, lambda: stable.values["hubs"])]
        return []

    def to_saved(self, net: NetworkRecord, result: Outcomes) -> Section:
        saved = {}
        for name, check in result.items():
            outcome = {"passed": check.passed, "verdict": check.verdict, "advice": check.advice}
            saved[name] = outcome | {"arguments": check.arguments} | check.values
        return saved

    def restore(self, net: NetworkRecord, saved: Section) -> NetworkRecord:
        for name, section in saved.items():
            keep_check(net, _to_check(name, section, net))
        return net

    def plan(self, options: Mapping[str, Any], data: DataRecord, settings: Settings) -> list[Step]:
        if not options["checks"]:
            return []
        return [Step(kind.title, partial(_run, kind)) for kind in CHECK_KINDS.values()]


CHECKS = Checks()


def checks_of(net: NetworkRecord) -> Outcomes:
    return CHECKS.result(net) or {}


def keep_check(net: NetworkRecord, check: CheckRecord) -> CheckRecord:
    CHECKS.keep(net, checks_of(net) | {check.name: check})
    return check


def forget_check(net: NetworkRecord, name: str) -> None:
    others = {other: check for other, check in checks_of(net).items() if other != name}
    CHECKS.keep(net, others or None)


def outcome_sentence(check: CheckRecord) -> str:
    return f"{'Passed' if check.passed else 'Needs attention'}. {check.verdict}"


def _run(kind: CheckKind, net: NetworkRecord) -> NetworkRecord:
    keep_check(net, kind.run(net))
    return net


def _to_check(name: str, saved: Section, net: NetworkRecord) -> CheckRecord:
    groups = len(net.data.groups)
    shapes = {
        "edges": net.linked.a.shape,
        "hubs": net.degrees.shape,
        "found": (),
        "factors": (groups,),
    }
    values = {key: saved[key] for key in CHECK_KINDS[name].arrays}
    for key, array in values.items():
        require(array.shape == shapes.get(key, (array.size,)), "a check does not fit the network")
    require(len(values.get("eigenvalues", ())) % groups == 0, "a check does not fit the network")
    arguments = {key: int(value) for key, value in saved.get("arguments", {}).items()}
    require(arguments.keys() <= {"runs", "seed"}, "a check has unknown arguments")
    return CheckRecord(
        name, bool(saved["passed"]), str(saved["verdict"]), str(saved["advice"]), values, arguments
    )
