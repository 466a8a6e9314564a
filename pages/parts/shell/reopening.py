"""Puts a saved analysis into the tab's workspace."""

import os
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from pages.parts.shell.state import (
    COEXPRESSION,
    COMPARISON,
    DIRECT,
    HIDDEN_FACTORS,
    KEPT_FITS,
    LINKS,
    PENALTY_CHOICE,
    QUESTION,
    REPLICATION_JOB,
    SAVED_LEVELS,
    WIRING,
    KeptFit,
    NetworkKey,
    workspace,
)
from thp_core.cli.launcher import OPEN_VARIABLE
from thp_core.data.source import Source
from thp_core.support.caches import remember

if TYPE_CHECKING:
    from thp_core.network.network import NetworkRecord


def open_saved(source: Source) -> str:
    """Returns the page to show it on."""
    # Imported here, so that the Start page does not wait for the heavy libraries.
    from thp_core.analyses.levels.declaration import LEVELS
    from thp_core.analyses.modules import COLLECTION_ENRICHMENT, OWN_ENRICHMENT
    from thp_core.analyses.outcomes.declaration import SURVIVAL, TRAITS
    from thp_core.analyses.replication.declaration import REPLICATION
    from thp_core.analyses.wiring.declaration import DIFFERENCES
    from thp_core.export.saved import read_analysis

    net = read_analysis(source)
    current, key = workspace(), NetworkKey.of(net).fit
    current.choices = _test_choices(net) if net.has_fit else {"alpha": net.settings.alpha}
    current.choices[LINKS] = DIRECT if net.has_fit else COEXPRESSION
    current.use(net.data.study)
    current.shown = None  # the saved view follows no other
    if earlier := current.jobs.pop(REPLICATION_JOB, None):
        earlier.cancel()
    replication = REPLICATION.result(net)
    current.replications = {NetworkKey.of(net): replication} if replication else {}
    current.tested_sets, current.naming_sets = OWN_ENRICHMENT.result(net), net.choices.naming_sets
    asked = (TRAITS.name, SURVIVAL.name)
    current.questions = {name: net.results[name] for name in asked if name in net.results}
    current.view = net.choices.view
    current.given_names = net.choices.given_names
    current.tested_collection = COLLECTION_ENRICHMENT.result(net)
    current.differences = diff = DIFFERENCES.latest(net)
    current.levels = levels = LEVELS.result(net)
    if levels:
        current.choices[SAVED_LEVELS] = levels, net.settings.alpha
    if diff:
        named = diff.settings.groups or [diff.settings.versus_rest]
        current.choices[COMPARISON] = tuple(group for group in net.data.groups if group in named)
    if not net.kind.is_network:
        return "Differences"
    if net.kind.finds_changes:
        current.choices[QUESTION] = WIRING
    kept = KeptFit(net.basis, {net.settings: net}, saved=net.settings)
    remember(current.fits, key, kept, KEPT_FITS)
    return "Differences" if net.kind.finds_changes else "Network"


def _test_choices(net: "NetworkRecord") -> dict[str, Any]:
    fit, choices = net.fit, asdict(net.settings)
    for group, sign in zip(net.data.groups, choices.pop("signs") or (), strict=False):
        choices[f"sign.{group}"] = sign
    return choices | {
        "method": fit.method,
        PENALTY_CHOICE: fit.penalty_argument,
        HIDDEN_FACTORS: fit.hidden_factors,
    }


def open_from_command() -> str | None:
    """Under `thp open FILE`, a new tab starts with that analysis. Returns its page."""
    path = os.environ.get(OPEN_VARIABLE)
    if not path or workspace().data is not None:
        return None
    return open_saved(Source.of(path))
