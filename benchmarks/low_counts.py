"""Do low counts at uneven depth, or zeros beside batches, link genes that are independent?

All data is simulated, and loaded as a user's would be.

python -m benchmarks.low_counts
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

import thp_core as thp
from benchmarks.common import finish, show, target
from thp_core.data.recipe import Recipe
from thp_core.preparing.loading import prepare
from thp_core.reading.matrix import Matrix
from thp_core.support.arrays import Floats
from thp_core.support.workers import run_tasks

Random = np.random.Generator

RUNS, GENES, BATCHES = 300, 100, 3


def _loaded(values: Floats, /, **choices: Any) -> thp.Dataset:
    """Two groups of equal size, whose samples go through the batches in turn."""
    n, p = values.shape
    labels = {
        "group": ["A"] * (n // 2) + ["B"] * (n // 2),
        "batch": [f"b{i % BATCHES}" for i in range(n)],
    }
    matrix = Matrix(values, [f"s{i}" for i in range(n)], [f"G{j}" for j in range(p)], labels)
    return thp.Dataset._of(prepare(matrix, Recipe.of(group="group", **choices)))


def ninefold_depth(random: Random) -> thp.Dataset:
    """40 + 40 samples. Half of the genes have one or two reads in a typical sample."""
    means = np.append(random.lognormal(5, 1, GENES), random.lognormal(0.3, 0.7, GENES))
    depths = 3 ** random.uniform(-1, 1, (80, 1))
    rates = means * depths * random.gamma(10, 0.1, (80, len(means)))
    return _loaded(random.poisson(rates).astype(float))


def zeros_and_batches(random: Random) -> thp.Dataset:
    """80 + 80 samples. Each gene is zero in 60% of them."""
    shifts = random.normal(0, 0.5, (BATCHES, GENES))[np.arange(160) % BATCHES]
    x = random.normal(size=shifts.shape) + shifts
    values = 2 * (x - np.quantile(x, 0.6, axis=0)).clip(min=0)
    return _loaded(values, covariates=["batch"], values="logs", zeros="measured", normalise="none")


def any_link(design: Callable[[Random], thp.Dataset], seed: int) -> dict[str, bool]:
    data = design(np.random.default_rng(seed))
    return {
        "direct": not thp.fit(data).test().edges.empty,
        "coexpression": not thp.coexpression(data).edges.empty,
    }


def main() -> None:
    rows = []
    for design in (ninefold_depth, zeros_and_batches):
        found = pd.DataFrame(run_tasks(any_link, design, range(RUNS), "Noise"))
        rows.append({"design": design.__name__, **found.mean()})
    table = show(f"Simulated noise: the share of {RUNS} data sets with a link", rows)
    target("any link", table[["direct", "coexpression"]].max().max(), most=0.09)
    finish()


if __name__ == "__main__":
    main()
