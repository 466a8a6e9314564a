"""The checks, each declared once, and together as one analysis."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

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
)
from thp_core.analyses.checks.check import CheckRecord
from thp_core.analyses.checks.hidden_factors import hidden_factors
from thp_core.analyses.checks.negative_control import negative_control
from thp_core.analyses.checks.stability import stability
from thp_core.data.dataset import DataRecord
from thp_core.inference.cost import link_seconds
from thp_core.inference.link_kinds.direct import TESTS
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
    catches: str  # this and `misses` are as measured by benchmarks/checks.py
    misses: str
    takes_seed: bool = True
    needs_fit: bool = False

    @property
    def scope(self) -> str:
        return f"Catches {self.catches}. Misses {self.misses}."


CHECK_KINDS = {
    "negative_control": CheckKind(
        "Negative control",
        negative_control,
        "As a negative control, the analysis was repeated on shuffled data",
        ("noise", "found"),
        catches="a test or a threshold that finds links in pure noise",
        misses="faults of the samples, such as repeats or a batch, since shuffling removes them",
    ),
    "stability": CheckKind(
        "Stability",
        stability,
        "Stability was assessed by subsampling",
        ("edges", "hubs"),
        catches="a network of mostly chance links",
        misses="false links among many true ones",
    ),
    "hidden_factors": CheckKind(
        "Hidden factors",
        hidden_factors,
        "Hidden factors were sought in each group by the rule of Onatski (2010)",
        ("factors", "edges", "eigenvalues"),
        catches="a batch that makes many links",
        misses="paired and repeated samples, and often odd samples or uneven depth",
        takes_seed=False,
        needs_fit=True,
    ),
}


def _table(_: NetworkRecord, checks: Outcomes) -> pd.DataFrame:
    rows = []
    for name, check in checks.items():
        kind = CHECK_KINDS[name]
        rows.append((kind.title, check.passed, check.verdict, check.advice, kind.scope))
    return pd.DataFrame(rows, columns=["check", "passed", "verdict", "advice", "scope"])


class Checks(Analysis[Outcomes]):
    name = "checks"
    columns_from = Detail.PLAIN
    tables = (
        ResultTable(
            "checks",
            "Checks",
            "The verdict and advice of each check that was run, and what it can catch.",
            _table,
            in_report=False,
        ),
    )
    flags = (CommandFlag("--checks", "Run the three checks: about 50 more fits."),)

    def findings(self, net: NetworkRecord, result: Outcomes) -> list[Finding]:
        findings = []
        for name, check in result.items():
            kind, sentence = CHECK_KINDS[name], outcome_sentence(check, net)
            findings.append(Finding(kind.title, sentence, f"{check.advice} {kind.scope}", name))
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
        return {name: _of_check(check) for name, check in result.items()}

    def restore(self, net: NetworkRecord, saved: Section) -> NetworkRecord:
        for name, section in saved.items():
            keep_check(net, _to_check(name, CHECK_KINDS[name].arrays, section, net))
        return net

    def plan(self, options: Mapping[str, Any], data: DataRecord, settings: Settings) -> list[Step]:
        if not options["checks"]:
            return []
        has_fit = settings.test in TESTS
        kinds = [kind for kind in CHECK_KINDS.values() if has_fit or not kind.needs_fit]
        steps = []
        for kind in kinds:
            repeats = 15 if kind.takes_seed else 1  # 20 or 30 runs, on noise or on fewer samples
            seconds = repeats * link_seconds(data, by_fit=has_fit)
            steps.append(Step(kind.title, partial(_run, kind), seconds=seconds))
        return steps


class Histogram(Analysis[CheckRecord]):
    """It catches no fault reliably, so it is saved for Python and told in no export."""

    name = "p_value_histogram"

    def to_saved(self, net: NetworkRecord, result: CheckRecord) -> Section:
        return _of_check(result)

    def restore(self, net: NetworkRecord, saved: Section) -> NetworkRecord:
        return self.keep(net, _to_check(self.name, ("counts",), saved, net))


CHECKS, HISTOGRAM = Checks(), Histogram()


def checks_of(net: NetworkRecord) -> Outcomes:
    return CHECKS.result(net) or {}


def keep_check(net: NetworkRecord, check: CheckRecord) -> CheckRecord:
    CHECKS.keep(net, checks_of(net) | {check.name: check})
    return check


def forget_check(net: NetworkRecord, name: str) -> None:
    others = {other: check for other, check in checks_of(net).items() if other != name}
    CHECKS.keep(net, others or None)


def only_describes(check: CheckRecord, net: NetworkRecord | None = None) -> bool:
    """Whether it passed where it would have passed with a fault too."""
    if not check.passed:
        return False
    if net and check.name == "hidden_factors":  # it fails only by losing links to a second fit
        return net.fit.hidden_factors == "auto" or not len(net.linked.a)
    return check.name == HISTOGRAM.name


def tally(net: NetworkRecord) -> str:
    """What the checks have shown so far, in a sentence."""
    passed, failed = [], []
    for name, check in checks_of(net).items():
        if not check.passed:
            failed.append(CHECK_KINDS[name].title.lower())
        elif not only_describes(check, net):
            passed.append(CHECK_KINDS[name].title.lower())
    if failed:
        return f"Look closer at: {', '.join(failed)}."
    if passed:
        return f"Passed: {', '.join(passed)}. Each check sees only some faults."
    return "No check has passed or failed yet."


def outcome_sentence(check: CheckRecord, net: NetworkRecord | None = None) -> str:
    if only_describes(check, net):
        return f"For information only. {check.verdict}"
    return f"{'Passed' if check.passed else 'Needs attention'}. {check.verdict}"


def _run(kind: CheckKind, net: NetworkRecord) -> NetworkRecord:
    keep_check(net, kind.run(net))
    return net


def _of_check(check: CheckRecord) -> Section:
    outcome = {"passed": check.passed, "verdict": check.verdict, "advice": check.advice}
    return outcome | {"arguments": check.arguments} | check.values


def _to_check(
    name: str, arrays: tuple[str, ...], saved: Section, net: NetworkRecord
) -> CheckRecord:
    groups = len(net.data.groups)
    shapes = {
        "edges": net.linked.a.shape,
        "hubs": net.degrees.shape,
        "found": (),
        "factors": (groups,),
    }
    values = {key: saved[key] for key in arrays}
    for key, array in values.items():
        require(array.shape == shapes.get(key, (array.size,)), "a check does not fit the network")
    require(len(values.get("eigenvalues", ())) % groups == 0, "a check does not fit the network")
    arguments = {key: int(value) for key, value in saved.get("arguments", {}).items()}
    require(arguments.keys() <= {"runs", "seed"}, "a check has unknown arguments")
    return CheckRecord(
        name, bool(saved["passed"]), str(saved["verdict"]), str(saved["advice"]), values, arguments
    )
