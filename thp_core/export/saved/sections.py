"""A network as the sections of a saved analysis, and back.

A section that is absent was not computed.
"""

from dataclasses import asdict, replace

import numpy as np

from thp_core.analyses.checks.check import TITLES
from thp_core.data.dataset import Dataset
from thp_core.export.findings import differences_of
from thp_core.export.saved.archive import Section, require, require_positions, strings
from thp_core.export.saved.data_sections import of_dataset, to_dataset
from thp_core.export.saved.finding_sections import (
    of_check,
    of_differences,
    of_replication,
    to_check,
    to_differences,
    to_replication,
)
from thp_core.export.saved.fit_sections import (
    of_fit,
    of_selection,
    to_fit,
    to_selection,
    to_settings,
)
from thp_core.network.additions import Additions
from thp_core.network.gene_sets import OwnSets
from thp_core.network.modules import ModuleRule
from thp_core.network.network import Network
from thp_core.network.view import View, Window

GENE_SET_USES = {"tested": "tested_sets", "naming": "naming_sets"}


def of_network(net: Network) -> Section:
    saved = of_dataset(net.fit.data) | {
        "fit": of_fit(net.fit),
        "test": asdict(net.settings),
        "links": of_selection(net.selection),
        "modules": {"rule": asdict(net.module_rule), "membership": net.membership},
        "gene_sets": of_gene_sets(net.additions),
        "view": asdict(net.additions.view),
        "checks": {name: of_check(check) for name, check in net.checks.items()},
    }
    if diff := differences_of(net):
        saved["differences"] = of_differences(diff, net.fit)
    if replication := net.additions.replication:
        saved["replication"] = of_replication(replication)
    return saved


def to_network(saved: Section) -> Network:
    fit = to_fit(saved["fit"], to_dataset(saved))
    settings = to_settings(saved["test"], fit)
    rule = ModuleRule(**saved["modules"]["rule"])
    if "links" in saved:
        membership = saved["modules"]["membership"]
        require(membership.shape == (len(fit.data.genes),), "sizes disagree")
        require_positions(len(membership), membership)
        net = Network(
            fit,
            settings,
            to_selection(saved["links"], fit.data),
            module_rule=rule,
            saved_modules=membership,
        )
    else:
        net = replace(Network.of(fit, settings), module_rule=rule)
    for use, sets in saved.get("gene_sets", {}).items():
        setattr(net.additions, GENE_SET_USES[use], to_gene_sets(sets, len(fit.data.genes)))
    if "view" in saved:
        net.additions.view = to_view(saved["view"], fit.data)
    for name in filter(TITLES.__contains__, saved["checks"]):
        net.checks[name] = to_check(name, saved["checks"][name], net)
    if "differences" in saved:
        diff = to_differences(saved["differences"], fit)
        diff.network.fit.memo["differences"] = diff
        if diff.network.fit is not fit:
            net.additions.differences = diff
    if "replication" in saved:
        net.additions.replication = to_replication(saved["replication"], fit.data)
    return net


def of_gene_sets(additions: Additions) -> Section:
    used = {use: getattr(additions, name) for use, name in GENE_SET_USES.items()}
    return {use: asdict(sets) for use, sets in used.items() if sets}


def to_gene_sets(saved: Section, p: int) -> OwnSets:
    require_positions(p, *map(np.array, saved["sets"].values()))
    return OwnSets(str(saved["source"]), saved["sets"])


def to_view(saved: Section, data: Dataset) -> View:
    view = View(**saved)
    named = [*view.marked, *view.path, *([] if view.around is None else [view.around])]
    require(set(strings(named)) <= set(data.genes), "a gene is unknown")
    require({view.group, view.level_group} <= {None, *data.groups}, "a group is unknown")
    drags = {
        arrangement: {gene: (float(x), float(y)) for gene, (x, y) in moved.items()}
        for arrangement, moved in view.drags.items()
    }
    windows = {
        arrangement: Window(*map(float, window)) for arrangement, window in view.windows.items()
    }
    return replace(
        view, marked=tuple(view.marked), path=tuple(view.path), drags=drags, windows=windows
    )
