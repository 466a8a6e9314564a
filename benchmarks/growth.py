"""How each step after the fit grows at ten times the genes, in CPU seconds, on simulated data.

python -m benchmarks.growth

The genes carry real symbols, so that the built-in knowledge has its usual work to do.
"""

import json
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

import thp_core as thp
from benchmarks.common import cpu_seconds, finish, show, target
from benchmarks.scaling import simulated
from thp_core.knowledge.store import table
from thp_core.modules.names import module_names
from thp_core.network.view import View
from thp_core.plotting import viewer
from thp_core.plotting.scene_builder import build_scene

USUAL, TIMES, GROUPS, SAMPLES = 800, 10, 3, 100
REPEATS = 3
ALLOWANCE = 2  # for sorting's logarithm, for memory that outgrows the caches, and for noise


def fitted(genes: int) -> thp.Fit:
    symbols = np.random.default_rng(0).choice(
        table("human").symbol.to_numpy(), genes, replace=False
    )
    return thp.fit(thp.Dataset.from_arrays(simulated(genes, GROUPS, SAMPLES).groups, symbols))


def step_seconds(tested: thp.Network) -> dict[str, float]:
    """In the order in which they build on each other, with nothing kept from an earlier round."""
    fit = replace(tested._record.fit, data=replace(tested.data._record), memo={})
    record = replace(tested._record, basis=fit, memo={})
    net = thp.Network._of(record)
    steps: dict[str, Callable[[], object]] = {
        "gene knowledge": net.data.gene_info,
        "known links": net.annotated,
        "modules": net.modules,
        "names": lambda: module_names(record.modules),
        "scores": net.module_summary,
        "map": lambda: json.dumps(viewer.payload(build_scene(record, View()))),
        "differences": thp.Fit._of(fit).differences,
    }
    return {name: cpu_seconds(step) for name, step in steps.items()}


def least_seconds(net: thp.Network) -> pd.Series:
    return pd.DataFrame([step_seconds(net) for _ in range(REPEATS)]).min()


def main() -> None:
    small, large = (fitted(genes).test() for genes in (USUAL, TIMES * USUAL))
    sizes = [
        {"genes": len(net.data.genes), "links": len(net._record.linked.a)} for net in (small, large)
    ]
    show("The networks", sizes)
    seconds = pd.DataFrame({"usual": least_seconds(small), "large": least_seconds(large)})
    seconds["growth"] = seconds.large / seconds.usual
    seconds["job_growth"] = max(TIMES, sizes[1]["links"] / sizes[0]["links"])
    seconds.loc[["modules", "differences"], "job_growth"] = TIMES**2  # they look at every pair
    show(f"CPU seconds (the least of {REPEATS})", seconds.reset_index(names="step"))
    for step, excess in (seconds.growth / seconds.job_growth).items():
        target(f"growth over that of its job, {step}", excess, most=ALLOWANCE)
    finish()


if __name__ == "__main__":
    main()
