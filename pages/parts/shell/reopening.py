"""Puts a saved analysis into the tab's workspace."""

import os
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from pages.parts.shell import state
from pages.parts.shell.state import NetworkKey, workspace
from thp_core.cli.launcher import OPEN_VARIABLE
from thp_core.data.source import Source

if TYPE_CHECKING:
    from thp_core.network.network import NetworkRecord


def open_saved(source: Source) -> str:
    """Returns the page to show it on."""
    # Imported here, so that the Start page does not wait for the heavy libraries.
    from pages.parts.shell import asked
    from thp_core.analyses.declared import saved_rate
    from thp_core.analyses.modules import COLLECTION_ENRICHMENT
    from thp_core.analyses.replication.declaration import REPLICATION
    from thp_core.export.saved import read_analysis

    net, current = read_analysis(source), workspace()
    choices = _test_choices(net)
    choices[state.FDR] = saved_rate(net)
    choices[state.SIDE_BY_SIDE] = net.choices.view.side_by_side
    choices[asked.COLLECTION] = COLLECTION_ENRICHMENT.result(net)
    if isinstance(net.choices.naming_sets, str):
        choices[asked.NAMING] = net.choices.naming_sets
    elif net.choices.naming_sets:
        choices[asked.OWN_NAMES] = True
    if net.kind.finds_changes:
        choices[state.QUESTION] = state.WIRING
    current.start_anew(choices)
    current.use(net.data.study)
    current.opened, current.view = net, net.choices.view
    current.given_names = net.choices.given_names
    if replication := REPLICATION.result(net):
        current.replications[NetworkKey.of(net)] = replication
    return "Network" if net.kind.is_network and not net.kind.finds_changes else "Differences"


def _test_choices(net: "NetworkRecord") -> dict[str, Any]:
    if not net.has_fit:
        return {"alpha": net.settings.alpha, state.LINKS: state.COEXPRESSION}
    fit, choices = net.fit, asdict(net.settings)
    for group, sign in zip(net.data.groups, choices.pop("signs") or (), strict=False):
        choices[f"sign.{group}"] = sign
    return choices | {
        "method": fit.method,
        state.LINKS: state.DIRECT,
        state.PENALTY_CHOICE: fit.penalty_argument,
        state.HIDDEN_FACTORS: fit.hidden_factors,
    }


def open_from_command() -> str | None:
    """Under `thp open FILE`, a new tab starts with that analysis. Returns its page."""
    path = os.environ.get(OPEN_VARIABLE)
    if not path or workspace().data is not None:
        return None
    return open_saved(Source.of(path))
