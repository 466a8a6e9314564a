"""Which planted faults does each check catch? On simulated data, by the chi test at an FDR of 5%.

python -m benchmarks.checks [DATA_SETS]
"""

import sys

import numpy as np
import pandas as pd

import thp_core as thp
from benchmarks.common import show
from benchmarks.faults import FAULTS

SIZES, GENES, RUNS = (60, 60), 50, 10


def outcome(model: str, fault: str, seed: int) -> dict[str, float]:
    """Whether there are links, and if so which checks object to them."""
    truth = thp.simulation.simulate(model, sizes=SIZES, genes=GENES, seed=seed)
    groups = truth.data.groups
    if fault in FAULTS:
        groups = dict(FAULTS[fault](groups, np.random.default_rng([seed, 1])))
    data = thp.Dataset.from_arrays(groups)
    net = thp.fit(data).test(correction="none" if fault == "no correction" else "fdr")
    if net.edges.empty:
        return {"with_links": 0}
    samples = data.sample_checks()
    linked = net._record.linked
    return {
        "with_links": 1,
        "links": len(linked.a),
        "false_links": int((~truth.linked[linked.a, linked.b]).sum()),
        "negative_control": not net.negative_control(RUNS).passed,
        "stability": not net.stability(RUNS).passed,
        "hidden_factors": not net.hidden_factors().passed,
        "sample_checks": samples.odd.any() or samples.alike.notna().any(),
    }


def main(data_sets: int) -> None:
    for model in ("trees", "scale-free", "independent"):
        rows = []
        for fault in ("none", *FAULTS, "no correction"):
            outcomes = pd.DataFrame([outcome(model, fault, seed) for seed in range(data_sets)])
            rows.append({"fault": fault, **outcomes.astype(float).sum().to_dict()})
        show(f"{model}: sums over {data_sets} data sets; a check counts when it objects", rows)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 20)
