"""Accuracy and time beside the group and fused graphical lasso of gglasso, on the paper's simulated
data.

As in the paper, each method has one parameter, chosen among ten values by the likelihood of a
validation set.

python -m benchmarks.peers [RUNS]
"""

import io
import sys
from contextlib import redirect_stdout
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from gglasso.solver.admm_solver import ADMM_MGL

import thp_core as thp
from benchmarks import paper
from benchmarks.common import show, timed
from thp_core.simulation import Simulation, losses
from thp_core.support.arrays import Floats

PENALTIES = np.geomspace(1, 0.002, 10)
NO_PENALTY = 1e-9  # gglasso wants a number above zero


def covariances(data: thp.Dataset) -> Floats:
    return np.array([np.cov(x.T, bias=True) for x in data.groups.values()])


def graphical_lasso(
    s: Floats, kind: str, sparsity: float, sharing: float, start: Any = None, **stop: float
) -> Floats:
    start = np.tile(np.eye(s.shape[1]), (len(s), 1, 1)) if start is None else start
    with redirect_stdout(io.StringIO()):
        return np.asarray(ADMM_MGL(s, sparsity, sharing, kind, start, **stop)[0]["Theta"])


def tuned_lasso(kind: str, data: thp.Dataset, validation: thp.Dataset) -> Floats:
    """GGL tunes its group penalty alone, and FGL one value for both of its penalties.

    Starts are warm.
    """
    s, held_out, path = covariances(data), covariances(validation), list[Floats]()
    for penalty in PENALTIES:
        path.append(
            graphical_lasso(
                s,
                kind,
                NO_PENALTY if kind == "GGL" else penalty,
                penalty,
                path[-1] if path else None,
            )
        )
    best = int(
        np.argmax([np.linalg.slogdet(omega)[1].sum() - np.sum(held_out * omega) for omega in path])
    )
    if best in (0, len(path) - 1):
        print(f"{kind} chose a penalty at the end of the grid.")
    return path[best]


def tuned_thp(test: str, data: thp.Dataset, validation: thp.Dataset) -> Floats:
    return np.array(
        list(paper.tuned_network(thp.fit(data, "published"), validation, test).precision().values())
    )


ESTIMATORS = {test: partial(tuned_thp, test) for test in paper.TESTS} | {
    kind: partial(tuned_lasso, kind) for kind in ("GGL", "FGL")
}


def one_run(estimator: str, truth: Simulation, validation: thp.Dataset) -> dict[str, float]:
    seconds, precision = timed(partial(ESTIMATORS[estimator], truth.data, validation))
    pairs = np.triu_indices(precision.shape[1], 1)
    found, real = (precision != 0).any(axis=0)[pairs], truth.linked[pairs]
    rates = {"fnr": 1 - found[real].mean(), "fpr": found[~real].mean(), "seconds": seconds}
    return losses(truth, dict(zip(truth.data.groups, precision, strict=True))) | rates


def main(runs: int = 5) -> None:
    small = thp.simulation.simulate("I", [100] * 5, 16)
    for estimator in ESTIMATORS:  # gglasso compiles on first use
        one_run(estimator, small, small.draw(0))
    for i, design in enumerate(paper.DESIGNS):
        truths, rows = [paper.simulate(design, seed) for seed in range(runs)], []
        for estimator in ESTIMATORS:
            if not np.isnan(theirs := paper.LOSSES[estimator][i][2]):
                results = pd.DataFrame(
                    one_run(estimator, truth, truth.draw(seed)) for seed, truth in enumerate(truths)
                )
                rows.append({"estimator": estimator, **results.mean(), "paper_frobenius": theirs})
        table = pd.DataFrame(rows)
        show(
            f"Model {paper.name(design)}, means of {runs} runs",
            table.assign(time_ratio=table.seconds / table.seconds[1]),
        )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
