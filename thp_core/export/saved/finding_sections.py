"""What was asked after the test, in a saved analysis: differences, checks and replication."""

from dataclasses import asdict
from typing import Any

import numpy as np

from thp_core.analyses.checks.check import Check
from thp_core.analyses.differences import Differences
from thp_core.analyses.replication import REASONS, TESTED, Replication
from thp_core.data.dataset import Dataset
from thp_core.export.saved.archive import Section, require, require_positions
from thp_core.export.saved.data_sections import to_notes, to_recipe
from thp_core.export.saved.fit_sections import (
    of_fit,
    of_selection,
    to_fit,
    to_selection,
    to_settings,
)
from thp_core.inference.differences import Rewiring
from thp_core.inference.fit import Fit
from thp_core.inference.settings import DifferenceSettings
from thp_core.network.network import Network

CHECK_ARRAYS = {
    "negative_control": ("noise", "found"),
    "stability": ("edges", "hubs"),
    "p_value_histogram": ("counts",),
    "hidden_factors": ("factors", "edges", "eigenvalues"),
}
GENE_ARRAYS = ("links", "statistic", "p_values", "q_values")
LINK_ARRAYS = ("a", "b", "status", "p_value", "q_value")


def of_differences(diff: Differences, beside: Fit) -> Section:
    """A network by the published method has its differences from a second fit, which is then saved
    too.
    """
    changed = diff.network
    section = {
        "test": asdict(diff.settings),
        "links": of_selection(changed.selection),
        "genes": asdict(diff.rewiring),
    }
    return section if changed.fit is beside else section | {"fit": of_fit(changed.fit)}


def to_differences(saved: Section, beside: Fit) -> Differences:
    fit = to_fit(saved["fit"], beside.data) if "fit" in saved else beside
    settings, genes = to_settings(saved["test"], fit), saved["genes"]
    require(isinstance(settings, DifferenceSettings), "the differences come from another test")
    require(
        all(genes[name].shape == (len(fit.data.genes),) for name in GENE_ARRAYS), "sizes disagree"
    )
    _require_shares(genes["p_value"], genes["p_values"], genes["q_values"])
    arrays = {name: genes[name] for name in GENE_ARRAYS}
    rewiring = Rewiring(
        float(genes["p_value"]), int(genes["tested_links"]), float(genes["least_pooled"]), **arrays
    )
    return Differences(Network(fit, settings, to_selection(saved["links"], fit.data)), rewiring)


def of_replication(found: Replication) -> Section:
    names = (*LINK_ARRAYS, "chance", "shared_genes", "cohort", "preparation")
    return {name: getattr(found, name) for name in names} | {
        "notices": [asdict(note) for note in found.notes]
    }


def to_replication(saved: Section, data: Dataset) -> Replication:
    arrays = {name: saved[name] for name in LINK_ARRAYS}
    require(all(x.shape == (saved["a"].size,) for x in arrays.values()), "sizes disagree")
    require_positions(len(data.genes), saved["a"], saved["b"])
    require(
        {TESTED} <= set(saved["status"].tolist()) <= {TESTED, *REASONS},
        "a link's verdict is unknown",
    )
    _require_shares(saved["chance"], saved["p_value"], saved["q_value"])
    recipe = to_recipe(saved["preparation"])
    return Replication(
        genes=data.genes,
        chance=float(saved["chance"]),
        shared_genes=int(saved["shared_genes"]),
        cohort=None if saved["cohort"] is None else str(saved["cohort"]),
        preparation=recipe.options() if recipe else None,
        notes=to_notes(saved["notices"]),
        **arrays,
    )


def _require_shares(*values: Any) -> None:
    require(all(np.all((x >= 0) & (x <= 1)) for x in values), "a probability is out of range")


def of_check(check: Check) -> Section:
    outcome = {"passed": check.passed, "verdict": check.verdict, "advice": check.advice}
    return outcome | {"arguments": check.arguments} | check.values


def to_check(name: str, saved: Section, net: Network) -> Check:
    groups = len(net.fit.data.groups)
    shapes: dict[str, Any] = {
        "edges": net.linked.a.shape,
        "hubs": net.degrees.shape,
        "found": (),
        "factors": (groups,),
    }
    values = {key: saved[key] for key in CHECK_ARRAYS[name]}
    require(
        all(x.shape == shapes.get(key, (x.size,)) for key, x in values.items()),
        "a check does not fit the network",
    )
    require(len(values.get("eigenvalues", ())) % groups == 0, "a check does not fit the network")
    arguments = {key: int(value) for key, value in saved.get("arguments", {}).items()}
    require(arguments.keys() <= {"runs", "seed"}, "a check has unknown arguments")
    return Check(
        name, bool(saved["passed"]), str(saved["verdict"]), str(saved["advice"]), values, arguments
    )
