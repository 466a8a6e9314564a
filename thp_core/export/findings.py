"""What was asked after the test (differences, checks and replication), as every export tells it."""

import pandas as pd

from thp_core.analyses.checks.check import TITLES
from thp_core.analyses.differences import Differences
from thp_core.analyses.replication import NOT_TESTED
from thp_core.inference.settings import DifferenceSettings
from thp_core.network.network import Network
from thp_core.network.summary import settings_table


def differences_of(net: Network) -> Differences | None:
    """A network of changed links goes only with its own comparison, though its fit may have made
    another since.
    """
    diff = net.differences
    if diff and isinstance(net.settings, DifferenceSettings) and diff.settings != net.settings:
        return None
    return diff


def compared(settings: DifferenceSettings) -> str:
    if settings.versus_rest is not None:
        return f"{settings.versus_rest} and the rest"
    return " and ".join(settings.groups) if settings.groups else "all groups"


def factors_by_group(net: Network) -> str:
    return ", ".join(
        f"{number} in {group}"
        for group, number in zip(net.fit.data.groups, net.fit.factors, strict=True)
    )


def all_settings(net: Network) -> dict[str, str]:
    rows = settings_table(net)
    if isinstance(net.settings, DifferenceSettings):
        rows["Error control"] += ", with pairs weighted by their evidence for a link"
        rows["Compared"] = compared(net.settings)
    if net.fit.hidden_factors:
        rows["Hidden factors taken out"] = factors_by_group(net)
    return rows


def answers(net: Network) -> dict[str, str]:
    """Each question that was asked, with its answer in words."""
    found = {"Differences": diff.summary} if (diff := differences_of(net)) else {}
    for name, check in net.checks.items():
        found[TITLES[name]] = f"{'Passed' if check.passed else 'Needs attention'}. {check.verdict}"
    if replication := net.additions.replication:
        found["Replication"] = replication.summary
    return found


def check_table(net: Network) -> pd.DataFrame | None:
    rows = [
        (TITLES[name], check.passed, check.verdict, check.advice)
        for name, check in net.checks.items()
    ]
    return pd.DataFrame(rows, columns=["check", "passed", "verdict", "advice"]) if rows else None


def replication_table(net: Network) -> pd.DataFrame | None:
    """The links that were tested, then the others with the reason.

    After a split, they are the first half's.
    """
    if not (found := net.additions.replication):
        return None
    return found.table.sort_values(
        "verdict", key=lambda verdicts: verdicts == NOT_TESTED, kind="stable"
    )
