"""How close the three levels of `Fit.differences` come to the truth."""

import numpy as np

from thp_core.analyses.differences import Differences
from thp_core.network.network import Network
from thp_core.synthetic.models import Simulation

LEVELS = ("networks", "genes", "links")


def findings(diff: Differences) -> dict[str, bool]:
    """For each level, whether it finds anything."""
    differ = diff.p_value <= diff.settings.alpha
    return {
        "networks": differ,
        "genes": not diff.genes.empty,
        "links": len(diff.network.linked.a) > 0,
    }


def cut_recovery(truth: Simulation, net: Network) -> dict[str, float]:
    """Returns power, the share of the cut links that `net` holds, and two shares of `net`'s links.

    `false_share` have the same partial correlation in every group. `uncut_share` adds the links
    beside a cut, whose partial correlation it shifts.
    """
    a, b = net.linked.a, net.linked.b
    cut, found = truth.cut[a, b], max(len(a), 1)
    return {
        "power": float(cut.sum() / max(truth.cut.sum() // 2, 1)),
        "false_share": float((~truth.different[a, b]).sum() / found),
        "uncut_share": float((~cut).sum() / found),
    }


def level_power(truth: Simulation, diff: Differences) -> dict[str, float]:
    """Whether the networks are found to differ, and the shares found of the cut links' genes and of
    those links.
    """
    rewired = np.array(truth.data.genes)[truth.cut.any(axis=0)]
    return {
        "networks": float(findings(diff)["networks"]),
        "genes": float(np.isin(rewired, diff.genes.gene.tolist()).mean()),
        "links": cut_recovery(truth, diff.network)["power"],
    }
