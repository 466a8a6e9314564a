"""Odd and look-alike samples, as an analysis. It has a result only if there are some."""

import pandas as pd

from thp_core.analyses.analysis import Analysis, Finding, ResultTable
from thp_core.data.dataset import DataRecord
from thp_core.network.network import NetworkRecord
from thp_core.preparing.sample_checks import (
    ODD_SPREAD,
    SampleChecks,
    check_samples,
    sample_warnings,
)
from thp_core.support.wording import count


def _suspects(checks: SampleChecks) -> str:
    found = []
    if checks.odd:
        found.append(count(len(checks.odd), "odd sample"))
    if checks.pairs:
        found.append(f"{count(len(checks.pairs), 'pair')} of look-alike samples")
    return " and ".join(found)


def _table(_: NetworkRecord, checks: SampleChecks) -> pd.DataFrame:
    table = checks.table()
    return table[table.odd | table.alike.notna()].reset_index(drop=True)


class SuspectSamples(Analysis[SampleChecks]):
    name = "sample_checks"
    needs_network = False
    tables = (
        ResultTable(
            "sample_checks",
            "Odd and look-alike samples",
            "The samples that lie far from their group, or very near another sample.",
            _table,
        ),
    )

    def result(self, net: NetworkRecord) -> SampleChecks | None:
        checks = check_samples(net.data)
        return checks if checks.odd or checks.pairs else None

    def findings(self, net: NetworkRecord, result: SampleChecks) -> list[Finding]:
        explanation = (
            f"A sample is odd if its spread around its group is over {ODD_SPREAD:g} times the "
            "usual one. Two are alike if they are much nearer to each other than to the rest. "
            "Either can make false findings."
        )
        return [Finding("Samples", f"The analysed data has {_suspects(result)}.", explanation)]

    def methods(self, net: NetworkRecord, result: SampleChecks) -> list[str]:
        return [f"A screen of the samples flagged {_suspects(result)}; none of these was removed."]


SUSPECT_SAMPLES = SuspectSamples()


def sample_caution(data: DataRecord) -> str:
    """The warnings that go beside a verdict on differences. Empty if there are none."""
    return " ".join(str(warning) for warning in sample_warnings(data))
