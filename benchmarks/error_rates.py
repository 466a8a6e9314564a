"""Are the error rates what they claim to be?

All data is simulated, and every test is at an FDR of 5%.

python -m benchmarks.error_rates [RUNS]
"""

import sys
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

import thp_core as thp
from benchmarks.common import finish, show, target
from thp_core.inference.intervals import partial_correlations
from thp_core.inference.link_kinds import TESTS
from thp_core.inference.settings import METHODS, Settings
from thp_core.simulation import Simulation, recovery, simulate
from thp_core.support.workers import run_tasks

Measure = Callable[[Simulation], dict[str, float]]

GENES = 100
SMALL, UNEQUAL, OVARIAN = (20, 20), (15, 150, 40), (78, 113)


def any_link(truth: Simulation) -> dict[str, float]:
    fits = {method: thp.fit(truth.data, method) for method in METHODS}
    found = {method: fit.test() for method, fit in fits.items()} | {
        "calibrated_linear": fits["calibrated"].test("linear")
    }
    return {name: len(net._record.linked.a) > 0 for name, net in found.items()}


def differences(truth: Simulation) -> dict[str, float]:
    result = recovery(truth, thp.fit(truth.data).test("difference"))
    return result if truth.different.any() else {"any_difference": result["links"] > 0}


def links(truth: Simulation) -> dict[str, float]:
    results = {method: recovery(truth, thp.fit(truth.data, method).test()) for method in METHODS}
    return {
        f"{method}_{name}": results[method][name]
        for method in METHODS
        for name in ("false_share", "power")
    }


def interval_cover(truth: Simulation) -> dict[str, float]:
    """For the linked pairs, and as many others."""
    a, b = np.triu_indices(truth.precision.shape[1], 1)
    linked = truth.linked[a, b]
    chosen = linked | (np.random.default_rng(0).random(len(a)) < linked.mean())
    a, b = a[chosen], b[chosen]
    real = -truth.precision[:, a, b] / np.sqrt(truth.precision[:, a, a] * truth.precision[:, b, b])
    result: dict[str, float] = {}
    for method in METHODS:
        fit = thp.fit(truth.data, method)._record
        _, low, high = partial_correlations(fit, TESTS["chi"].score(fit, Settings(), a, b))
        covered = (low <= real) & (real <= high)
        result[f"{method}_linked"] = covered[real != 0].mean()
        result[f"{method}_unlinked"] = covered[real == 0].mean()
    return result


def study(title: str, measure: Measure, runs: int, designs: list[dict[str, Any]]) -> pd.DataFrame:
    rows = []
    for number, design in enumerate(designs):
        seeds = np.random.SeedSequence(number).spawn(runs)
        rows.append(
            design
            | pd.DataFrame(run_tasks(_one_run, (measure, design), seeds, title)).mean().to_dict()
        )
    return show(f"{title} ({runs:,} data sets each)", rows)


def _one_run(
    shared: tuple[Measure, dict[str, Any]], seed: np.random.SeedSequence
) -> dict[str, float]:
    measure, design = shared
    return measure(simulate(**{"genes": GENES, **design}, seed=seed))


def main(runs: int = 1000) -> None:
    designs: list[dict[str, Any]] = [
        {"model": "independent", "sizes": sizes, "noise": noise}
        for sizes in (SMALL, UNEQUAL, (10, 10), OVARIAN)
        for noise in ("normal", "skewed")
    ]
    noise = study("Pure noise: the share of data sets with any link", any_link, runs, designs)
    target("any link in pure noise, calibrated", noise.calibrated.max(), most=0.09)

    designs = [
        {"model": model, "sizes": sizes}
        for model in ("independent", "scale-free")
        for sizes in (SMALL, UNEQUAL, OVARIAN, (150, 150))
    ]
    equal = study(
        "Equal networks: the share of data sets with any difference", differences, runs, designs
    )
    target("any difference between equal networks", equal.any_difference.max(), most=0.11)

    runs = max(runs // 5, 1)
    designs = [{"model": "scale-free", "sizes": (n, n), "changed": 10} for n in (150, 500, 1500)]
    study("Ten links cut in one group: the difference test", differences, runs, designs)

    designs = [
        {"model": "scale-free", "sizes": sizes, "genes": GENES}
        for sizes in (OVARIAN, (95, 33), SMALL, (500, 500))
    ]
    designs += [
        {"model": "I", "sizes": (100,) * 5, "genes": 50},
        {"model": "II", "sizes": (200,) * 5, "genes": 50},
    ]
    found = study("Known networks: the chi test", links, runs, designs).iloc[0]
    target("false share, scale-free at 78 + 113", found.calibrated_false_share, most=0.075)
    target(
        "power over that of published", found.calibrated_power / found.published_power, least=1.3
    )

    study("Real cover of the approximate 95% intervals", interval_cover, max(runs // 4, 1), designs)
    finish()


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
