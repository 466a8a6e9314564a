"""The paper's simulation tables, with our figures beside its own. All data is simulated.

python -m benchmarks.paper_tables [RUNS]
"""

import sys
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

import thp_core as thp
from benchmarks import paper
from benchmarks.common import finish, show, target
from thp_core.network.network import find_links
from thp_core.simulation import losses, naive_z_scores, score
from thp_core.support.workers import run_tasks

RATES, LOSSES = ("fnr", "fpr", "auc", "empirical_fnr"), ("l1", "spectral", "frobenius")
FIXED_ALPHAS = (0.05, 0.2)  # the paper does not state its grid
ALLOWED_GAPS = {"fnr": 0.035, "fpr": 0.008, "auc": 0.015}


def one_run(setting: tuple[paper.Design, str], seed: int) -> list[dict[str, Any]]:
    design, noise = setting
    truth = paper.simulate(design, seed, noise)
    fit = thp.fit(truth.data, "published")
    z = fit.z_scores()
    rows: list[dict[str, Any]] = [
        {"test": t, **score(truth, z, t, **options)} for t, options in paper.TESTS.items()
    ]
    if noise == "normal":
        naive, validation = naive_z_scores(truth.data), truth.draw(seed)
        for row, (test, options) in zip(rows, paper.TESTS.items(), strict=True):
            row |= {
                f"naive_{name}": value
                for name, value in score(truth, naive, test, **options).items()
            }
            row |= estimation(truth, paper.tuned_network(fit, validation, test))
    return rows


def estimation(truth: thp.simulation.Simulation, net: thp.Network) -> dict[str, float]:
    """Also the loss without the repair that makes the matrices positive definite, which the paper
    does not have.
    """
    precision, residuals = net.precision(), net._record.fit.residuals
    a, b = net._record.linked.a, net._record.linked.b
    scaled = np.tile(np.eye(residuals.p), (len(precision), 1, 1))
    scaled[:, a, b] = scaled[:, b, a] = -residuals.pairs(a, b).t
    unrepaired = scaled / residuals.sd[:, :, None] / residuals.sd[:, None, :]
    return losses(truth, precision) | {
        "unrepaired_frobenius": losses(truth, dict(zip(precision, unrepaired, strict=True)))[
            "frobenius"
        ],
        "share_repaired": float((np.linalg.eigvalsh(scaled)[:, 0] <= 0).mean()),
        "log10_alpha": float(np.log10(net.settings.alpha)),
        **{f"frobenius_at_{alpha}": at_fixed_alpha(truth, net, alpha) for alpha in FIXED_ALPHAS},
    }


def at_fixed_alpha(truth: thp.simulation.Simulation, net: thp.Network, alpha: float) -> float:
    retested = find_links(net._record.fit, replace(net.settings, alpha=alpha))
    return losses(truth, thp.Network._of(retested).precision())["frobenius"]


def means(runs: int) -> pd.DataFrame:
    rows = []
    for noise in ("normal", "laplace"):
        for i, design in enumerate(paper.DESIGNS):
            results = [
                row
                for run in run_tasks(one_run, (design, noise), range(runs), "Simulating")
                for row in run
            ]
            for test, ours in pd.DataFrame(results).groupby("test").mean().iterrows():
                theirs = zip(
                    (*RATES, *LOSSES),
                    (*paper.RATES[noise, test][i], *paper.LOSSES[test][i]),
                    strict=True,
                )
                labels = {"noise": noise, "design": paper.name(design), "test": test}
                rows.append(
                    labels | ours.to_dict() | {f"paper_{name}": value for name, value in theirs}
                )
    return pd.DataFrame(rows)


def beside(names: tuple[str, ...], prefix: str) -> list[str]:
    return ["design", "test", *(column for name in names for column in (name, f"{prefix}_{name}"))]


def main(runs: int = 100) -> None:
    table = means(runs)
    normal = table[table.noise == "normal"]
    for noise, part in table.groupby("noise", sort=False):
        show(
            f"Tests at α = 0.05, {noise} noise, means of {runs} runs", part[beside(RATES, "paper")]
        )
    show("The joint fit beside the naive combination", normal[beside(RATES[:3], "naive")])
    extra = [
        "unrepaired_frobenius",
        "share_repaired",
        "log10_alpha",
        *(f"frobenius_at_{a}" for a in FIXED_ALPHAS),
    ]
    show(
        "Precision matrices, with alpha chosen on a validation set",
        normal[beside(LOSSES, "paper") + extra],
    )
    print()
    for name, allowed in ALLOWED_GAPS.items():
        target(
            f"widest gap in {name.upper()}",
            (table[name] - table[f"paper_{name}"]).abs().max(),
            most=allowed,
        )
    finish()


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
