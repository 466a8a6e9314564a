"""Puts a saved analysis into the tab's workspace."""

import os
from dataclasses import asdict

import thp_core as thp
from pages.parts.shell.state import (
    COMPARISON,
    DIFFERENCE_ALPHA,
    HIDDEN_FACTORS,
    KEPT_FITS,
    PENALTY_CHOICE,
    REPLICATION_JOB,
    KeptFit,
    NetworkKey,
    workspace,
)
from thp_core.cli.launcher import OPEN_VARIABLE
from thp_core.support.caches import remember


def restore(net: "thp.Network") -> None:
    current, fit, choices = workspace(), net.fit, asdict(net.settings)
    group_signs = zip(fit.data.groups, choices.pop("signs") or (), strict=False)
    signs = {f"sign.{group}": sign for group, sign in group_signs}
    current.choices = choices | signs | {"method": fit.method, PENALTY_CHOICE: fit.penalty_argument}
    current.choices[HIDDEN_FACTORS] = fit.hidden_factors
    current.use(fit.data)
    if earlier := current.jobs.pop(REPLICATION_JOB, None):
        earlier.cancel()
    replication = net.additions.replication
    current.replications = {NetworkKey.of(net): replication} if replication else {}
    current.tested_sets, current.naming_sets = net.additions.tested_sets, net.additions.naming_sets
    current.view = net.additions.view
    current.differences = net.differences
    if compared := net.differences and net.differences.settings:
        in_order = tuple(
            group
            for group in fit.data.groups
            if group in (compared.groups or [compared.versus_rest])
        )
        current.choices |= {COMPARISON: in_order, DIFFERENCE_ALPHA: compared.alpha}
    kept = KeptFit(fit, {net.settings: net}, saved=net.settings)
    remember(current.fits, current.fit_key(fit.data, fit.method), kept, KEPT_FITS)


def open_from_command() -> bool:
    """Under `thp open FILE`, a new tab starts with that analysis. Returns whether it was opened."""
    path = os.environ.get(OPEN_VARIABLE)
    if not path or workspace().data is not None:
        return False
    restore(thp.open_analysis(path))
    return True
